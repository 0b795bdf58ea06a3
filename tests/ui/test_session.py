import math
import os
import pickle
import subprocess
import sys

import pandas as pd
import pytest

import stcmd

pytestmark = pytest.mark.usefixtures("new_stata")


@pytest.fixture
def frame():
    dose = pd.Categorical(["low", "high", "low", "high", None], ["low", "high"])
    return pd.DataFrame({"y": [1.0, 4.0, 2.0, 7.0, math.nan], "dose": dose, "who": list("abcde")})


def test_results_come_back_as_python_values(frame):
    result = stcmd.Session(frame).run("oneway y dose, tabulate")
    assert "high" in result.text
    assert result.r["F"] == pytest.approx(6.4)
    assert result.r["ANOVA"].loc["Between groups", "SS"] == pytest.approx(16)
    assert math.isnan(result.r["ANOVA"].loc["Total", "F"])


def test_a_result_outlives_later_runs(frame):
    session = stcmd.Session(frame)
    first = session.run("regress y i.dose")
    session.run("regress y")
    assert first.e["cmd"] == "regress"
    assert list(first.e["b"].iloc[0]) == pytest.approx([0, 4, 1.5])


def test_data_go_in_and_out_as_copies(frame):
    session, before = stcmd.Session(frame), frame.copy()
    session.run("""
        forvalues i = 1/2 {
            replace y = 2 * y
        }
    """)
    back = session.data
    pd.testing.assert_frame_equal(frame, before)
    assert list(back["y"].dropna()) == [4, 16, 8, 28]
    assert list(back["dose"].cat.categories) == ["low", "high"]
    back.loc[0, "y"] = 99
    assert session.data.loc[0, "y"] == 4
    assert session.to_frame(labels=False)["dose"].dtype.kind == "f"


def test_an_error_carries_its_code_and_the_output_so_far(frame):
    session = stcmd.Session(frame)
    with pytest.raises(stcmd.StataError, match="variable dosis not found") as caught:
        session.run("display 41\nsummarize dosis\ndisplay 42")
    assert (caught.value.code, caught.value.result.text) == (111, "41\n")
    assert pickle.loads(pickle.dumps(caught.value)).code == 111
    assert session.run("display _N").text == "5\n"


def test_two_sessions_share_nothing():
    one, other, here = stcmd.Session(), stcmd.Session(), os.getcwd()
    first_draw = stcmd.Session().run("display runiform()").text
    os.mkdir("inner")
    one.run(
        "sysuse auto\nglobal g 1\nset level 80\neststo: regress mpg\ndisplay runiform()\ncd inner"
    )
    assert other.run('display _N "$g" c(level) e(N)').text == "095.\n"
    assert other.run("display runiform()").text == first_draw
    with pytest.raises(stcmd.CommandError):
        other.run("esttab est1")
    one.run("save mine")
    assert (os.getcwd(), os.listdir("inner")) == (here, ["mine.dta"])


def test_only_a_data_frame_will_do():
    with pytest.raises(TypeError, match="not dict"):
        stcmd.Session({"y": [1]})


def test_importing_the_package_loads_nothing_else():
    code = "import sys, stcmd; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert [name for name in loaded.split() if name.startswith(("stcmd", "numpy"))] == ["stcmd"]
