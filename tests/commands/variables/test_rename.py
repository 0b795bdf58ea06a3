import pytest


@pytest.fixture
def named(stata):
    stata.load(a1=[1], a10=[2], a2=[3], b_x=[4])
    return stata


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("rename b c", "a1 a10 a2 c"),
        ("rename (a1 a2) (a2 a1)", "a2 a10 a1 b_x"),
        ("rename a* z*_", "z1_ z10_ z2_ b_x"),
        ("rename a? z?", "z1 a10 z2 b_x"),
        ("rename a# a(###)", "a001 a010 a002 b_x"),
        ("rename a(##) z#", "a1 z10 a2 b_x"),
        ("rename *_* .*", "a1 a10 a2 x"),
        ("rename *_* *[2]_*[1]", "a1 a10 a2 x_b"),
        ("rename ?# v(##)[2]?[1]", "v01a v10a v02a b_x"),
        ("rename *_x *", "a1 a10 a2 b"),
        ("rename (a1-a10 b_x) old_=", "old_a1 old_a10 a2 old_b_x"),
        ("rename (a*) (p q r)", "p q r b_x"),
        ("rename a# v#, renumber(5) sort", "v5 v7 v6 b_x"),
        ("rename * v#, addnumber", "v1 v2 v3 v4"),
        ("rename b_x a1, upper", "A1 a10 a2 B_X"),
        ("rename a* z*, dryrun", "a1 a10 a2 b_x"),
        ("order b_x a2", "b_x a2 a1 a10"),
        ("order _all, sequential", "a1 a2 a10 b_x"),
        ("order a1, after(a2)", "a10 a2 a1 b_x"),
    ],
)
def test_names(named, text, names):
    named(text)
    assert named.workspace.data.names == names.split()


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("rename a1 a2", 110),
        ("rename a1 1a", 198),
        ("rename q* z*", 111),
        ("rename a1", 198),
        ("rename a* z*[2]", 198),
        ("rename (a1 a2) (p q r)", 198),
        ("order a1, before(a1)", 198),
    ],
)
def test_refusals(named, text, code):
    assert named.error(text).code == code


def test_lags_survive_renaming_the_time_variable(stata):
    stata.load(t=[1, 2], x=[5, 6])
    stata("tsset t\nrename t year\ngenerate lag = L.x")
    assert stata.value("lag[2]") == 5
