import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.tools.numdiff import approx_hess3

from stcmd.estimation.indexes import indexes_of

MODELS = [
    "glm span x d, family(gamma) link(log)",
    "glm hit x d, family(binomial) link(cloglog)",
    "nbreg counts x d",
    "ologit level x d",
    "oprobit level x d",
    "mlogit level x d",
    "tobit y x d, ll(-1) ul(3)",
    "heckman y x d, select(hit = x d z1)",
    "heckman y x d, select(hit = x d z1) twostep",
    "qreg y x d, quantile(.3)",
]


@pytest.fixture
def data(stata, frame):
    random = np.random.default_rng(3)
    frame["counts"] = random.poisson(
        np.exp(0.3 * frame.x - 0.2 * frame.d) * random.gamma(2, 0.5, 240)
    )
    frame["hit"] = 1.0 * (frame.z1 + 0.2 * frame.y + random.standard_normal(240) > -0.3)
    stata.load(**frame.astype(float))
    return frame


@pytest.mark.parametrize(
    ("options", "outcome", "family"),
    [
        ("", "y", sm.families.Gaussian()),
        ("family(gamma) link(log)", "span", sm.families.Gamma(sm.families.links.Log())),
        ("family(igaussian)", "span", sm.families.InverseGaussian()),
        (
            "family(binomial) link(cloglog)",
            "hit",
            sm.families.Binomial(sm.families.links.CLogLog()),
        ),
        ("family(nbinomial .5)", "counts", sm.families.NegativeBinomial(alpha=0.5)),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_glm_agrees_with_statsmodels(stata, data, estimated, options, outcome, family):
    stata(f"glm {outcome} x d, {options} irls")
    peer = sm.GLM(data[outcome], data[["x", "d", "one"]], family).fit(tol=1e-13)
    b, variance = estimated()
    assert b == pytest.approx(peer.params.values, rel=2e-3, abs=1e-4)
    assert np.sqrt(variance.diagonal()) == pytest.approx(peer.bse.values, rel=1e-3)
    assert stata.value("e(deviance)") == pytest.approx(peer.deviance, rel=1e-6)


def test_nbreg_agrees_with_statsmodels(stata, data, estimated):
    stata("nbreg counts x d")
    peer = sm.NegativeBinomial(data.counts, data[["x", "d", "one"]]).fit(method="newton", disp=0)
    b, variance = estimated()
    assert [*b[:3], np.exp(b[3])] == pytest.approx(peer.params.values, rel=1e-5)
    assert np.sqrt(variance.diagonal())[:3] == pytest.approx(peer.bse.values[:3], rel=1e-5)
    assert stata.value("e(ll)") == pytest.approx(peer.llf)


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_ordered_models_agree_with_statsmodels(stata, data, estimated, link):
    stata(f"o{link} level x d\npredict double p*")
    peer = OrderedModel(data.level, data[["x", "d"]], distr=link).fit(method="newton", disp=0)
    b, variance = estimated()
    assert b[:3] == pytest.approx(peer.params.values[:3], abs=1e-5)
    assert np.sqrt(variance.diagonal())[:3] == pytest.approx(peer.bse.values[:3], rel=1e-3)
    assert stata.column("p2") == pytest.approx(peer.predict()[:, 1], abs=1e-5)


def test_mlogit_and_its_margins_agree_with_statsmodels(stata, data, estimated):
    stata("mlogit level x d, baseoutcome(1)")
    peer = sm.MNLogit(data.level, data[["x", "d", "one"]]).fit(disp=0)
    b, variance = estimated()
    assert b == pytest.approx(peer.params.values.T.ravel(), abs=1e-6)
    assert np.sqrt(variance.diagonal()) == pytest.approx(peer.bse.values.T.ravel(), rel=1e-5)
    stata("margins, dydx(x)")
    assert stata.matrix("r(b)")[0] == pytest.approx(peer.get_margeff().margeff[0], abs=1e-6)


def _assert_is_maximum(log_likelihood, b, variance):
    assert optimize.approx_fprime(b, log_likelihood, 1e-7) == pytest.approx(0, abs=1e-3)
    assert variance == pytest.approx(
        -np.linalg.inv(approx_hess3(b, log_likelihood)), rel=2e-3, abs=1e-6
    )


def test_tobit_maximises_the_plain_likelihood(stata, data, estimated):
    stata("tobit y x d, ll(-1) ul(3)")
    x, y = data[["x", "d", "one"]].values, data.y.values

    def log_likelihood(b):
        own = stats.norm(x @ b[:3], np.sqrt(b[3]))
        return np.select([y <= -1, y >= 3], [own.logcdf(-1), own.logsf(3)], own.logpdf(y)).sum()

    _assert_is_maximum(log_likelihood, *estimated())


def test_heckman_maximises_the_plain_likelihood(stata, data, estimated):
    stata("heckman y x d, select(hit = x d z1)")
    x, z = data[["x", "d", "one"]].values, data[["x", "d", "z1", "one"]].values

    def log_likelihood(b):
        rho, sigma, index = np.tanh(b[7]), np.exp(b[8]), z @ b[3:7]
        e = (data.y.values - x @ b[:3]) / sigma
        seen = stats.norm.logcdf((index + rho * e) / np.sqrt(1 - rho**2)) + stats.norm.logpdf(e)
        return np.where(data.hit, seen - b[8], stats.norm.logsf(index)).sum()

    _assert_is_maximum(log_likelihood, *estimated())


def test_heckmans_two_steps_are_a_probit_and_a_regression(stata, data, estimated):
    stata("heckman y x d, select(hit = x d z1) twostep")
    index = sm.Probit(data.hit, data[["x", "d", "z1", "one"]]).fit(disp=0).fittedvalues
    seen = data.assign(hazard=stats.norm.pdf(index) / stats.norm.cdf(index))[data.hit == 1]
    peer = sm.OLS(seen.y, seen[["x", "d", "one", "hazard"]]).fit()
    assert estimated()[0][[0, 1, 2, -1]] == pytest.approx(peer.params.values, rel=1e-5)


def test_qreg_solves_the_linear_program(stata, data, estimated):
    stata("qreg y x d, quantile(.3)")
    x, unit = data[["x", "d", "one"]].values, np.eye(len(data))
    costs, bounds = np.r_[0, 0, 0, [0.3] * 240, [0.7] * 240], [(None, None)] * 3 + [(0, None)] * 480
    best = optimize.linprog(costs, A_eq=np.hstack([x, unit, -unit]), b_eq=data.y, bounds=bounds)
    assert estimated()[0] == pytest.approx(best.x[:3], abs=1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_shifting_and_rescaling_a_regressor_changes_nothing_else(stata, data, model):
    stata(model)
    before = stata.value("_b[d]"), stata.value("_se[d]")
    stata(f"replace x = (x + 2000) / 1e6\n{model}")
    assert (stata.value("_b[d]"), stata.value("_se[d]")) == pytest.approx(before, rel=1e-4)


@pytest.mark.parametrize("model", MODELS[:-2])
def test_frequency_weights_stand_for_repeated_rows(stata, data, estimated, model):
    main, _, options = model.partition(",")
    stata(f"{main} [fweight=f], {options} vce(cluster g)")
    b, variance = estimated()
    stata(f"expand f\n{main}, {options} vce(cluster g)")
    assert estimated()[0] == pytest.approx(b, rel=1e-5, abs=1e-8)
    assert estimated()[1] == pytest.approx(variance, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_saved_estimates_replay_and_predict_the_same(stata, data, model):
    name = model.split()[0]
    stata(f"{model}\npredict double first\nestimates save kept")
    shown = stata(name)
    stata("regress y x\nestimates use kept\npredict double second\nmargins, dydx(x) noesample")
    assert stata(name) == shown
    assert np.array_equal(stata.column("first"), stata.column("second"))


@pytest.mark.parametrize("model", ["ologit level", "mlogit level", "nbreg counts"])
def test_separation_is_named(stata, data, model):
    rows = "counts == 0" if "counts" in model else "level == 3"
    stata(f"generate marker = {rows} & g < 10\ncapture {model} x marker")
    assert "separation" in stata.value("e(warnings)")


def test_tables_keep_equations_apart(stata, data):
    stata("mlogit level x, baseoutcome(1)\nesttab using t.csv, plain b(%9.6f) not noobs")
    with open("t.csv") as file:
        rows = [line.strip().split(",") for line in file][-6:]
    assert [row[0] for row in rows] == ["2", "x", "_cons", "3", "x", "_cons"]
    assert float(rows[4][1]) == pytest.approx(stata.value("_b[3:x]"), abs=1e-6)
    assert f"{stata.value('_b[2:x]'):.3f}" not in stata("etable, keep(3:x)")


@pytest.mark.parametrize(
    "model",
    [
        "nbreg counts x d",
        "ologit level x d",
        "oprobit level x d",
        "mlogit level x d",
        "tobit y x d, ll(-1.1) ul(span)",
        "heckman y x d, select(hit = x d z1)",
    ],
)
def test_scores_give_the_robust_variance(stata, data, model):
    stata(f"{model}{'' if ',' in model else ','} vce(robust)\npredict double sc*, scores")
    e = stata.workspace.e
    numbers = {place: n for n, own in enumerate(indexes_of(e), 1) for place in own.places}
    scores = np.array(
        [stata.column(f"sc{numbers[j]}") * data.get(c.name, 1) for j, c in enumerate(e.columns)]
    )
    influence = stata.matrix("e(V_modelbased)") @ scores
    assert stata.matrix("e(V)") == pytest.approx(influence @ influence.T * 240 / 239, abs=1e-9)


@pytest.mark.parametrize("model", ["mlogit level", "ologit level", "oprobit level"])
def test_complete_separation_names_its_variable(stata, data, model):
    shown = stata(f"generate q = level + z1 / 100\ncapture noisily {model} x q")
    assert "predicted perfectly by q," in shown


def test_separation_by_a_combination_names_its_variables(stata, data):
    shown = stata("generate above = z1 + z2 > 0\ncapture noisily logit above x z1 z2")
    assert "predicted perfectly by z1, z2," in shown


def test_a_fit_that_was_cut_short_is_not_called_separated(stata, data):
    assert "still changing" in stata("capture noisily nbreg counts x d, iterate(1)")
    assert stata.value("e(warnings)") == "not_converged"


@pytest.mark.parametrize("model", ["logit", "probit", "poisson"])
def test_few_events(stata, data, model):
    assert "only 12 events for 2 coefficients" in stata(f"generate few = _n < 13\n{model} few x d")
    assert "Note" not in stata(f"{model} few x d [fweight = 2]")


@pytest.mark.parametrize("estimator", ["ra", "nnmatch"])
def test_treatment_groups_that_lie_apart(stata, data, estimator):
    shown = stata(f"generate q = hit + z1 / 100\nteffects {estimator} (y x q) (hit)")
    assert "range of q" in shown


@pytest.mark.parametrize(
    "model",
    [
        "nnmatch (y x d) (hit) {}, biasadj(x) ematch(level) nneighbor(2)",
        "psmatch (y) (hit x d) {}, atet",
    ],
)
def test_matching_with_frequency_weights_is_that_of_the_expanded_data(stata, data, model):
    def results(weight):
        balance = stata(f"quietly teffects {model.format(weight)}\ntebalance summarize")
        return balance, pytest.approx([stata.matrix(m)[0, 0] for m in ("e(b)", "e(V)")], 1e-6)

    balance, estimates = results("[fweight = f]")
    stata("expand f")
    assert (balance, estimates.expected) == results("")


def test_many_blocks_of_rows_give_the_fit_of_their_frequency_weights(stata, data):
    model = "nbreg counts x d {}, exposure(span) vce(cluster g)"
    stata(model.format("[fweight = 160]"))
    b, variance = stata.matrix("e(b)"), stata.matrix("e(V)")
    stata("expand 160\n" + model.format(""))
    assert stata.matrix("e(b)") == pytest.approx(b, 1e-7)
    assert stata.matrix("e(V)") == pytest.approx(variance, 1e-6)
