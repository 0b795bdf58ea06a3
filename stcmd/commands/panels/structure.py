"""The panels that xtset declared."""

from stcmd.data.dataset import Dataset
from stcmd.data.time_series import Timing
from stcmd.engines.regression.group_structure import is_nested
from stcmd.engines.regression.panels import Panels
from stcmd.errors import StataError
from stcmd.estimation.dependence import cluster_ways
from stcmd.estimation.sample import ModelSample
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import VARNAME

PANEL = Option("i", "the panel variable, in place of that of xtset", VARNAME)


def declared_panel(data: Dataset) -> str:
    if Timing.of(data).panel not in data:
        raise StataError(459, "must specify panelvar; use xtset")
    return Timing.of(data).panel


def declared_time(data: Dataset) -> str:
    if Timing.of(data).time not in data:
        raise StataError(459, "must specify timevar; use xtset")
    return Timing.of(data).time


def panel_variable(call: Call) -> str:
    return call[PANEL] or declared_panel(call.workspace.data)


def require_nested(rows: ModelSample, panels: Panels, panel: str) -> None:
    """Each panel must lie within the clusters of one of the cluster variables."""
    ways = cluster_ways(rows.vce, rows.sampling)
    if ways and not any(is_nested(panels.codes, len(panels.sizes), way) for way in ways):
        hint = f"{rows.vce.cluster} varies within {panel}; reghdfe and areg allow that"
        raise StataError(498, "panels are not nested within clusters", hint)
