import pytest


@pytest.mark.parametrize(
    ("lines", "expression", "value"),
    [
        ("drop in 1\nsysuse auto, replace", "_N", 74),
        ("regress mpg i. rep78", "e(df_m)", 4),
        ("describe in 1/5", "r(k)", 12),
        ("kdensity mpg, w(2) gau nograph", "r(kernel) + string(r(bwidth))", "gaussian2"),
        ("matrix accum A = mpg, noc", "colsof(A)", 1),
        ("misstable pat", "r(N_incomplete)", 5),
        ("for var mpg turn \\ num 2 3: gen X_Y = X * Y", "turn_3[1]", 120),
        ("inspect rep78", "r(N_posint)", 69),
        ("fre rep78 make foreign rep78", "r(N_valid)", 69),
    ],
)
def test_loose_forms(stata, lines, expression, value):
    stata("sysuse auto\n" + lines)
    assert stata.value(expression) == value


def test_codebook_finds_problems_and_shows_notes(stata):
    stata("sysuse auto\ngenerate one = 1\ngenerate copy = rep78\nnotes copy: second hand")
    assert "constant (or all missing) vars   one" in stata("codebook, problems")
    shown = stata("codebook copy, mv notes")
    assert "rep78==mv <-> copy==mv" in shown
    assert "second hand" in shown
