from pathlib import Path

import pytest

from stcmd.ui.cli import main

pytestmark = pytest.mark.usefixtures("stata")


def check(text, capsys):
    Path("a.do").write_text(text)
    return main(["--check", "a.do"]), capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("stcox x", "command stcox is not supported by stcmd"),
        ("quietly bysort g: ppmlhdfe `y' x", "command ppmlhdfe is not supported by stcmd"),
        ("if 1 svy: mean x", "command svy is not supported by stcmd"),
        ("oneway `y' g, tabulte", "option tabulte not allowed"),
        ("generate y = (x + 1", "too few ')' or ']'"),
        ("generate y = nosuch(x)", "unknown function nosuch()"),
        ("oneway y g if x >", "invalid syntax"),
        ("lpoly y x, level(a)", "option level() incorrectly specified"),
        ("assert nosuch(x) == 1", "unknown function nosuch()"),
        ("if nosuch(1) display 1", "unknown function nosuch()"),
        ("while nosuch(1) {\n}", "unknown function nosuch()"),
        ("collapse (average) x", "(average) invalid statistic"),
        ("xi: clogit y i.g", "command clogit is not supported by stcmd"),
        ("by g: clear", "clear may not be combined with by"),
        ("forvalues i = 1/n {\n}", "invalid syntax"),
        ("foreach v in a {", "unexpected end of file"),
        ("}", "} is not a valid command name"),
        ("else display 1", "else does not follow an if"),
        ("mata:\nfor (i=1; i<3; i++) {\n}\nend", "command mata is not supported by stcmd"),
    ],
)
def test_faults(capsys, line, message):
    status, out = check(f"display 1\n{line}\n", capsys)
    assert status == 1
    assert out.startswith(f"a.do:2: {message}")
    assert out.endswith("a.do: 1 line could not run\n")


def test_a_sound_file_names_the_lines_with_macros(capsys):
    lines = [
        *["program outer", "  inner 1", "end", "program inner", "  `cmd' x", "end"],
        *["input x", "1", "end", "foreach v of varlist x {", "  oneway `v' x, $options", "}"],
        "outer",
    ]
    assert check("\n".join(lines), capsys) == (
        0,
        "a.do: could not judge lines 5, 11 in full, because of macros\na.do: no faults found\n",
    )


def test_called_files_are_followed(capsys):
    Path("b.do").write_text("program mine\n  xtlogit y x\nend\ndo a\n")
    status, out = check("do b\nmine\n", capsys)
    assert (status, out.count("\n")) == (1, 2)
    assert out.startswith("b.do:2: command xtlogit is not supported")


def test_what_follows_a_plain_exit_is_not_judged(tmp_path):
    (tmp_path / "a.do").write_text("display 1\nexit\nThese are notes.\n")
    (tmp_path / "b.do").write_text("if 0 exit\nThese are not.\n")
    assert [main(["--check", str(tmp_path / name)]) for name in ("a.do", "b.do")] == [0, 1]
