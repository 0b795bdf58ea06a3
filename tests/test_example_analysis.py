from pathlib import Path

import pandas as pd
import pytest
import statsmodels.formula.api as smf

from stcmd.resources import bundled


def test_the_example_analysis_makes_its_table_and_graph(stata):
    samples = bundled("sample_data")
    stata(f'run "{samples / "analysis.do"}"')

    # The same cleaning and regression in pandas and statsmodels.
    frame = pd.read_stata(samples / "k401ksubs.dta", convert_categoricals=False).astype(float)
    frame = frame[(frame.index + 1) % 500 != 0]
    age_groups = pd.cut(frame.age, [0, 34, 49, 200])
    frame["relative"] = frame.inc / frame.groupby(age_groups).inc.transform("mean")
    formula = "nettfa ~ p401k + inc + relative + age + fsize + marr + pira"
    fit = smf.ols(formula, frame).fit(cov_type="HC1")

    stata("estimates restore ols")
    assert stata.value("e(N)") == len(frame)
    # Incomes pass through text in whole dollars, and other values through float.
    assert stata.value("_b[participates]") == pytest.approx(fit.params["p401k"], rel=1e-5)
    assert len(stata("ds *X*").split()) == 19
    table = Path("results.tex").read_text()
    for text in (f"{fit.params['p401k']:.2f}", f"({fit.bse['p401k']:.3f})", "Lasso IV", "401(k)"):
        assert text in table
    assert "2SLS" in Path("results.csv").read_text()
    assert Path("assets.png").read_bytes().startswith(b"\x89PNG")
