from pathlib import Path

import pytest


def test_beta_shows_standardised_coefficients_without_the_constant(models, row):
    text = models("esttab est1, beta")
    assert row(text, "weight") == ["0.460**"]
    assert row(text, "weight", 1) == ["(2.72)"]
    assert "_cons" not in text
    assert "Standardized beta coefficients; t statistics" in text


def test_refcat_marks_the_models_that_have_the_coefficient(models, row):
    text = models('esttab, refcat(foreign "Domestic" mpg "Economy") nogaps')
    assert row(text, "Economy") == ["ref.", "ref."]
    assert row(text, "Domestic") == ["ref."]
    assert row(text, "Domestic", 1)[0] == "foreign"
    text = models('esttab, refcat(mpg "Origin", nolabel below) nogaps')
    assert row(text, "mpg", 2) == ["Origin"]


def test_panels_are_built_with_posthead_and_prefoot(models):
    panel = r'fragment keep(mpg) not nonumbers mlabels(none) prefoot("%foot") posthead'
    models(rf'esttab using t.tex, {panel}("\multicolumn{{@span}}{{l}}{{A}}\\")')
    models(f'esttab using t.tex, {panel}("") append')
    starts = [line.split()[0] for line in Path("t.tex").read_text().splitlines()]
    rest = ["mpg", "%foot", r"\(N\)"]
    assert starts == [r"\multicolumn{3}{l}{A}\\", *rest, *rest]


def test_groups_take_the_usual_latex_wrapping(models):
    wrapping = r"prefix(\multicolumn{@span}{c}{) suffix(}) span erepeat(\cmidrule(lr){@span})"
    text = models(f'esttab est1 est2, booktabs wide mgroups("A&B" C, pattern(1 1) {wrapping})')
    assert (
        r"& \multicolumn{2}{c}{A\&B} & \multicolumn{2}{c}{C} \\\cmidrule(lr){2-3}\cmidrule(lr){4-5}"
        in text
    )


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ("cells(b se(fmt(2) par([ ])))", "[0.64]"),
        ('cells(ci(fmt(2) par("(" "; " ")")))', "(0.47; 3.03)"),
        ('cells("b se") collabels(Slope Error)', "Slope        Error"),
        ("stats(cmd r2, fmt(%s 2))", "0.29\n"),
        ("ci(2) parentheses nolabel noeqlines", "(0.47,3.03)"),
        ("nodepvars", "est1"),
        ("mlabels(First)", "First"),
        ("nonotes legend", "* p<0.05"),
        ("label varwidth(5) noabbrev", "Weight (lbs.)"),
        ("style(tex) longtable title(T)", "\\begin{longtable}{l*{1}{c}}\n\\caption{T}\\\\"),
        (r"tex width(\hsize)", r"\begin{tabular*}{\hsize}"),
    ],
)
def test_options_that_come_from_estout(models, options, wanted):
    assert wanted in models(f"esttab est1, {options}")


@pytest.mark.parametrize(
    "options", ['varlabels(mpg "M", elist(mpg x))', 'mtitles("A", "B")', "beta eform"]
)
def test_what_cannot_be_honoured_is_refused(models, options):
    assert models.error(f"esttab, {options}").code == 198


def test_beta_needs_a_linear_regression(models):
    assert models.error("eststo: logit foreign mpg\nesttab, beta").code == 321
