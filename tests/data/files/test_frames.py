import datetime

import numpy as np
import pandas as pd

from stcmd.data.files.frames import from_frame, to_frame
from stcmd.data.missing import MISSING


def test_every_kind_of_column_comes_in():
    frame = pd.DataFrame(
        {
            "log wage": [1.5, np.nan],
            "flag": pd.array([True, None], "boolean"),
            "count": pd.array([None, 300], "Int64"),
            "id": [2**60 + 1, 5],
            "kind": pd.Categorical(["b", None], ["a", "b"]),
            "year": pd.Categorical([2001, 2003]),
            "day": [datetime.date(1960, 1, 3), None],
            "time": pd.to_datetime(["1960-01-01 00:00:01", None]).tz_localize("Etc/GMT+5"),
            2019: ["x", None],
        },
        index=pd.Index([7, 8], name="person"),
    )
    data = from_frame(frame)
    assert {v.name: v.read().tolist() for v in data} == {
        "person": [7, 8],
        "log_wage": [1.5, MISSING],
        "flag": [1, MISSING],
        "count": [MISSING, 300],
        "id": [str(2**60 + 1), "5"],
        "kind": [1, MISSING],
        "year": [2001, 2003],
        "day": [2, MISSING],
        "time": [1000, MISSING],
        "_2019": ["x", ""],
    }
    assert data["log_wage"].label == "log wage"
    assert (data["day"].format, data["time"].format) == ("%td", "%tc")
    assert data.value_labels == {"kind": {0: "a", 1: "b"}}


def test_frames_and_data_share_no_memory():
    frame = pd.DataFrame({"x": [1.5, 2.5]})
    data = from_frame(frame)
    assert not np.shares_memory(data["x"].values, frame["x"].to_numpy())
    assert not np.shares_memory(data["x"].values, to_frame(data)["x"].to_numpy())


def test_labels_and_dates_go_out():
    data = from_frame(
        pd.DataFrame({"g": pd.Categorical(["a", "b", None]), "t": pd.date_range("2020", periods=3)})
    )
    data.value_labels["g"] = {0.0: "same", 1.0: "same"}
    frame = to_frame(data)
    assert frame["g"].cat.categories.tolist() == ["same (0)", "same (1)"]
    assert frame["g"].isna().tolist() == [False, False, True]
    assert frame["t"][2] == pd.Timestamp("2020-01-03")
    np.testing.assert_array_equal(to_frame(data, labels=False)["g"], [0, 1, np.nan])
