"""Whatever a label holds, it stays text in every format."""

import csv
import shutil
import subprocess
from html.parser import HTMLParser

import openpyxl
import pytest
from markdown_it import MarkdownIt

from stcmd.output.tables.export import write_table
from stcmd.output.tables.model import Cell, PaperTable, Row, Style

LABELS = [
    "R&D in % of a_b #1",
    "<b>bold</b> &amp; <script>",
    "=1+1",
    "@SUM(A1)",
    "[1em] {x} $y$ ~^ \\input{z}",
    '*a* | "b", `c`',
    "β ≥ é",
]
ESTIMATE = Cell("-1.50", "**", -1.4987, numeric=True)
ERROR = Cell("(0.25)", "", 0.2512, numeric=True)
TABLE = PaperTable(
    [Row(Cell(), [Cell(LABELS[2], span=2)])],
    [Row(Cell(label), [ESTIMATE, ERROR]) for label in LABELS],
    title=LABELS[0],
    notes=[Cell(LABELS[1])],
)


@pytest.fixture
def written(tmp_path):
    def write(format, table=TABLE, **style):
        path = tmp_path / f"table.{format}"
        write_table(table, path, format, Style(**style), replace=True)
        return path

    return write


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_html(written):
    page = Page(written("html", whole_page=True).read_text("utf-8"))
    assert set(LABELS) <= set(page.texts)
    assert not page.tags & {"b", "script"}


def test_markdown(written):
    page = Page(MarkdownIt().enable("table").render(written("md").read_text("utf-8")))
    assert {*LABELS, "-1.50**"} <= set(page.texts)
    assert page.tags == {"p", "strong", "table", "thead", "tbody", "tr", "th", "td"}


def test_csv_has_no_formula_from_a_label(written):
    rows = list(csv.reader(written("csv").read_text("utf-8-sig").splitlines()))
    assert [row[0] for row in rows[2:-1]] == [*LABELS[:2], "'=1+1", "'@SUM(A1)", *LABELS[4:]]
    assert rows[2][1:] == ['="-1.50**"', '="(0.25)"']
    assert ",-1.50**,(0.25)" in written("csv", bare=True).read_text("utf-8")


def test_a_workbook_has_texts_and_unrounded_numbers(written):
    rows = list(openpyxl.load_workbook(written("xlsx")).active.iter_rows())
    assert [row[0].value for row in rows[2:-1]] == LABELS
    assert not [cell for row in rows for cell in row if cell.data_type == "f"]
    assert [(cell.value, cell.number_format) for cell in rows[2][1:]] == [
        (-1.4987, '0.00"**";"-"0.00"**"'),
        (0.2512, '"("0.00")";"(-"0.00")"'),
    ]


def test_rtf(written):
    text = written("rtf").read_text("ascii")
    assert r"\{x\} $y$ ~^ \\input\{z\}" in text
    assert r"\u946? \u8805? \u233?" in text


def test_latex(written):
    text = written("tex").read_text("utf-8")
    assert r"R\&D in \% of a\_b \#1" in text
    assert r"\input" not in text
    assert "R&D in % of" in written("tex", escape=False).read_text("utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(written):
    path = written("tex", whole_page=True)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path.name]
    compiled = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=120)
    assert compiled.returncode == 0, compiled.stdout[-1000:]


@pytest.mark.parametrize("format", ["txt", "csv", "md", "tex", "html", "rtf", "xlsx"])
def test_control_characters_become_spaces(written, format):
    path = written(format, PaperTable([], [Row(Cell("a\x1bb\nc"), [ESTIMATE])]))
    text = openpyxl.load_workbook(path).active["A1"].value if format == "xlsx" else path.read_text()
    assert "a b c" in text
