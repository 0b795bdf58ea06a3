import pytest
from scipy import special

from stcmd.engines.descriptive.tails import chi2_tail, f_tail

VALUES = [0, 1e-4, 0.3, 0.99, 1.01, 2.9, 3.1, 21, 400, 1e5, float("inf"), float("nan")]


@pytest.mark.parametrize("df1", [1, 2, 3, 20, 375])
def test_tails_agree_with_scipy(df1):
    for df2 in (1, 6, 11.3, 200, 4600, 1e6):
        ours = [f_tail(df1, df2, value) for value in VALUES]
        expected = special.fdtrc(df1, df2, VALUES)
        assert ours == pytest.approx(expected, rel=1e-10, abs=1e-280, nan_ok=True)
    ours = [chi2_tail(df1, value) for value in VALUES]
    assert ours == pytest.approx(special.chdtrc(df1, VALUES), rel=1e-11, abs=0, nan_ok=True)
