from pathlib import Path

import pytest

from stcmd.language.dofiles.reader import is_complete

PROGRAM = 'local\tx "café"\nforeach n in 1 {\n\tdisplay "`x\'" ///\n\t`n\'\n}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(stata, encoding, line_end):
    Path("a.do").write_bytes(PROGRAM.replace("\n", line_end).encode(encoding))
    assert "\ncafé1\n" in stata("do a")


def test_a_binary_file_is_refused(stata):
    Path("a.do").write_bytes(bytes(range(256)) * 3)
    assert stata.error("do a").code == 610


@pytest.mark.parametrize(
    ("lines", "shown"),
    [
        ("display “a // b”", "a // b"),
        ("display\u00a05\u00a0−\u00a02", "3"),
        ("local x 4\ndisplay ‘x’ + `x’", "8"),
        ('display "the “best” isn’t\u00a0bad"', "the “best” isn’t\u00a0bad"),
    ],
)
def test_pasted_characters(stata, lines, shown):
    assert stata(lines) == shown + "\n"


def test_a_look_alike_that_fails_is_named(stata):
    assert "en dash" in stata.error("display 5 – 2").hint


def test_semicolons(stata):
    lines = (
        '#delimit ;\n* a "remark\nthat goes on;\ndisplay "a;b" // c;\n 1; display 2;\n#d cr\ndi 3'
    )
    assert stata(lines) == "a;b1\n2\n3\n"


@pytest.mark.parametrize(
    ("text", "complete"),
    [
        ("display 1", True),
        ("display 1 ///", False),
        ("/* a", False),
        ("if 1 {\nif 2 {\n}", False),
        ("if 1 {\nif 2 {\n}\n}", True),
        ("program p\ndisplay 1", False),
        ("program drop p", True),
        ("input x\n1", False),
        ("input x\n1\nend", True),
        ('display "{"', True),
    ],
)
def test_is_complete(text, complete):
    assert is_complete(text.split("\n")) is complete


def test_the_echo_of_a_do_file(stata):
    Path("a.do").write_text(
        "* note\ndisplay 1 + ///\n  2\n\nforvalues i = 1/2 {\n\t// why\n\tdisplay `i'\n}\n"
        "if 0 {\n  display 4\n}\nquietly {\n  display 5\n}\nprogram p\n  display 6\nend\np\n"
    )
    assert stata("do a").split("\n") == [
        *["", ". * note", ". display 1 + ///", ">   2", "3", "", ". "],
        *[". forvalues i = 1/2 {", "  2.         // why", ".         display `i'", "  3. }"],
        *["1", "2", "", ". if 0 {", ".   display 4", ". }", "", ". quietly {", ""],
        *[". program p", "  1.   display 6", "  2. end", "", ". p", "6", ""],
        *[". ", "end of do-file", ""],
    ]


def test_a_long_line_is_echoed_in_parts(stata):
    Path("a.do").write_text("*" + "x" * 49)
    assert stata("set linesize 40\ndo a").split("\n")[1:3] == [". *" + "x" * 37, "> " + "x" * 12]


def test_with_semicolons_a_string_may_span_lines(stata):
    assert stata('#delimit ;\nlocal a "x\ny;z";\ndisplay "`a\'";') == "x y;z\n"


def test_a_note_opens_no_block():
    assert is_complete(["note: program effects"])


def test_a_file_in_two_encodings(stata):
    Path("a.do").write_bytes("global a José".encode() + " Müller".encode("cp1252"))
    assert stata('run a\ndisplay "$a"') == "José Müller\n"


def test_a_backslash_that_hides_a_macro_is_named(stata):
    assert "backslash" in stata.error('local f a\nuse "data\\`f\'"').hint
