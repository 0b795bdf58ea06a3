import pytest

from stcmd.commands.registry import all_commands
from stcmd.commands.session.manual import syntax_of


def test_the_contents_name_every_command_under_a_subject(stata):
    text = stata("help contents")
    assert (text.split().count("set"), text.split().count("estat")) == (1, 1)
    assert {command.name.split()[0] for command in all_commands()} <= set(text.split())
    assert "xpologit" in text.partition("\nLasso inference\n")[2].partition("\n\n")[0]


def test_help_opens_with_the_headline_commands(stata):
    starts = [line.split()[0] for line in stata("help").splitlines() if line.startswith("    x")]
    assert starts[:2] == ["xpologit", "xpoivregress"]
    assert len(stata("help").splitlines()) < 25


def test_a_page_comes_from_the_declaration(stata):
    lines = [line.split() for line in stata("help xpologit").splitlines()]
    assert lines[1] == ["xpologit"]
    assert ["xfolds(#)", "xfold"] in [line[:2] for line in lines]
    assert ["Stored", "results"] in lines
    assert ["sysuse", "synthetic"] in lines


def test_every_command_has_a_page(stata):
    for command in all_commands():
        assert stata(f"help {command.name}").splitlines()[1] == command.name


def test_abbreviations_and_families(stata):
    assert stata("h su") == stata("help summarize")
    assert stata("help la var") == stata("help label variable")
    assert "label define" in stata("help label")


def test_pages_follow_the_linesize(stata):
    assert (
        max(map(len, stata("set linesize 60\nhelp oneway").partition("Example")[0].split("\n")))
        <= 60
    )


@pytest.mark.parametrize(
    ("topic", "code", "said"), [("xpolgit", 111, "xpologit"), ("xtlogit", 199, "not supported")]
)
def test_unknown_topics(stata, topic, code, said):
    error = stata.error(f"help {topic}")
    assert error.code == code
    assert said in f"{error.message} {error.hint}"


def test_search(stata):
    assert "xpologit" in stata("search odds ratios")
    assert "oneway" not in stata("search odds ratios")


def test_functions(stata):
    assert "substr()" in stata("help functions").split()
    assert "substr(string, number, number)" in stata("help substr()")


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("oneway", "factor_var [if] [in] [weight] [, options]"),
        ("xpologit", "[if] [in], controls([(alwaysvars)] othervars) [options]"),
        ("merge", "varlist using filename [, options]"),
        ("esttab", "[names] [using filename] [, options]"),
        ("by", "[, options]: command"),
    ],
)
def test_the_syntax_line(stata, name, ending):
    assert syntax_of(stata.workspace.interpreter.find(name)[0]).endswith(ending)
