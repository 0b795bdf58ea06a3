"""No estimate may depend on a variable's zero or units, on column order, or on a 0/1 coding."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

ROWS = 400
CONTROLS, INSTRUMENTS = ["x1", "x2", "x3", "x4", "x5", "x6", "dummy"], ["z1", "z2", "z3"]
OUTCOMES = {"regress": "y", "logit": "yb", "poisson": "yc"}
LASSO_OPTIONS = {"ds": "", "po": "center", "xpo": "center xfolds(3)"}


def inference(method, model):
    options = LASSO_OPTIONS[method]
    if model.endswith("regress"):
        options = options.replace("center", "")
    head = "y t (d = {z})" if model == "ivregress" else f"{OUTCOMES[model]} d t"
    return f"{method}{model} {head}, controls({{x}}) rseed(1) {options}"


MODELS = [
    "regress y d t {x}",
    "regress y d t {x}, vce(cluster g)",
    "logit yb d t {x}",
    "logistic yb d t {x}, vce(robust)",
    "probit yb d t {x}",
    "poisson yc d t {x}, vce(robust)",
    "ivregress 2sls y t {x} (d = {z}), vce(robust)",
    *(inference(method, model) for method in LASSO_OPTIONS for model in OUTCOMES),
    *(inference(method, "ivregress") for method in ("po", "xpo")),
    inference("xpo", "logit") + " vce(cluster g) small",
    inference("xpo", "ivregress") + " vce(cluster g) clusterfolds",
    inference("po", "regress") + " selection(cv)",
    inference("po", "poisson") + " selection(cv)",
    inference("ds", "regress") + " sqrtlasso",
    *(
        f"{command} d t {{x}}, selection({selection}) rseed(1)"
        for command in ("lasso linear y", "lasso logit yb", "lasso poisson yc", "sqrtlasso y")
        for selection in ("plugin", "cv", "bic, alllambdas")
    ),
    "lasso linear y d t {x}, selection(adaptive) rseed(1)",
]


def drawn(seed):
    rng = np.random.default_rng(seed)
    x, z, (u, v) = (rng.normal(size=(count, ROWS)) for count in (6, 3, 2))
    x[1:] += 0.7 * x[:-1]
    dummy, t = rng.integers(0, 2, (2, ROWS)) * 1.0
    d = 0.6 * x[0] + dummy + 0.7 * (z[0] + z[1]) + 0.5 * u + v
    index = 0.5 * d + 1.4 * t + 0.7 * x[0] - 0.8 * x[3] + dummy - 1.5
    outcomes = {
        "y": index + u,
        "yb": (rng.logistic(size=ROWS) < index) * 1.0,
        "yc": rng.poisson(np.exp(index / 2)) * 1.0,
    }
    named = dict(zip(CONTROLS + INSTRUMENTS, [*x, dummy, *z], strict=True))
    return {**outcomes, "d": d, "t": t, "g": np.arange(ROWS) % 80, **named}


def effects(stata, model, columns, order=1):
    """The coefficients of d and t in the first row, and any standard errors in the second."""
    stata.load(**columns)
    stata(model.format(x=" ".join(CONTROLS[::order]), z=" ".join(INSTRUMENTS[::order])))
    kinds = ["_b", "_se"] if "V" in stata.workspace.e.matrices else ["_b"]
    return np.array([[stata.value(f"{kind}[{name}]") for name in "dt"] for kind in kinds])


@pytest.mark.parametrize(("seed", "model"), list(enumerate(MODELS)))
def test_estimates_follow_a_change_of_variables(stata, seed, model):
    columns, rng = drawn(seed), np.random.default_rng(seed)
    expected, regressors = effects(stata, model, columns), ["d", "t", *CONTROLS, *INSTRUMENTS]

    def check(what, changed, factors=1.0, order=1):
        found = effects(stata, model, columns | changed, order)
        # Iterations stop at a tolerance, and an adaptive lasso builds on where they stopped.
        assert_allclose(found[0], expected[0] * factors, rtol=2e-5, err_msg=what)
        assert_allclose(found[1:], expected[1:] * np.abs(factors), rtol=2e-5, err_msg=what)

    check("shift", {n: columns[n] + rng.choice([15, -2000, 22_000]) for n in [*regressors, "y"]})
    units = {name: 10.0 ** rng.integers(-8, 9) for name in regressors}
    check(
        "units", {n: columns[n] * units[n] for n in units}, 1 / np.array([units[n] for n in "dt"])
    )
    if not model.startswith("sqrtlasso") or "plugin" in model:  # Stata's sweep depends on it
        check("order", {}, order=-1)
    check("coding", {n: 1 - columns[n] for n in ("t", "dummy")}, np.array([1, -1]))
    if " yb " in model:
        check("outcome's coding", {"yb": 1 - columns["yb"]}, -1.0)
    else:
        for unit in (1e-9, 1e9):
            changed = {name: columns[name] * unit for name in ("y", "yc")}
            if " y " in model:
                check(f"outcome times {unit}", changed, unit)
            elif "bic" not in model:  # a Poisson likelihood takes the outcome as a count
                check(f"rate times {unit}", changed)


@pytest.mark.parametrize("command", ["pologit yb", "xpologit yb", "popoisson yc", "xpopoisson yc"])
def test_by_default_the_zero_moves_an_estimate_by_a_fraction_of_its_error(stata, command):
    columns, model = drawn(1), f"{command} d t, controls({{x}}) rseed(1)"
    b, errors = effects(stata, f"{model} center", columns)
    for shift in (0, 3, 15, 2000, 1e6):
        found = effects(stata, model, columns | {"d": columns["d"] + shift})
        assert (np.abs(found[0] - b) <= 0.2 * errors).all()
        assert_allclose(found[1], errors, rtol=0.1)


@pytest.mark.parametrize(("shift", "unit"), [(22_000, 1), (0, 1e-9), (-1e9, 1e6)])
def test_means_analyses_of_variance_and_unit_free_smooths(stata, shift, unit):
    def results(columns):
        stata.load(**columns)
        stata("oneway y t\nscalar F = r(F)\nmean y")
        stata("lpoly y d, degree(1) unitfree generate(grid fit) se(error) nograph")
        spreads = [stata.value("r(bwidth)"), stata.value("_se[y]"), *stata.column("error")[5:45]]
        levels = [stata.value("_b[y]"), *stata.column("fit")[5:45]]
        return stata.value("scalar(F)"), np.array(spreads), np.array(levels)

    columns = drawn(0)
    f, spreads, levels = results(columns)
    moved = {name: columns[name] * unit + shift for name in ("y", "d")}
    found = results(columns | moved | {"t": 1 - columns["t"]})
    assert_allclose(found[0], f, rtol=1e-8)
    assert_allclose(found[1] / unit, spreads, rtol=1e-6)
    assert_allclose((found[2] - shift) / unit, levels, atol=1e-6)
