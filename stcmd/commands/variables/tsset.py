"""tsset and xtset."""

from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value, general, parse_format
from stcmd.data.grouping import sort_by
from stcmd.data.missing import MISSING
from stcmd.data.time_series import Timing, repeated_times
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.parsing.options import FORMAT, raw
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

# By the kind of format: the option that sets it, and the name of one period.
_UNITS = {
    "tc": ("Clocktime", "millisecond"),
    "td": ("Daily", "day"),
    "tw": ("Weekly", "week"),
    "tm": ("Monthly", "month"),
    "tq": ("Quarterly", "quarter"),
    "th": ("Halfyearly", "halfyear"),
    "ty": ("Yearly", "year"),
    "tg": ("Generic", "unit"),
}
_CLOCK_LENGTHS = {
    "week": 604_800_000,
    "day": 86_400_000,
    "hour": 3_600_000,
    "minute": 60_000,
    "second": 1000,
}
_CHARACTERISTICS = ("_TStvar", "_TSpanel", "_TSdelta", "_TSitrvl", "tis", "iis")
_SYNTAX: Syntax = {
    "varlist": Varlist(0, 2),
    "options": [
        *(
            Option(option, f"give the time variable the format %{kind}")
            for kind, (option, _) in _UNITS.items()
        ),
        Option("Format", "give the time variable this format", FORMAT),
        Option("DELta", "the step between periods, as in delta(5) or delta(1 hour)", raw("step")),
        Option("noQuery", "do not show the settings"),
        Option("clear", "forget the settings"),
    ],
    "notes": "Afterwards L.x, F.x, D.x and S.x are the lag, lead, difference and seasonal "
    "difference of x, in expressions and in the variable lists of models; L(1/3).x is three lags. "
    "They follow the time variable, so a gap gives a missing value. Typed alone, the command "
    "shows the settings and sorts the data by them.",
    "stores": {
        "r(timevar), r(panelvar)": "the variables",
        "r(tmin), r(tmax), r(imin), r(imax)": "their ranges",
        "r(tdelta)": "the step between periods",
        "r(gaps)": "1 if there are gaps",
        "r(balanced)": "how balanced the panels are",
    },
}


@command(
    "tsset",
    "Declare the time variable, and perhaps the panel variable",
    usage="[[panelvar] timevar]",
    examples=["sysuse auto\ngenerate t = _n\ntsset t\ngenerate change = D.price"],
    shared=_SYNTAX,
)
@command(
    "xtset",
    "Declare the panel variable, and perhaps the time variable",
    usage="[panelvar [timevar]]",
    examples=[
        "sysuse auto\nbysort foreign: generate t = _n\nxtset foreign t\ngenerate p = L.price"
    ],
    shared=_SYNTAX,
)
def declare(workspace: Workspace, call: Call) -> None:
    data, panels_first = workspace.data, call.command.name == "xtset"
    settings = [name for name, value in call.options.items() if value and name != "noquery"]
    if call.options["clear"]:
        if call.varlist or len(settings) > 1:
            raise StataError(198, "option clear must be given alone")
        _record(data, Timing())
        return
    if call.varlist:
        names = [*call.varlist, ""][:2] if panels_first else ["", *call.varlist][-2:]
        timing = Timing(time=names[1], panel=names[0])
    else:
        timing = Timing.of(data)
        if panels_first and not timing.panel:
            raise StataError(459, "panel variable not set; use xtset varname ...")
        if not panels_first and not timing.time:
            raise StataError(111, "time variable not set, use tsset varname ...")
    if settings and not timing.time:
        raise StataError(198, f"option {settings[0]} needs a time variable")
    keys = [name for name in (timing.panel, timing.time) if name]
    for name in keys:
        _check_whole(data, name, "time" if name == timing.time else "panel")
    if timing.time:
        _set_format(data, timing.time, call)
    if call.options["delta"] is not None:
        timing = replace(
            timing, delta=_delta(workspace, call.options["delta"], _kind(data, timing))
        )
    sort_by(data, keys)
    found = _summary(data, timing)
    workspace.r = Results(found | {"gaps": min(found["gaps"], 1)} if timing.time else found)
    _record(data, timing)
    if not call.options["noquery"]:
        _report(workspace, found)


def _check_whole(data: Dataset, name: str, role: str) -> None:
    if data[name].is_string:
        message = f"string variables not allowed in varlist;\n{name} is a string variable"
        raise StataError(109, message, data[name].why_not_numeric(), name)
    values = data[name].doubles()
    if (values != np.trunc(values)).any():
        raise StataError(451, f"{role} variable must contain only integer values", culprit=name)


