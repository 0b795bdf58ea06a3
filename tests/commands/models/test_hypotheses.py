import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

MODEL = "regress y x d i.level c.x#c.d, robust"


@pytest.fixture
def peer(stata, frame):
    stata(MODEL)
    columns = frame.assign(xd=frame.x * frame.d)[["x", "d", "level2", "level3", "xd", "one"]]
    return sm.OLS(frame.y, columns).fit(cov_type="HC1", use_t=True)


@pytest.mark.parametrize(
    ("command", "hypothesis"),
    [
        ("test x d", "x = 0, d = 0"),
        ("test x = d = 1", "x = d, x = 1"),
        ("test x == 2*d", "x = 2*d"),
        ("test x - d", "x = d"),
        ("test (x + d)/2 = 2^-1", "x + d = 1"),
        ("test (_b[x] = 1e-1) (2.level c.d#c.x)", "x = 0.1, level2 = 0, xd = 0"),
        ("scalar half = .5\ntest half*_cons = -3.level", "0.5*one + level3 = 0"),
        ("test x, notest\ntest d, accumulate", "x = 0, d = 0"),
        ("test x\nsummarize y\ntest", "x = 0"),
        ("test (x = d) (x) (d) (1.level)", "x = 0, d = 0"),
        ("testparm i.level", "level2 = 0, level3 = 0"),
        ("testparm 3.level c.x#c.d", "level3 = 0, xd = 0"),
        ("testparm i.level, equal", "level2 = level3"),
        ("testparm x-z2", "x = 0, d = 0"),
    ],
)
def test_wald_tests_agree_with_statsmodels(stata, peer, command, hypothesis):
    stata(command)
    expected = peer.f_test(hypothesis)
    ours = [stata.value(f"r({name})") for name in ("F", "p", "df", "df_r")]
    assert_allclose(ours, [expected.fvalue, expected.pvalue, expected.df_num, expected.df_denom])


def test_restrictions_are_listed_in_the_order_of_the_model(stata, peer):
    assert stata("test (2*d - x = 1) (1.level)").splitlines()[1:4] == [
        " ( 1)  - x + 2*d = 1",
        " ( 2)  1b.level = 0",
        "       Constraint 2 dropped",
    ]


def test_lincom_agrees_with_statsmodels(stata, peer):
    stata("lincom x + 3*c.x#c.d - 2.level + 1, level(90)")
    expected = peer.t_test([1, 0, -1, 0, 3, 0])
    ours = [stata.value(f"r({name})") for name in ("estimate", "lb", "ub")]
    assert ours[0] == pytest.approx(expected.effect[0] + 1)
    assert_allclose(ours[1:], expected.conf_int(0.1)[0] + 1)
    assert stata.value("r(se)") == pytest.approx(expected.sd.item())


def test_after_a_likelihood_the_tests_are_asymptotic(stata, frame):
    assert " ( 1)  [hit]x = 0" in stata("logistic hit x d\ntest [hit]x")
    assert stata.value("r(chi2)") == pytest.approx(stata.value("(_b[x] / _se[x])^2"))
    stata("test [hit]")
    assert stata.value("r(df)") == 2
    assert "Odds ratio" in stata("lincom x + d")
    assert stata.value("r(estimate)") == pytest.approx(stata.value("exp(_b[x] + _b[d])"))


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("test z1", 111),
        ("test level", 111),
        ("test i.level", 198),
        ("test x*d", 131),
        ("test exp(x) = 1", 131),
        ("test x/0", 198),
        ("test x\nregress y d\ntest", 302),
        ("testparm z1", 111),
        ("lincom x = 1", 198),
        ("lincom x, or irr", 198),
    ],
)
def test_refusals(stata, peer, command, code):
    assert stata.error(command).code == code


def test_estimates_without_a_variance_cannot_be_tested(stata, frame):
    assert stata.error("test x").code == 301
    stata("lasso linear y x d z1, selection(plugin)")
    assert {stata.error(command).code for command in ("test d", "testparm d", "lincom d")} == {321}


def test_names_that_look_like_exponents(stata, frame):
    stata("rename (x d hit) (d1 d2 e1)\nregress y d1 d2 i.e1\nlincom 2*d1-d2 + 1.e1 + 1.e-1")
    expected = stata.value("2 * _b[d1] - _b[d2] + _b[1.e1] + .1")
    assert stata.value("r(estimate)") == pytest.approx(expected)


@pytest.mark.parametrize("model", ["regress y {}", "logit hit {}", "ivregress 2sls y {} (d = z1)"])
def test_combinations_keep_their_digits_on_a_cubic_in_years(stata, frame, model):
    stata("generate year = 1990 + mod(_n, 31)\ngenerate t = year - 2005")
    stata(model.format("c.t##c.t##c.t"))
    b, se = stata.value("_b[_cons]"), stata.value("_se[_cons]")
    stata(model.format("c.year##c.year##c.year"))
    at_2005 = "_cons + 2005*year + 2005^2*c.year#c.year + 2005^3*c.year#c.year#c.year"
    stata(f"lincom {at_2005}")
    assert stata.value("r(se)") == pytest.approx(se, rel=1e-7)
    stata(f"test {at_2005} = 0, df(100)")
    assert stata.value("r(F)") == pytest.approx((b / se) ** 2, rel=1e-5)


def test_a_reposted_variance_reaches_lincom_and_predict(stata, frame):
    stata("regress y x i.level\npredict before, stdp")
    se = stata.value("_se[x]")
    stata("program inflate, eclass\nmatrix V = 4 * e(V)\nereturn repost V = V\nend\ninflate")
    stata("predict after, stdp\nlincom x")
    assert stata.value("r(se)") == pytest.approx(2 * se)
    assert stata.column("after") == pytest.approx(2 * stata.column("before"), rel=1e-6)
