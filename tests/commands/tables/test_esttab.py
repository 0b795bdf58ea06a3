import csv
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm

from stcmd.commands.tables.cells import number_text

USUAL_LAYOUT = """
--------------------------------------------
                      (1)             (2)
                    price           price
--------------------------------------------
weight              1.747**         3.465***
                   (2.72)          (5.49)

mpg                -49.51           21.85
                  (-0.57)          (0.29)

foreign                            3673.1***
                                   (5.37)

_cons              1946.1         -5853.7
                   (0.54)         (-1.73)
--------------------------------------------
N                      74              74
--------------------------------------------
t statistics in parentheses
* p<0.05, ** p<0.01, *** p<0.001
"""


def test_the_default_table(models):
    assert models("esttab") == USUAL_LAYOUT


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0012345, "0.00123"), (-0.5, "-0.500"), (12.3456, "12.35"), (98765.43, "98765.4"), (7, "7")],
)
def test_the_adaptive_format(value, text):
    assert number_text(value, "a3") == text


def test_every_number_agrees_with_statsmodels(models):
    design = np.column_stack([models.column("weight"), models.column("mpg"), np.ones(74)])
    fit = sm.OLS(models.column("price"), design).fit()
    cells = " ".join(f"{name}(fmt(%20.0g))" for name in ("b", "se", "t", "p", "ci_l", "ci_u"))
    stats = "stats(r2 r2_a aic bic p, fmt(%20.0g))"
    models(f'esttab est1 using t.csv, cells("{cells}") {stats} level(90) plain')
    rows = list(csv.reader(Path("t.csv").read_text().splitlines()))[2:]
    expected = np.column_stack([fit.params, fit.bse, fit.tvalues, fit.pvalues, fit.conf_int(0.1)])
    np.testing.assert_allclose(np.array(rows[:3])[:, 1:].astype(float), expected, rtol=1e-9)
    summary = [fit.rsquared, fit.rsquared_adj, fit.aic, fit.bic, fit.f_pvalue]
    np.testing.assert_allclose([float(line[1]) for line in rows[3:]], summary, rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "first", "second"),
    [
        ("se", ["1.747**"], ["(0.641)"]),
        ("b(2) se(4) brackets", ["1.75**"], ["[0.6414]"]),
        ("p", ["1.747**"], ["(0.008)"]),
        ("ci b(%5.1f)", ["1.7**"], ["[0.5,3.0]"]),
        ("star(+ 0.01) staraux noparentheses", ["1.747"], ["2.72+"]),
        ("wide nostar", ["1.747", "(2.72)"], ["mpg", "-49.51", "(-0.57)"]),
        ("not", ["1.747**"], ["mpg", "-49.51"]),
    ],
)
def test_what_shows_for_a_coefficient(models, row, options, first, second):
    text = models(f"esttab est1, {options}")
    assert (row(text, "weight"), row(text, "weight", 1)) == (first, second)


@pytest.mark.parametrize(
    ("options", "labels"),
    [
        ("keep(foreign w*)", ["weight", "foreign"]),
        ("drop(mpg _cons)", ["weight", "foreign"]),
        ("order(foreign) noconstant", ["foreign", "weight", "mpg"]),
        ("keep(mpg absent, relax) coeflabels(mpg Mileage)", ["Mileage"]),
        ("rename(foreign import) keep(import)", ["import"]),
    ],
)
def test_choosing_rows(models, options, labels):
    lines = models(f"esttab, not plain noobs nomtitles collabels(none) {options}").split("\n")
    assert [line.split()[0] for line in lines if line] == labels


def test_labels_factors_and_indicators(models, row):
    models("eststo: regress price c.weight##i.foreign i.rep78")
    text = models('esttab, label nobaselevels indicate("Repairs = *.rep78") mtitles(A "B b")')
    assert row(text, "Repairs") == ["No", "No", "Yes"]
    assert row(text, "A") == ["B", "b", "est3"]
    assert "Foreign # Weight (lbs.)" in text
    assert "Domestic" not in text
    assert row(text, "Observations") == ["74", "74", "69"]


