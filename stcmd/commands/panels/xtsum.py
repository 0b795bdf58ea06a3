"""xtsum: the variation of variables between and within panels."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.panels.structure import PANEL, panel_variable
from stcmd.data.formats import general
from stcmd.data.variable import abbreviate
from stcmd.engines.regression.panels import Panels
from stcmd.estimation.dependence import cells_of
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Varlist
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_PARTS = {"overall": "", "between": "_b", "within": "_w"}


@command(
    "xtsum",
    "Summarise variables overall, between panels and within them",
    varlist=Varlist(all_by_default=True, time_series=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[PANEL],
    notes="Between describes the panels' means. Within describes each value less its panel's mean, "
    "plus the overall mean.",
    stores={
        "r(N), r(n), r(Tbar)": "observations, panels, and their ratio, for the last variable",
        "r(mean), r(sd), r(min), r(max)": "overall; r(sd_b), r(sd_w) and so on between and within",
    },
    examples=["sysuse auto\nxtset turn\nxtsum price mpg"],
)
def xtsum(workspace: Workspace, call: Call) -> None:
    data, panel, table = workspace.data, panel_variable(call), Table()
    headings = f"{'Mean':>10}{'Std. dev.':>12}{'Min':>10}{'Max':>11} "
    table.add("Variable".ljust(17), BAR, headings, BAR, "    Observations")
    table.rule(17, 44, 16)
    for number, name in enumerate(call.varlist):
        rows = np.flatnonzero(call.sample([name, panel]).mask & (not data[name].is_string))
        values = data[name].doubles(rows) if len(rows) else np.empty(0)
        panels = Panels(cells_of(panel, data, rows).codes)
        stored = _statistics(values, panels)
        balanced = len(rows) and panels.sizes.min() == panels.sizes.max()
        counts = (("N", "N"), ("n", "n"), ("T" if balanced else "T-bar", "Tbar"))
        if number:
            table.add(" " * 17, BAR, " " * 44, BAR)
        for (part, ending), (label, key) in zip(_PARTS.items(), counts, strict=True):
            stub, mean = ("", "") if ending else (abbreviate(name, 8), general(stored["mean"]))
            cells = "".join(general(stored[own + ending]).rjust(11) for own in ("sd", "min", "max"))
            count = general(stored[key], 8) if key == "Tbar" else f"{stored[key]:.0f}"
            right = (f"{label:>6} =", result(count.rjust(8)))
            table.add(f"{stub:<9}{part:<8}", BAR, result(f"{mean:>10}{cells} "), BAR, *right)
        workspace.r = Results(stored)
    workspace.out.line()
    workspace.out.table(table)


def _statistics(values: Array, panels: Panels) -> dict[str, float]:
    count = len(values)
    mean = float(values.mean()) if count else np.nan
    means = panels.means(values - mean) + mean
    stored = {"N": count, "n": len(means), "Tbar": count / len(means) if count else np.nan}
    parts = (values, means, values - means[panels.codes] + mean)
    for ending, own in zip(_PARTS.values(), parts, strict=True):
        low, high = (own.min(), own.max()) if count else (np.nan, np.nan)
        is_constant = high - low <= 1e-14 * np.abs(values).max(initial=0)  # but for rounding
        spread = np.nan if len(own) < 2 else 0.0 if is_constant else own.std(ddof=1)
        stored |= {f"sd{ending}": spread, f"min{ending}": low, f"max{ending}": high}
    return stored | {"mean": mean}
