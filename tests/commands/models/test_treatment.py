from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.spatial.distance import cdist
from statsmodels.treatment.treatment_effects import TreatmentEffect

from stcmd.resources import bundled

ESTIMATORS = [
    "teffects ra (y x d) (hit)",
    "teffects ipw (y) (hit x d), atet",
    "teffects ipwra (events x d, poisson) (hit x d, probit)",
    "teffects aipw (y x d) (level x d)",
    "teffects aipw (y x d) (hit x d), wnls",
    "teffects nnmatch (y x d) (hit), biasadj(x)",
    "teffects psmatch (y) (hit x d)",
    "teffects psmatch (y) (hit x d), atet",
    "telasso (y x d z1 z2) (hit x d z1 z2), xfolds(3) rseed(1)",
]


@pytest.mark.parametrize(
    ("ours", "theirs"), [("ra", "ra"), ("ipw", "ipw"), ("ipwra", "ipw_ra"), ("aipw", "aipw")]
)
def test_weighting_agrees_with_statsmodels(stata, frame, estimated, ours, theirs):
    # statsmodels' ipw_ra takes exactly six coefficients of the treatment.
    x, t = frame[["one", "x", "d", "z1", "w", "span"]].values, frame.hit.values.astype(int)
    outcome, treatment = (
        "y" + " x d z1 w span" * (ours != "ipw"),
        "hit" + " x d z1 w span, probit" * (ours != "ra"),
    )
    stata(f"teffects {ours} ({outcome}) ({treatment})")
    selection = sm.Probit(frame.hit.values, x).fit(disp=0)
    model = TreatmentEffect(sm.OLS(frame.y.values, x), t, results_select=selection)
    peer, (b, variance) = getattr(model, theirs)(), estimated()
    assert b[:2] == pytest.approx(peer.effect[:2], rel=1e-4)
    assert np.sqrt(variance.diagonal())[:2] == pytest.approx(peer.sd[:2], rel=1e-3)


@pytest.mark.parametrize("model", ["(hit x d, logit) (level x d)", "(events x, poisson) (hit d)"])
def test_the_variance_is_that_of_the_influence_of_each_row(stata, frame, model):
    """A weight's derivative is a row's influence, which owes nothing to the moments' Jacobian."""
    stata("keep in 1/120\ngenerate double v = 1\nreplace g = mod(_n, 8)")
    line, influence = f"quietly teffects aipw {model} [pweight=v], atet vce(cluster g)", []
    for cluster in range(8):
        ends = []
        for step in (1e-3, -1e-3):
            stata(f"replace v = 1 + {step} * (g == {cluster})\n{line}")
            ends.append(stata.matrix("e(b)")[0, 0])
        influence.append((ends[0] - ends[1]) / 2e-3)
    stata(f"replace v = 1\n{line}")
    assert stata.matrix("e(V)")[0, 0] == pytest.approx(np.sum(np.square(influence)), rel=1e-4)


def test_matching_with_ties_agrees_with_a_plain_search(stata, frame):
    stata("replace x = round(x)")
    stata("teffects nnmatch (y x f) (hit), nneighbor(2) ematch(level) generate(m)")
    x, y, t = np.c_[stata.column("x"), frame.f], frame.y.values, frame.hit.values
    distances = cdist(x, x, "mahalanobis", VI=np.linalg.inv(np.cov(x.T))).round(9)
    distances[frame.level.values[:, None] != frame.level.values] = np.inf

    def nearest(allowed, count):
        own = np.where(allowed, distances, np.inf)
        return own <= np.sort(own)[:, [count - 1]]

    matches, alike = nearest(t[:, None] != t, 2), nearest(t[:, None] == t, 3)
    shares = matches / matches.sum(axis=1, keepdims=True)
    effects, uses = (2 * t - 1) * (y - shares @ y), shares.sum(axis=0)
    noise = np.array([y[own].var(ddof=1) for own in alike])
    total = len(y) * effects.var() + noise @ (uses**2 + 2 * uses - (shares**2).sum(axis=0))
    assert stata.matrix("e(b)")[0, 0] == pytest.approx(effects.mean())
    assert stata.matrix("e(V)")[0, 0] == pytest.approx(total / len(y) ** 2)
    assert stata.column("m2").tolist() == [np.flatnonzero(own)[1] + 1 for own in matches]


