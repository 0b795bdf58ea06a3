import datetime
from pathlib import Path

import pandas as pd
import pytest

pyreadstat = pytest.importorskip("pyreadstat")


def test_an_spss_file_keeps_its_labels_and_missing_values(stata):
    day = datetime.date(1960, 1, 3)
    pyreadstat.write_sav(
        pd.DataFrame({"Q": [1, 9, None], "x": [0.1, 2, 3], "s": ["m", "f", ""], "d": [day] * 3}),
        "f.sav",
        file_label="Survey",
        column_labels={"Q": "Agrees"},
        variable_value_labels={"Q": {1: "yes", 9: "refused"}, "s": {"m": "male"}},
        missing_ranges={"Q": [9]},
    )
    assert "q 9 = .a" in stata("import spss f, case(lower)")
    stata('assert q[1] == 1 & q[2] == .a & q[3] == . & x[1] == 0.1 & d == 2 & s[2] == "f"')
    data = stata.workspace.data
    assert (data.label, data["q"].label, data["d"].format) == ("Survey", "Agrees", "%td")
    assert data.label_of(data["q"], stata.value(".a")) == "refused"
    assert "m = male" in stata("notes")
    assert stata("import spss x using f if Q == 1, clear").startswith("(1 var, 1 obs)")
    assert "import spss" in stata.error("import sas f.sav, clear").hint
    Path("f.sav").write_bytes(Path("f.sav").read_bytes()[:-30])
    assert stata.error("import spss f, clear").code == 610


def test_a_transport_file_takes_its_value_labels_from_the_file_beside_it(stata):
    pyreadstat.write_xport(
        pd.DataFrame({"SEX": [1.0, 0.0]}),
        "f.xpt",
        column_labels=["Sex"],
        variable_format={"SEX": "SEXFMT6."},
        file_format_version=5,
    )
    formats = pd.DataFrame({"FMTNAME": ["SEXFMT"], "START": ["1"], "LABEL": ["male"]})
    pyreadstat.write_xport(formats, "formats.xpf", file_format_version=5)
    stata("import sasxport5 f")
    data = stata.workspace.data
    assert stata.column("sex").tolist() == [1, 0]
    assert (data["sex"].label, data.label_of(data["sex"], 1)) == ("Sex", "male")
    stata("import sasxport5 f, clear novallabels")
    assert not stata.workspace.data.value_labels
