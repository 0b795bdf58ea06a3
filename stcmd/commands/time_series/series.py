"""One variable as a series over evenly spaced periods."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.time_series import Timing, lagged_rows
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.declaration import Syntax, Varlist
from stcmd.memory import require_memory
from stcmd.wording import counted

ONE_SERIES: Syntax = {
    "varlist": Varlist(1, 1, numeric=True, time_series=True),
    "qualifiers": "if in",
}
EXAMPLE = "sysuse motorcycle\ngenerate t = _n\ntsset t\n"


def periods_of(call: Call, rows: Array) -> Array:
    """Counted from the first of these rows, which must lie in one panel."""
    data, timing = call.workspace.data, Timing.of(call.workspace.data)
    lagged_rows(data, 1)
    if not len(rows):
        raise no_observations()
    if timing.panel and np.ptp(data[timing.panel].doubles(rows)):
        raise StataError(459, "sample may not include multiple panels")
    times = data[timing.time].doubles(rows)
    require_memory(8 * np.ptp(times) / timing.delta, "the series")
    return np.rint((times - times.min()) / timing.delta).astype(int)


def read_series(call: Call) -> Array:
    """With NaN in the gaps."""
    data, time = call.workspace.data, Timing.of(call.workspace.data).time
    rows = np.flatnonzero(call.sample(call.varlist + [time] * bool(time)).mask)
    periods = periods_of(call, rows)
    series = np.full(periods.max() + 1, np.nan)
    series[periods] = data[call.varlist[0]].doubles(rows)
    if np.nanmin(series) == np.nanmax(series):
        raise StataError(2000, f"{call.varlist[0]} does not vary")
    if missing := len(series) - len(rows):
        call.workspace.out.line(f"(note: time series has {counted(missing, 'missing period')})")
    return series
