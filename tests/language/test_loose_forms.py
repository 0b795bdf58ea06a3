from pathlib import Path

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
        ("ci foreign, binomial wald", "round(r(proportion) * 74)", 22),
        ("cii 25 10 5", "r(se)", 1),
        ("regress mpg weight, absorb(rep78) robust", "e(df_r)", 63),
        ("mean mpg, over(foreign, nolabel)", "colsof(e(b))", 2),
        ("estpost ci mpg\nci means mpg", "el(e(lb), 1, 1) == r(lb)", 1),
        ("keep mpg\nsave mine\nbcuse mine, clear nodesc", "c(k)", 1),
        ("gcollapse (count) n = mpg, by(foreign)", "n[2]", 22),
        ("fvset base 3 rep78\nregress mpg i.rep78", "_b[3.rep78] == 0 & _b[1.rep78] != 0", 1),
        ("fvset base 3 rep78\nregress mpg ib1.rep78", "_b[1.rep78]", 0),
        ("set maxiter 1\ncapture logit foreign mpg, difficult", "_rc", 430),
        ("regress mpg turn\nmatrix V = get(VCE)", "V[1,1] == el(e(V), 1, 1)", 1),
        ("regress mpg turn\n_est hold a\nregress price\n_est unhold a", "e(depvar)", "mpg"),
        ("carryforward rep78, replace", "rep78[3]", 3),
        ("winsor mpg, generate(w) h(2)\nsummarize w", "r(max) - r(min)", 21),
        ("generate z = .\nmissings dropvars, force", "c(k)", 12),
        ("missings dropobs rep78", "_N", 69),
        ("egen n = nvals(rep78), by(foreign)", "n[74]", 3),
        ("egen a = xtile(mpg), nq(4)\nxtile b = mpg, nq(4)\ncount if a != b", "r(N)", 0),
        ("egen double m = wtmean(mpg), w(turn)\nsu mpg [aw=turn]", "abs(m - r(mean)) < 1e-9", 1),
        ("generate id = _n\nlabmask id, values(make)\ndecode id, gen(s)", "s[2]", "AMC Pacer"),
        ("tabi 30 18 \\ 38 14, replace", "pop[3] + row[3]", 40),
        ("datasignature set\nreplace mpg = 1 in 1\ncapture datasignature confirm", "_rc", 9),
        ("datasignature set\nsave a\nuse a\ncapture datasignature confirm", "_rc", 0),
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


def test_cmdlog_and_translate(stata):
    stata("log using a\ncmdlog using typed\ndisplay 6 * 7\ncmdlog off\ndisplay 2\ncmdlog close")
    stata("log close\ntranslate a.smcl a.txt\ntranslate a.smcl a.pdf")
    assert Path("typed.txt").read_text() == "display 6 * 7\ncmdlog off\n"
    assert "\n42\n" in Path("a.txt").read_text()
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert stata.error("translate a.smcl a.txt").code == 602


def test_a_typed_option_wins_over_a_setting(stata):
    stata("sysuse auto\nset fvlabel off")
    assert "Foreign" not in stata("regress mpg i.foreign")
    assert "Foreign" in stata("regress mpg i.foreign, fvlabel")


def test_forcenonrobust_adds_the_plain_tests(stata):
    fit = "ivregress 2sls mpg (weight = turn length)"
    stata(f"sysuse auto\n{fit}\nestat overid\nscalar plain = r(sargan)")
    stata(f"{fit}, robust\nestat overid, forcenonrobust")
    assert stata.value("r(sargan) == plain & r(score) < .")