def test_eform_exponentiates_only_the_models_named(stata, row):
    stata("sysuse auto\neststo: regress foreign mpg\neststo: logit foreign mpg")
    odds, error = np.exp(stata.value("_b[mpg]")), stata.value("_se[mpg]")
    text = stata("esttab, eform(0 1) b(4) se nostar")
    assert row(text, "mpg") == ["0.0313", f"{odds:.4f}"]
    assert row(text, "mpg", 1)[1] == f"({odds * error:.4f})"
    assert "Exponentiated coefficients in (2)" in text
    assert "_cons" not in text


def test_estadd_reaches_the_stored_results(models, row):
    models('estadd local fe "Yes, all"\nestadd scalar half = e(r2) / 2 : est1 est2')
    text = models('esttab, stats(fe half N, fmt(0 3 0) labels("Fixed effects"))')
    assert row(text, "Fixed effects") == ["Yes,", "all"]
    assert row(text, "half") == ["0.147", "0.250"]
    assert models.error("estadd scalar half = 1").code == 110
    models("estadd scalar half = 1, replace")
    assert models.value("e(half)") == 1


def test_statistics_alone(models):
    text = models("esttab, cells(none) stats(N) plain")
    assert text.split() == ["est1", "est2", "N", "74", "74"]


def test_eststo_names_drops_and_clears(models, row):
    assert models("eststo") == "(est3 stored)\n"
    models("estimates store other\neststo drop 1 est3")
    assert row(models("esttab, mtitles"), "est2") == []
    models("eststo clear\nestimates restore other")
    assert models.error("esttab est2").code == 111


def test_by_stores_each_group(stata, row):
    stata("sysuse auto\nbysort foreign: eststo: quietly regress price weight")
    assert row(stata("esttab"), "N") == ["52", "22"]


def test_files_are_not_overwritten_unasked(models):
    models("esttab using t.md")
    once = Path("t.md").read_text()
    assert models.error("esttab using t.md, se").code == 602
    models("esttab using t.md, append")
    assert Path("t.md").read_text() == once * 2


def test_own_opening_and_closing_lines(models):
    text = models(
        'esttab, tex title(R&D) prehead("open @M @title") postfoot("close") substitute(weight mass)'
    )
    lines = text.strip().splitlines()
    assert (lines[0], lines[-1]) == (r"open 2 R\&D", "close")
    assert "mass" in text
    assert "tabular" not in text


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("esttab, keep(wieght)", 111),
        ("esttab, se p", 198),
        ("esttab using t.xlsx, keep(absent, relax) noobs", 198),
        ("esttab, star(* two)", 198),
        ("esttab, b(%9s)", 198),
        ("esttab, rename(mpg weight)", 198),
        ("esttab using t.pdf", 198),
        ("esttab using t.xlsx, append", 198),
        ("esttab using nowhere/t.csv", 603),
        ("eststo: summarize price", 301),
        ("eststo 2nd", 7),
        ('estadd scalar s = "text"', 109),
    ],
)
def test_refusals(models, command, code):
    assert models.error(command).code == code


@pytest.mark.parametrize("command", ["esttab", "esttab *", "eststo", "etable", "estadd local a b"])
def test_without_estimates(stata, command):
    assert stata.error(command).code == 301


def test_one_label_of_indicate_replaces_only_yes(models, row):
    assert row(models('esttab, indicate("Origin = foreign", labels(X))'), "Origin") == ["No", "X"]


def test_a_model_named_twice_gets_two_columns(models, row):
    shown = models("eststo odds: quietly logit foreign mpg\nesttab odds odds, eform(0 1) nostar")
    assert row(shown, "mpg") == ["0.160", "1.173"]


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ("r2 scalars(F) stats(N)", "note: stats() takes the place of r2, scalars\n"),
        ("se cells(b)", "note: cells() takes the place of se\n"),
        ("se stats(N)", ""),
    ],
)
def test_overruled_options_are_named(models, options, hint):
    models(f"esttab, {options}")
    assert models.hints == hint
