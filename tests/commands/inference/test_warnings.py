import json

import numpy as np
import pytest

from stcmd.engines.inference.centring import choose_form
from stcmd.engines.inference.model import Inference, Plan
from stcmd.engines.inference.moments import Estimate
from stcmd.ui.json_results import results_as_json


def keys(stata):
    return stata.workspace.e.macros.get("warnings", "").split()


def test_log_income(stata):
    model = "xpologit p401k li, controls(age agesq marr male fsize pira) rseed(1)"
    shown = stata(f"sysuse k401ksubs\ngenerate li = ln(inc * 1000)\n{model}")
    assert stata.matrix("r(table)")[:2, 0] == pytest.approx([3.24, 0.169], abs=0.003)
    assert "measured from their means" in shown and keys(stata) == ["centered"]
    assert "measured from" not in stata(f"{model} center") and not keys(stata)


def test_nocenter_keeps_stata_s_form_and_says_when_that_matters(stata, made):
    model = "xpologit yb d1, controls(x*) rseed(1)"
    stata(model)
    default = stata.value("_b[d1]")
    stata(f"{model} nocenter")
    assert stata.value("_b[d1]") == default and not keys(stata)
    stata(f"{model} center")
    centred = stata.value("_b[d1]")
    assert centred != default
    shown = stata(f"replace d1 = d1 + 25\n{model} nocenter")
    assert "off_center" in keys(stata) and f"{centred:.4g}" in shown
    assert stata.error(f"replace d1 = d1 + 2000\n{model} nocenter").code == 430


@pytest.mark.parametrize(
    ("b", "error", "agrees"), [(0.199, 1.099, True), (0.201, 1, False), (0, 0.899, False)]
)
def test_how_close_the_two_forms_must_be(b, error, agrees):
    centred, raw = (
        Inference(Estimate(np.array([5.0, slope]), np.diag([1, se**2])), (), None, None)
        for slope, se in ((0, 1), (b, error))
    )
    assert (choose_form(Plan("po"), centred, raw) is raw) == agrees


@pytest.mark.parametrize(
    ("model", "rare", "least"),
    [
        ("dslogit e d1", "_n <= {}", 10),
        ("xpologit e d1", "_n > {}", 10),
        ("pologit e d1 d2", "_n <= {}", 20),
        ("popoisson e d1", "3 * (_n <= {})", 10),
    ],
)
def test_few_events(stata, made, model, rare, least):
    stata("generate e = 0")
    for count in (least - 1, least):
        stata(f"replace e = {rare.format(count)}\n{model}, controls(x*) rseed(1)")
        assert ("few_events" in keys(stata)) == (count < least)


@pytest.mark.parametrize("count", [19, 20])
def test_few_clusters(stata, made, count):
    stata(f"replace g = mod(_n, {count})\ndsregress y d1, controls(x*) vce(cluster g)")
    assert ("few_clusters" in keys(stata)) == (count < 20)


@pytest.mark.parametrize(
    "model",
    [
        "lasso linear y x*, selection(cv, gridminok) {}",
        "poregress y d1, controls(x*) lasso(y, selection(bic, gridminok) {})",
    ],
)
def test_a_lambda_at_the_end_of_its_grid(stata, made, model):
    shown = stata("set seed 1\n" + model.format("grid(5, ratio(0.5))"))
    assert keys(stata) == ["grid_edge"] and "lambda selected for y is the smallest" in shown
    stata(model.format(""))
    assert not keys(stata)


def test_dml1_names_dml2_when_the_two_differ(stata, made):
    warned = []
    for folds in (2, 3, 5, 8, 12, 20, 40):
        model = f"xporegress y d1, controls(x*) xfolds({folds}) rseed(1)"
        stata(model)
        b, error = stata.value("_b[d1]"), stata.value("_se[d1]")
        stata(f"{model} technique(dml1)")
        warned.append("small_folds" in keys(stata))
        assert warned[-1] == (abs(stata.value("_b[d1]") - b) > 0.2 * error)
    assert set(warned) == {True, False}


def test_scripts_see_the_keys_when_the_notes_are_silent(stata, made):
    model = "poregress y d1 if g < 10, controls(x*) vce(cluster g)"
    assert "There are only 10 clusters" in stata(model)
    for silent in (f"quietly {model}", f"set advice off\n{model}", "poregress"):
        assert "There are only" not in stata(silent)
        assert "few_clusters" in json.loads(results_as_json(stata.workspace))["e"]["warnings"]