def _set_format(data: Dataset, time: str, call: Call) -> None:
    formats = [f"%{kind}" for kind, (option, _) in _UNITS.items() if call.options[option.lower()]]
    formats += filter(None, [call.options["format"]])
    if len(formats) > 1:
        raise StataError(198, "only one unit or format may be given")
    if formats:
        format_value(0.0, formats[0])  # refuses a string format
        data.put(replace(data[time], format=formats[0]))


def _kind(data: Dataset, timing: Timing) -> str:
    kind = parse_format(data[timing.time].format).kind.lower()
    return kind if kind in _UNITS else "tg"


def _delta(workspace: Workspace, typed: str, kind: str) -> float:
    lengths = (
        _CLOCK_LENGTHS
        if kind == "tc"
        else {_UNITS[kind][1]: 1, "week": 7 if kind == "td" else kind == "tw"}
    )
    number, _, word = typed.rpartition(" ")
    length = lengths.get(word.removesuffix("s")) if number else None
    delta = (
        evaluate_number(workspace, number) * length if length else evaluate_number(workspace, typed)
    )
    if not 1 <= delta < 2**53 or delta != int(delta):
        raise StataError(
            198, "option delta() incorrectly specified", "it takes a whole number of periods"
        )
    return delta


def _delta_text(delta: float, kind: str) -> str:
    unit = _UNITS[kind][1]
    if kind == "tc":
        fitting = (
            name
            for name, length in _CLOCK_LENGTHS.items()
            if name != "week" and delta % length == 0
        )
        unit = next(fitting, "second")
        delta /= _CLOCK_LENGTHS[unit]
    return f"{general(delta, 12)} {unit}{'' if delta == 1 else 's'}"


def _record(data: Dataset, timing: Timing) -> None:
    old = data.characteristics.get("_dta", {})
    notes = {name: text for name, text in old.items() if name not in _CHARACTERISTICS}
    if timing.time:
        delta = format_value(timing.delta, "%21x")
        notes |= {"_TStvar": timing.time, "tis": timing.time, "_TSdelta": delta, "_TSitrvl": "1"}
    if timing.panel:
        notes |= {"_TSpanel": timing.panel, "iis": timing.panel}
    data.characteristics["_dta"] = notes


def _summary(data: Dataset, timing: Timing) -> dict[str, Any]:
    """The stored results, from sorted data. `gaps` is still their number."""
    panels = data[timing.panel].doubles() if timing.panel else np.zeros(data.nobs)
    times = data[timing.time].doubles() if timing.time else np.zeros(data.nobs)
    usable = (panels < MISSING) & (times < MISSING)
    if not usable.any():
        raise StataError(2000, "no observations")
    panels, times = panels[usable], times[usable]
    found: dict[str, Any] = {}
    if timing.panel:
        found |= {"imin": panels[0], "imax": panels[-1], "panelvar": timing.panel}
        found["balanced"] = _balance(panels, times if timing.time else None)
    if timing.time:
        steps = np.diff(times)[panels[1:] == panels[:-1]]
        if (steps == 0).any():
            raise repeated_times(bool(timing.panel))
        if (steps < timing.delta).any():
            raise StataError(451, "time values with period less than delta() found")
        kind, format = _kind(data, timing), data[timing.time].format
        found |= {"tmin": times.min(), "tmax": times.max(), "tdelta": timing.delta}
        found |= {
            "gaps": float(np.count_nonzero(steps > timing.delta)),
            "timevar": timing.time,
            "tmins": format_value(times.min(), format).strip(),
            "tmaxs": format_value(times.max(), format).strip(),
            "tdeltas": _delta_text(timing.delta, kind),
            "tsfmt": format,
            "unit1": kind[1] if format.startswith("%t") else ".",
            "unit": _UNITS[kind][0].lower().removesuffix("time") if format.startswith("%t") else "",
        }
    return found


def _balance(panels: Array, times: Array | None) -> str:
    sizes = np.unique(panels, return_counts=True)[1]
    if sizes.min() != sizes.max():
        return "unbalanced"
    if times is None:
        return "balanced"
    table = times.reshape(len(sizes), -1)
    return "strongly balanced" if (table == table[0]).all() else "weakly balanced"


def _report(workspace: Workspace, found: dict[str, Any]) -> None:
    out = workspace.out
    out.line()
    indent = " " * ("panelvar" in found)
    if "panelvar" in found:
        out.line("Panel variable: ", result(f"{found['panelvar']} ({found['balanced']})"))
    if "timevar" in found:
        gaps = {0: "", 1: ", but with a gap"}.get(found["gaps"], ", but with gaps")
        span = f"{found['timevar']}, {found['tmins']} to {found['tmaxs']}{gaps}"
        out.line(f"{indent}Time variable: ", result(span))
        out.line(f"{indent}        Delta: ", result(found["tdeltas"]))
