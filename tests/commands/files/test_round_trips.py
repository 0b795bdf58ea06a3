"""Awkward data through every format and back. For what one cannot hold, see docs/tasks/files.md."""

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from stcmd.data.missing import MISSING, MISSING_BY_NAME

DAY = 86_400_000
LETTERED = MISSING_BY_NAME[".q"]
PIECES = [*' ,;|"\n\r\t\x01\x1aé😀<&=', "\r\n", "_x000A_", "_x005F_", "_x00", "0.", "1,2", "NA"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
NUMBERS = st.floats(-1e15, 1e15) | st.sampled_from([MISSING, LETTERED, 1.5e300, 1e-300, 0.1 + 0.2])
TIMES = st.sampled_from([MISSING, 0, 21_915 * DAY, 21_915 * DAY + 1, -DAY])
ROWS = st.lists(
    st.tuples(NUMBERS, TEXTS, TIMES, st.sampled_from([MISSING, -3, 20_000])), min_size=1
)
TEXT_IMPORT = "import delimited f, clear asdouble stringcols(2)"
TRIPS = {
    "dta": "save f, replace\nuse f",
    "old dta": "saveold f, replace version(12)\nuse f",
    "parquet": "export parquet f, replace\nimport parquet f, clear",
    "xlsx": "export excel f, replace firstrow(variables)\nimport excel f, firstrow clear",
    "commas": f"format t d %15.0g\nexport delimited f, replace\n{TEXT_IMPORT}",
    "tabs": f"format t d %15.0g\nexport delimited f, replace delimiter(tab) quote\n{TEXT_IMPORT}",
    "semicolons": f'format t d %15.0g\nexport delimited f, replace delimiter(";")\n{TEXT_IMPORT}',
}


@pytest.mark.parametrize("format", TRIPS)
@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(rows=ROWS)
@example(rows=[(MISSING, "", MISSING, MISSING), (1, "a\r\nb_x000A_", 21_915 * DAY, 3)])
def test_a_round_trip_changes_no_value(stata, format, rows):
    x, s, t, d = map(list, zip(*rows, (0.5, "last", 0, 1), strict=True))
    stata.load(x=x, s=np.array(s, dtype=object), t=t, d=d)
    stata("format t %tc\nformat d %td\n" + TRIPS[format])
    expected = {"x": x, "s": s, "t": t, "d": d}
    if format in ("parquet", "xlsx"):
        assert (".a to .z" in stata.hints) == (LETTERED in x)
        expected["x"] = [min(value, MISSING) for value in x]
    if format == "xlsx":  # a row of only spaces is blank
        kept = [min(*r[:1], *r[2:]) < MISSING or not r[1] or r[1].strip(" \t") for r in rows]
        expected = {
            n: [v for v, k in zip(c, [*kept, 1], strict=True) if k] for n, c in expected.items()
        }
    assert {v.name: v.read().tolist() for v in stata.workspace.data} == expected
