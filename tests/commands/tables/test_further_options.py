from pathlib import Path

import openpyxl
import pytest

MODELS = "sysuse auto\neststo a: regress mpg weight\neststo b: regress mpg weight price\n"


@pytest.mark.parametrize(
    ("lines", "row"),
    [
        ("esttab, b(1) se se(2) onecell", "_cons 39.4*** (1.61) 39.4*** (1.62)"),
        ("esttab, b(4) not nostar nolz msign(~)", "weight ~.0060 ~.0058"),
        ("estadd ysumm: *\nesttab, stats(ymean ysd, fmt(1) layout(@ (@)))", "ysd (5.8) (5.8)"),
        ("estadd mean\nesttab b, cells(mean(fmt(0)))", "weight 3019"),
        ('esttab, cells("b(fmt(0) pattern(0 1)) se(fmt(1))")', "_cons 1.6 39 1.6"),
        ("esttab, cells(b(fmt(0) vacant(none) drop(price)))", "price none"),
        ("matrix A = (1, 2 \\ 3, 4.5)\nesttab matrix(A, fmt(0 2))", "r2 3 4.50"),
        ("estout, cells(b(fmt(0))) delimiter(;) end(!)", "_cons;39;39!"),
        ("estpost tabulate rep78 foreign, chi2\nesttab ., stats(chi2, fmt(2))", "chi2 27.26"),
        ("outreg2 using o, sideway dec(1) 2aster see", "Constant 39.4** (1.6)"),
        ("dtable mpg, by(foreign) sample(Cars, statistics(freq))", "Cars 52 22 74"),
        ("table foreign, contents(n mpg n rep78) cw", "Domestic | 48 48"),
    ],
)
def test_rows(stata, lines, row):
    stata(MODELS)
    assert row.split() in [line.split() for line in stata(lines).splitlines()]


def test_tables_show_the_effects_of_dprobit_and_mfx(stata):
    stata("sysuse auto\ndprobit foreign mpg")
    effect = f"{stata.matrix('e(dfdx)').item():.4f}"
    assert effect in stata("outreg2 using a, dec(4) see")
    assert effect in stata("probit foreign mpg\nquietly mfx\nesttab, margin b(4)")
    assert effect not in stata("outreg2 using b, dec(4) see")


def test_latex_around_a_coefficient(stata):
    stata(MODELS + r"esttab using t.tex, not float varlabels(, elist(weight \midrule))")
    assert r"\\\midrule" in Path("t.tex").read_text()
    assert r"\begin{table}" in Path("t.tex").read_text()


def test_putexcel_merges_and_colours(stata):
    stata('putexcel set p\nputexcel A1:C1 = "x", merge fpattern(solid, yellow) font(, , red)')
    stata('putexcel A2:B2, merge border(top, thin, "0 0 255")\nputexcel A2:B2, unmerge')
    sheet = openpyxl.load_workbook("p.xlsx").active
    assert [str(cells) for cells in sheet.merged_cells.ranges] == ["A1:C1"]
    assert (sheet["A1"].fill.fgColor.rgb, sheet["A1"].font.color.rgb) == ("FFFFFF00", "FFFF0000")
    assert sheet["B2"].border.top.color.rgb == "FF0000FF"


def test_coefplot_renames_heads_and_labels(stata):
    stata(MODELS + 'coefplot b, drop(_cons) rename(price=p) headings(p="H") mlabel format(%5.3f)')
    graph = stata.workspace.graphs.current
    assert [text for _, text in graph.y.ticks.texts] == ["Weight (lbs.)", "H", "p"]
    assert graph.layers[-1].texts[0] == "-0.006"
