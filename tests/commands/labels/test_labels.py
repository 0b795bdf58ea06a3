import pytest


@pytest.fixture
def auto(stata):
    stata("sysuse auto")
    return stata


def test_changing_a_value_label(auto):
    auto('label define origin 0 "" 2"Made somewhere else" .a `"a "b""\', modify')
    shown = 'origin:\n           1 Foreign\n           2 Made somewhere else\n          .a a "b"\n'
    assert auto("label list origin") == shown
    assert auto.value("r(k) == 3 & r(min) == 1 & r(max) == 2 & r(hasemiss)") == 1
    assert auto.workspace.data["foreign"].format == "%19.0g"
    auto("label save using saved\nlabel drop _all\nrun saved")
    assert auto("label list") == shown


def test_variable_labels_with_and_without_quotes(auto):
    auto('label var mpg "a, b if c"\nla var price two words\nlabel var turn"x"\nlabel var trunk')
    labels = [auto.workspace.data[name].label for name in ("mpg", "price", "turn", "trunk")]
    assert labels == ["a, b if c", "two words", "x", ""]


def test_format_comes_first_or_last(auto):
    auto("format %9,2f price\nformat mpg turn %4.1f")
    assert [auto.workspace.data[name].format for name in ("price", "turn")] == ["%9,2f", "%4.1f"]


def test_notes(auto):
    auto("note mpg: one\nnote mpg: two, if so\nnotes drop mpg in 1\nrename mpg m\nsave a\nuse a")
    assert auto("notes m") == "\nm:\n  2.  two, if so\n"
    auto("notes renumber m\nnotes replace m in 1: three")
    assert auto("notes search THREE") == "\nm:\n  1.  three\n"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('label define origin 2 "x"', 110),
        ('label define origin 1 "x", add', 180),
        ('label define new 1.5 "x"', 198),
        ("label define new 1", 198),
        ("label values make origin", 181),
        ("label list absent", 111),
        ("format make %9.0g", 120),
        ("format mpg %9q", 120),
    ],
)
def test_refusals(auto, text, code):
    assert auto.error(text).code == code
