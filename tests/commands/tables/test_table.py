"""table and dtable, against pandas and scipy."""

import re
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
from scipy import stats


@pytest.fixture
def cars(stata):
    stata("sysuse auto")
    return pd.DataFrame({n: stata.column(n) for n in ("price", "mpg", "rep78", "foreign", "turn")})


def numbers(output, label):
    line = next(line for line in output.splitlines() if line.strip().startswith(label))
    found = re.findall(r"\d[\d,]*\.?\d*", line.strip().removeprefix(label))
    return [float(text.replace(",", "")) for text in found]


def test_cells_and_margins_leave_out_missing_levels(stata, cars):
    known = cars.dropna()
    wanted = [*known[known.rep78 == 4].groupby("foreign").price.mean()]
    output = stata("table rep78 foreign, statistic(mean price)")
    assert numbers(output, "4")[:2] == pytest.approx(wanted, rel=1e-6)
    assert numbers(output, "Total")[2] == pytest.approx(known.price.mean(), rel=1e-6)
    assert numbers(stata("table rep78, missing"), "Total") == [74]
    assert numbers(stata("table rep78 foreign, zerocounts nototals"), "2") == [8, 0]


def test_weights_and_shares(stata, cars):
    own = cars[cars.foreign == 1]
    output = stata("table foreign [aw=turn], stat(freq) stat(percent) stat(mean mpg)")
    share, mean = 100 * own.turn.sum() / cars.turn.sum(), np.average(own.mpg, weights=own.turn)
    assert numbers(output, "Foreign") == pytest.approx([22, share, mean], rel=1e-3)


def test_older_syntax(stata, cars):
    output = stata("table foreign, c(freq median mpg sd mpg) row format(%9.3f)")
    assert "med(mpg)" in output
    assert numbers(output, "Total") == [74, cars.mpg.median(), round(cars.mpg.std(), 3)]
    assert numbers(stata("table rep78 foreign, col"), "3") == [27, 3, 30]


def test_dtable_tests(stata, cars):
    stata("keep if rep78 > 2")
    cars = cars[cars.rep78 > 2]
    groups = [own.price for _, own in cars.groupby("rep78")]
    for test, peer in (("regress", stats.f_oneway), ("kwallis", stats.kruskal)):
        output = stata(f"dtable, by(rep78, tests) continuous(price, test({test}))")
        assert numbers(output, "Price")[-1] == round(peer(*groups).pvalue, 3)
    stata("generate dear = price > 5000")
    counts = pd.crosstab(cars.price > 5000, cars.rep78)
    output = stata("dtable i.dear, by(rep78, tests)")
    assert numbers(output, "0")[-1] == round(stats.chi2_contingency(counts).pvalue, 3)


def test_tables_reach_files(stata, cars):
    stata('dtable mpg, by(foreign) title("R&D") export(one.docx)')
    document = docx.Document("one.docx")
    assert document.paragraphs[0].text == "R&D"
    assert document.tables[0].cell(3, 3).text == f"{cars.mpg.mean():.3f} ({cars.mpg.std():.3f})"
    stata("table foreign\ncollect export counts.csv")
    assert "Domestic,52" in Path("counts.csv").read_text()


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("table foreign, stat(mean)", 198),
        ("table foreign, stat(mean make)", 109),
        ("table foreign, stat(percent, across(rep78))", 198),
        ("table foreign, c(freq) nototals", 198),
        ("table foreign [pw=turn], stat(sd mpg)", 135),
        ("dtable i.foreign#i.rep78", 198),
    ],
)
def test_refusals(stata, cars, line, code):
    assert stata.error(line).code == code
