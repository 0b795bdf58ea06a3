from pathlib import Path

import numpy as np
import pytest

LAYOUT = """
--------------------------------------------------
                           price         price
--------------------------------------------------
Weight (lbs.)               1.747 **      3.465 **
                          (0.641)       (0.631)
Intercept                1946.069     -5853.696
                       (3597.050)    (3376.987)
Number of observations         74            74
R-squared                    0.29          0.50
--------------------------------------------------
** p<.01, * p<.05
"""


def test_the_layout(models):
    options = "keep(weight _cons) mstat(N) mstat(r2) showstars showstarsnote"
    assert models(f"etable, estimates(est1 est2) {options}") == LAYOUT


def test_chosen_statistics_and_formats(models, row):
    text = models(
        'etable, cstat(_r_b, nformat(%5.1f)) cstat(_r_ci, nformat(%5.2f) cidelimiter(";")) '
        'mstat(Cars=N, sformat("<%s>")) column(command) title(Prices) note(Mine)'
    )
    assert (row(text, "Weight (lbs.)"), row(text, "Weight (lbs.)", 1)) == (["3.5"], ["[2.21;4.72]"])
    assert row(text, "Cars") == ["<74>"]
    assert text.split()[0] == "Prices"
    assert text.endswith("\nMine\n")


def test_levels_stand_under_their_variable(stata):
    text = stata("sysuse auto\nquietly regress price i.foreign\netable")
    assert "\n  Foreign " in text
    assert "Domestic" not in text


def test_append_and_replay_keep_the_table(models, row):
    models("etable, estimates(est1) column(index)\nregress price weight if foreign\netable, append")
    text = models("etable, replay export(t.txt)")
    assert row(text, "Number of observations") == ["74", "22"]
    assert row(Path("t.txt").read_text(), "1") == ["2"]


@pytest.mark.parametrize(
    ("model", "note"),
    [
        ("logit foreign mpg", None),
        ("logit foreign mpg, or", "Odds ratios"),
        ("logistic foreign mpg", "Odds ratios"),
        ("poisson rep78 mpg, irr", "Incidence-rate ratios"),
        ("poisson rep78 mpg", None),
    ],
)
def test_a_model_shows_as_its_command_showed_it(stata, row, model, note):
    text = stata(f"sysuse auto\nquietly {model}\netable, novarlabel")
    b = stata.value("_b[mpg]")
    assert row(text, "mpg") == [f"{np.exp(b) if note else b:.3f}"]
    assert text.splitlines()[-1] == note if note else text.endswith("--\n")


def test_intervals_have_the_level_of_their_command(stata, row):
    stata("sysuse auto\nregress price mpg, level(80)")
    low, high = stata.matrix("r(table)")[4:6, 0]
    text = stata("etable, cstat(_r_ci) novarlabel")
    assert row(text, "mpg") == [f"[{low:.3f}", f"{high:.3f}]"]
    assert text.endswith("80% confidence intervals\n")


def test_keep_takes_an_interaction_as_typed_in_the_model(models, row):
    shown = models("quietly regress price weight foreign#c.mpg\netable, keep(foreign#c.mpg)")
    assert row(shown, "Foreign") == [f"{models.value('_b[1.foreign#c.mpg]'):.3f}"]
    assert "Weight" not in shown
