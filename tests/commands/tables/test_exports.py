"""estpost, estout, outreg2 and putexcel."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from scipy import stats


@pytest.fixture
def cars(stata):
    stata("sysuse auto")
    return stata


def rows(name):
    return [line.split("\t") for line in Path(name).read_text().splitlines()]


def test_estpost_against_scipy(cars):
    price, mpg, foreign = map(cars.column, ("price", "mpg", "foreign"))
    cars("estpost ttest mpg, by(foreign) unequal")
    peer = stats.ttest_ind(mpg[foreign == 0], mpg[foreign == 1], equal_var=False)
    assert cars.matrix("e(p)")[0, 0] == pytest.approx(peer.pvalue)
    cars("estpost correlate price mpg, matrix")
    assert cars.matrix("e(p)")[0, 1] == pytest.approx(stats.pearsonr(price, mpg).pvalue)
    cars("estpost tabstat mpg price, by(foreign) s(mean sd) c(s)")
    cars("esttab using t.tsv, main(mean 2) aux(sd 2) unstack plain")
    means = [f"{own.mean():.2f}" for own in (mpg[foreign == 0], mpg[foreign == 1], mpg)]
    assert ["mpg", *means] in rows("t.tsv")


def test_estout_joins_and_transforms(cars):
    cars("regress price mpg")
    b, se = cars.value("_b[mpg]"), cars.value("_se[mpg]")
    cars('estout using t.txt, cells(b(fmt(1)) & se) incelldelimiter(";") transform(mpg -2*@ -2)')
    assert rows("t.txt")[2] == ["mpg", f"{-2 * b:.1f};{2 * se:.1f}"]


def test_margin_needs_marginal_effects(cars):
    assert cars.error("logit foreign mpg\nesttab, margin").code == 321
    assert "Marginal effects" in cars("margins, dydx(*) post\nesttab, margin nose")


def test_outreg2_appends_in_a_later_session(cars, new_stata):
    cars("regress price mpg\noutreg2 using t.xls, replace label ctitle(A) title(Prices)")
    later = new_stata()
    later("sysuse auto\nregress price weight mpg")
    later('outreg2 using t.xls, label addtext(FE, No) addstat("F test", e(F)) tex')
    table = rows("t.txt")
    assert table[4:7] == [
        ["Mileage (mpg)", "-238.9***", "-49.51"],
        ["", "(53.08)", "(86.16)"],
        ["Weight (lbs.)", "", "1.747***"],
    ]
    assert ["F test", "", "14.74"] in table
    assert ["Observations", "74", "74"] in table
    assert "1.747***" in ElementTree.parse("t.xls").getroot().itertext()


def test_outreg2_summaries_and_foreign_files(cars):
    cars("outreg2 using s if foreign, sum(log) keep(mpg) eqkeep(N mean)")
    assert ["mpg", "22", "24.77"] in rows("s.txt")
    Path("notes.txt").write_text("mine")
    assert cars.error("regress price mpg\noutreg2 using notes").code == 602
    assert Path("notes.txt").read_text() == "mine"


def test_putexcel_keeps_the_rest(cars):
    cars('putexcel set b, replace\nputexcel A1 = "a=b" B1=(2+3) C1 = formula(B1*2), bold')
    cars("putexcel set b, modify\nregress price mpg")
    cars("putexcel A3 = matrix(e(b)), names nformat(number_d2)")
    cars("putexcel (A1:C1), border(bottom) hcenter font(Arial, 9)")
    sheet = openpyxl.load_workbook("b.xlsx").active
    assert [cell.value for cell in sheet[1]] == ["a=b", 5, "=B1*2"]
    corner = sheet["A1"]
    assert (corner.font.b, corner.font.name, corner.border.bottom.style) == (True, "Arial", "thin")
    assert (sheet["B3"].value, sheet["B4"].number_format) == ("mpg", "0.00")
    assert np.isclose(sheet["B4"].value, cars.value("_b[mpg]"))
    assert cars.error("putexcel set b").code == 602
