from pathlib import Path

import numpy as np
import pytest


def test_the_four_headline_commands_share_a_table(stata, row):
    stata("sysuse synthetic\ncollect: oneway x1 d2")
    f = stata.value("r(F)")
    stata("collect: lpoly x1 x2, bwidth(.25) nograph")
    stata("collect: xpologit y d1, controls(x1-x5) xfolds(2) rseed(1)")
    odds = np.exp(stata.value("_b[d1]"))
    stata("collect: xpoivregress outcome d1 (endog = z1-z5), controls(x1-x5) xfolds(2) rseed(1)")
    text = stata("collect preview")
    assert row(text, "oneway") == ["lpoly", "xpologit", "xpoivregress"]
    assert row(text, "Continuous treatment") == [f"{odds:.3f}", f"{stata.value('_b[d1]'):.3f}"]
    assert (row(text, "F statistic"), row(text, "Bandwidth")) == ([f"{f:.2f}"], ["0.250"])
    assert row(text, "Number of observations") == ["1500"] * 4
    assert "Odds ratios in column 3" in text


def test_export_and_clear(stata):
    stata('sysuse apple\ncollect: oneway weight treatment\ncollect title "Apples"')
    assert "exported to file t.html" in stata("collect export t.html")
    assert "<caption>Apples</caption>" in Path("t.html").read_text()
    assert stata.error("collect export t.html").code == 602
    stata("collect export t.html, replace tableonly\ncollect clear")
    assert Path("t.html").read_text().startswith("<table")
    assert stata.error("collect preview").code == 119


def test_named_results_and_groups(stata, row):
    stata("sysuse auto\nbysort foreign: collect r(mean): summarize mpg")
    text = stata("collect preview")
    assert row(text, "mean") == ["19.827", "24.773"]
    assert "foreign = Domestic foreign = Foreign" in text
    assert "observations" not in text


def test_collect_exports_what_etable_made(models, row):
    models("etable\ncollect export t.txt")
    assert row(Path("t.txt").read_text(), "Weight (lbs.)") == ["3.465"]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("collect: generate z = 1", 119),
        ("collect: oneway absent foreign", 111),
        ("collect e(absent): regress price mpg", 111),
        ("collect: bysort foreign: summarize mpg", 198),
        ("collect layout (colname) (result)", 199),
    ],
)
def test_a_refusal_collects_nothing(stata, command, code):
    assert stata.error(f"sysuse auto\n{command}").code == code
    assert stata.error("collect preview").code == 119
    assert "z" not in stata.workspace.data


def test_welchs_results_have_labels(stata):
    text = stata("sysuse auto\nquietly collect: oneway mpg foreign, welch\ncollect preview")
    assert "Welch's F statistic" in text
    assert "_welch" not in text
