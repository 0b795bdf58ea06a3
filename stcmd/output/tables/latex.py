"""A paper table as LaTeX."""

import re
import unicodedata
from collections.abc import Iterator

from stcmd.output.tables.model import Cell, PaperTable, Row, Style, one_line, placed

_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"""


def _greek_letter(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


_MATH = {"<": "<", ">": ">", "|": "|", "≤": r"\leq", "≥": r"\geq", "−": "-", "×": r"\times"}
_MATH |= {_greek_letter(name): "\\" + name for name in _GREEK.split()}
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {sign: rf"\({code}\)" for sign, code in _MATH.items()}
)
_ANCHOR = re.compile(r"\\label\{[\w:.-]+\}")
_SYM = r"\def\sym#1{\ifmmode^{#1}\else\(^{#1}\)\fi}"


def escaped(text: str) -> str:
    return one_line(text).translate(_ESCAPES)


def starred(stars: str) -> str:
    """Stars as a superscript. Other symbols are set as text, since they may be anything."""
    return (
        rf"\sym{{{stars}}}" if set(stars) <= set("*+") else rf"\textsuperscript{{{escaped(stars)}}}"
    )


def as_latex(table: PaperTable, style: Style) -> str:
    lines = list(_rows(table, style))
    if not style.fragment:
        lines = _framed(lines, table, style)
    if style.whole_page:
        wanted = {
            "booktabs": style.booktabs,
            "dcolumn": style.alignment.startswith("D"),
            "longtable": style.long,
        }
        packages = [rf"\usepackage{{{name}}}" for name, needed in wanted.items() if needed]
        preamble = [r"\documentclass{article}", r"\usepackage[T1]{fontenc}", *packages]
        lines = [*preamble, r"\begin{document}", *lines, r"\end{document}"]
    return "\n".join(lines) + "\n"


def _framed(rows: list[str], table: PaperTable, style: Style) -> list[str]:
    """A float with a caption if there is a title, which may hold a \\label{}; else a group."""
    if not (table.title if style.floating is None else style.floating):
        return ["{", _SYM, *_tabular(rows, table, style), "}"]
    caption = _set(Cell(_ANCHOR.sub("", table.title).strip()), style)
    caption = rf"\caption{{{caption}{''.join(_ANCHOR.findall(table.title))}}}"
    caption *= bool(table.title)
    opening, *rest = _tabular(rows, table, style)
    if style.long:
        return ["{", _SYM, opening, caption + r"\\", *rest, "}"]
    return [r"\begin{table}[htbp]\centering", _SYM, caption, opening, *rest, r"\end{table}"]


def _tabular(rows: list[str], table: PaperTable, style: Style) -> list[str]:
    if table.rules:
        top, bottom = (r"\toprule", r"\bottomrule") if style.booktabs else (r"\hline\hline",) * 2
        rows = [top, *rows, bottom]
    across = rf"\multicolumn{{{table.width + 1}}}{{l}}"
    notes = [rf"{across}{{\footnotesize {_set(note, style)}}}\\" for note in table.notes]
    name = "longtable" if style.long else "tabular*" if style.width else "tabular"
    columns = f"l*{{{table.width}}}{{{style.alignment or 'c'}}}"
    shape = rf"{{{style.width}}}{{@{{\hskip\tabcolsep\extracolsep\fill}}" if style.width else "{"
    return [rf"\begin{{{name}}}{shape}{columns}}}", *rows, *notes, rf"\end{{{name}}}"]


def _rows(table: PaperTable, style: Style) -> Iterator[str]:
    rule = [r"\midrule" if style.booktabs else r"\hline"] * table.rules
    for rows, above, is_ruled in (
        (table.header, None, False),
        (table.body, style.after_header, table.header and table.body),
        (table.footer, style.before_footer, table.footer and (table.header or table.body)),
    ):
        yield from rule * bool(is_ruled) if above is None else filter(None, above)
        for row in rows:
            if row.gap_above:
                yield r"\addlinespace" if style.booktabs else r"\noalign{\medskip}"
            yield _row(row, table.width, style) + row.latex_below


def _row(row: Row, width: int, style: Style) -> str:
    label = r"\quad " * row.indented + _set(row.label, style)
    if label.lstrip().startswith(("[", "*")):  # the \\ before it would take that as its argument
        label = "{}" + label
    cells = []
    for _, cell in placed(row, width):
        text = _set(cell, style)
        centred = cell.span > 1 or (text and style.alignment and cell.number is None)
        if centred and not cell.latex.startswith(r"\multicolumn"):
            text = rf"\multicolumn{{{cell.span}}}{{c}}{{{text}}}"
        cells.append(f"{text:>18}")
    return " & ".join([f"{label:<20}", *cells]) + r" \\"


def _set(cell: Cell, style: Style) -> str:
    if cell.latex:
        return cell.latex
    text = escaped(cell.text) if style.escape else one_line(cell.text)
    # In a column of their own type, dcolumn and siunitx set the minus sign.
    if cell.numeric and not (style.alignment and cell.number is not None):
        text = text.replace("-", r"\(-\)")
    return text + (starred(cell.stars) if cell.stars and not style.literal_stars else cell.stars)