@pytest.mark.parametrize("line", ESTIMATORS)
def test_units_change_nothing(stata, frame, line):
    stata(line)
    before = stata.matrix("r(table)")[2, 0]
    stata(f"replace x = (x + 2000) / 1e6\nreplace y = y * 1e-7 + 1\n{line}")
    assert stata.matrix("r(table)")[2, 0] == pytest.approx(before, rel=1e-5)


@pytest.mark.parametrize("line", ESTIMATORS)
def test_saved_effects_replay(stata, frame, line):
    stata(f"{line}\nestimates save kept")
    shown = stata(line.split()[0])
    assert stata(f"quietly regress y\nestimates use kept\n{line.split()[0]}") == shown
    assert stata.error("margins").code == 321


def test_telasso_that_keeps_every_control_is_aipw(stata, frame):
    stata("teffects aipw (y x d) (hit x d), atet")
    expected = stata.matrix("e(b)")[0, :2]
    stata("generate constant = 1\ntelasso (y (x d) constant) (hit (x d) constant), atet")
    assert stata.matrix("e(b)")[0] == pytest.approx(expected, rel=1e-6)
    stata("predict double effect, te\nregress y x d if hit\npredict double treated")
    stata("regress y x d if !hit\npredict double control")
    assert stata.column("effect") == pytest.approx(
        stata.column("treated") - stata.column("control")
    )


@pytest.mark.parametrize("line", ["teffects ipw (y)", "teffects psmatch (y)"])
def test_a_propensity_near_one_stops_the_fit_and_is_marked(stata, frame, line):
    stata("generate marker = hit & g < 3")
    error = stata.error(f"{line} (hit x marker), osample(bad)")
    assert error.message == "treatment overlap assumption has been violated"
    assert "marker" in error.hint
    assert np.array_equal(stata.column("bad"), stata.column("marker"))


def test_a_covariate_that_one_group_lacks_gets_a_note(stata, frame):
    stata("generate marker = hit & g < 3")
    assert "marker cannot be estimated" in " ".join(stata("teffects ra (y x marker) (hit)").split())


def test_balance_is_that_of_the_weighted_groups(stata, frame):
    stata("teffects ipw (y) (hit x d)\npredict double p, ps tlevel(1)\ntebalance summarize d")
    p, t, d = stata.column("p"), frame.hit.values == 1, frame.d.values
    weights = np.where(t, 1 / p, 1 / (1 - p))
    groups = [
        sm.stats.DescrStatsW(d[own], weights[own] / weights.mean(), ddof=1) for own in (t, ~t)
    ]
    difference = (groups[0].mean - groups[1].mean) / np.sqrt((groups[0].var + groups[1].var) / 2)
    expected = [difference, groups[0].var / groups[1].var]
    assert stata.matrix("r(table)")[0, [1, 3]] == pytest.approx(expected)


def test_the_sample_puts_five_estimators_in_one_table(stata):
    stata(f'run "{bundled("sample_data") / "treatment.do"}"')
    row = next(line for line in Path("effects.md").read_text().splitlines() if "Eligible" in line)
    effects = [float(cell.strip(" *\\")) for cell in row.strip("| ").split("|")[1:]]
    assert len(effects) == 5
    assert all(4 < effect < 11 for effect in effects)  # thousands of dollars


@pytest.mark.parametrize("options", ["", "atet", "selection(bic)"])
def test_telasso_with_frequencies_is_telasso_on_the_expanded_data(stata, options):
    stata("sysuse k401ksubs\nkeep in 1/900\ngenerate n = 1 + mod(_n, 3)")
    models = "telasso (nettfa inc incsq age i.fsize marr) (e401k inc age marr male)"
    found = []
    for lines in (f"{models} [fw = n], {options}", f"expand n\n{models}, {options}"):
        stata(lines)
        found.append([*stata.matrix("e(b)").ravel(), *stata.matrix("e(V)").ravel()])
        found[-1].append(stata.value("e(N)"))
        stata("tebalance summarize")
        found[-1] += [*stata.matrix("r(table)").ravel()]
    np.testing.assert_allclose(*found, rtol=1e-6)
    assert stata.error(f"{models} [fw = n], vce(cluster age)").code == 198
