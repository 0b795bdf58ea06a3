import numpy as np
import pytest


def macro(stata, name):
    return stata.workspace.macros.global_text(name)


@pytest.fixture
def sorted_stata(stata):
    n = np.arange(200)
    stata.load(
        flag=n % 2, few=n % 10, some=n % 11, many=n, minus=n % 3 - 1, half=n % 2 / 2, one=n * 0 + 1
    )
    stata('generate gone = .\ngenerate s = "a"\nvl set')
    return stata


def system_lists(stata):
    kinds = ("dummy", "categorical", "uncertain", "continuous", "other")
    return [macro(stata, f"vl{kind}") for kind in kinds]


def test_set_sorts_variables_by_their_values(sorted_stata):
    assert system_lists(sorted_stata) == ["", "flag few", "some", "many minus half", "one gone"]
    assert sorted_stata.value("r(k_system)") == 8
    sorted_stata("vl set, clear dummy categorical(9) uncertain(0)")
    assert system_lists(sorted_stata)[:4] == ["flag", "", "", "few some many minus half"]


def test_set_again_needs_an_option(sorted_stata):
    assert sorted_stata.error("vl set").code == 110
    sorted_stata("vl set some, redo categorical(20)")
    assert macro(sorted_stata, "vlcategorical") == "flag few some"


def test_move(sorted_stata):
    printed = sorted_stata("vl move (some many) vlcontinuous")
    assert "2 variables specified and 1 variable moved" in printed
    assert ["$vluncertain", "-1"] in [line.split() for line in printed.splitlines()]
    sorted_stata("vl move vlcategorical vlother")
    assert system_lists(sorted_stata)[1:] == ["", "", "many minus half some", "one gone flag few"]


def test_create_and_modify(sorted_stata):
    sorted_stata("vl create a = (flag-some)\nvl create b = a-vlcategorical+(ma*)")
    assert macro(sorted_stata, "b") == "some many"
    assert sorted_stata("vl modify b = b - (some)") == "note: 1 variable removed from $b.\n"
    assert macro(sorted_stata, "b") == "many"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("i.vlcategorical x", "i.flag i.few many"),
        ("c.x##i.vlcategorical", "many i.flag i.few i.flag#c.many i.few#c.many"),
        ("ib2.(few) ibn.vluncertain", "ib2.few ibn.some"),
        ("c.x##i.none", "many"),
    ],
)
def test_substitute(sorted_stata, formula, expected):
    sorted_stata(f"vl create x = (many)\nvl create none = x - x\nvl substitute f = {formula}")
    assert macro(sorted_stata, "f") == expected


def test_lists_are_saved_with_the_data_and_follow_its_variables(sorted_stata, new_stata):
    sorted_stata('vl create a = (some flag few)\nvl label a "Mine"\nvl substitute f = i.a\nsave d')
    later = new_stata()
    assert "Mine" in later("use d\ndrop few\nrename some other\nvl rebuild")
    assert (macro(later, "a"), macro(later, "f")) == ("other flag", "i.other i.flag")


def test_list(sorted_stata):
    printed = sorted_stata("vl list (many minus), min max obs")
    rows = [line.split() for line in printed.splitlines()]
    assert ["many", "|", "$vlcontinuous", "integers", ">=0", ">100", "0", "199", "200"] in rows
    assert ["minus", "|", "$vlcontinuous", "negative", "-1", "1", "200"] in rows


def test_drop_and_clear(sorted_stata):
    sorted_stata("vl create a = (flag few)\nvl create b = a\nvl drop (flag), user\nvl drop b")
    assert [macro(sorted_stata, n) for n in ("a", "b", "vlcategorical")] == ["few", "", "flag few"]
    sorted_stata("vl clear")
    assert not any(system_lists(sorted_stata))
    assert not sorted_stata.workspace.data.characteristics


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("vl move (half) vlcategorical", 459),
        ("vl move (s) vlother", 111),
        ("vl move (few) mine", 198),
        ("vl create a = few", 111),
        ("vl create a = (few) (some)", 198),
        ("vl create vlother = (few)", 198),
        ("vl create a = (few)\nvl create a = (some)", 110),
        ("vl modify a = (few)", 111),
        ("vl set, clear uncertain(3)", 198),
        ("vl clear\nvl dir", 111),
    ],
)
def test_refusals(sorted_stata, command, code):
    assert sorted_stata.error(command).code == code
