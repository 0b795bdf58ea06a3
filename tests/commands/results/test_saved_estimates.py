import json
import zipfile
from pathlib import Path

import pytest

MODELS = {
    "regress outcome d1 i.d2, robust": ["regress", "lincom d1 + 2.d2", "predict p, stdp"],
    "probit y d1 x1": ["probit", "predict p"],
    "ivregress 2sls outcome (endog = z1 z2)": ["ivregress, first"],
    "lasso logit y x1-x12, rseed(1)": ["lasso", "lassoknots", "predict p, postselection"],
    "xporegress outcome d1, controls(x1-x12) xfolds(3)": [
        "xporegress",
        "lassoinfo, each",
        "lassocoef (., for(d1) xfold(2)), display(coef)",
    ],
}


@pytest.mark.parametrize("model", MODELS)
def test_a_later_run_gives_the_same_output(new_stata, model):
    first, later = new_stata(), new_stata()
    first(f"sysuse synthetic\n{model}\nestimates save model")
    later("sysuse synthetic\nestimates use model")
    commands = "\n".join([*MODELS[model], "capture noisily summarize p"])
    assert later(commands) == first(commands)


def test_esample_and_several_results(stata):
    stata("sysuse auto\nlogit foreign mpg\nestimates save both")
    shown = stata("margins")
    stata("regress mpg weight\nestimates save both, append\nestimates use both")
    assert stata.error("margins").code == 459
    assert stata("estimates esample: foreign mpg\nmargins") == shown
    assert "regress mpg weight" in stata("estimates describe using both, number(2)")
    assert stata.error("estimates save both").code == 602


@pytest.mark.parametrize(
    "index",
    [
        None,
        {"version": 2},
        {"results": [{"command": "", "estimates": {"type": "Popen", "fields": {"args": "ls"}}}]},
    ],
)
def test_other_files_are_refused(stata, index):
    Path("other.ster").write_bytes(b"*! Stata(R) estimation results file 1.01\n")
    if index:
        with zipfile.ZipFile("other.ster", "w") as archive:
            whole = {"format": "stcmd estimates", "version": 1} | index
            archive.writestr("estimates.json", json.dumps(whole))
    assert stata.error("estimates use other").code == 610
