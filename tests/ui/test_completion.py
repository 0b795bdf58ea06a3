from pathlib import Path

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from stcmd.ui.completion import StataCompleter
from stcmd.ui.highlighting import StataLexer


@pytest.fixture
def workspace(stata):
    Path("raw data").mkdir()
    Path("raw data/cars.dta").touch()
    stata("sysuse auto\nlocal outcome price\nglobal controls mpg\nsummarize price")
    return stata.workspace


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("xpolo", ["xpologit"]),
        ("qui by foreign: onew", ["oneway"]),
        ("help xpolo", ["xpologit"]),
        ("label def", ["define"]),
        ("summarize t", ["trunk", "turn"]),
        ("regress price c.weight#i.for", ["foreign"]),
        ("list if inlist(rep78, tu", ["turn"]),
        ("oneway price rep78, bonf", ["bonferroni"]),
        ("oneway price ///\n rep78, bonf", ["bonferroni"]),
        ("xpologit foreign mpg, xfo", ["xfolds("]),
        ("xpologit foreign mpg, controls(tru", ["trunk"]),
        ("xpologit foreign mpg, technique(", ["dml1", "dml2"]),
        ("display `out", ["outcome'"]),
        ("display ${con", ["controls}"]),
        ("display r(mea", ["mean)"]),
        ("sysuse mot", ["motorcycle"]),
        ("use ra", ["raw data/"]),
        ('use "raw data/c', ["cars.dta"]),
        ("esttab using ra", ["raw data/"]),
        ("use absent/", []),
        ("nonsense ))) pri", ["price"]),
    ],
)
def test_completions(workspace, typed, offered):
    found = StataCompleter(workspace).get_completions(Document(typed), CompleteEvent())
    assert [completion.text for completion in found] == offered


def test_highlighting_changes_no_text(workspace):
    document = Document('qui su mpg `x\' if make == "a // b" /* one\ntwo */ in 1 // end')
    line = StataLexer(workspace).lex_document(document)
    assert ["".join(text for _, text in line(i)) for i in (0, 1)] == document.lines
    styles = {text: style.removeprefix("class:") for i in (0, 1) for style, text in line(i)}
    assert [styles[text] for text in ("qui", "su", "mpg", "`x'", '"a // b"', "two */", "1")] == [
        "command",
        "command",
        "variable",
        "macro",
        "string",
        "comment",
        "number",
    ]
