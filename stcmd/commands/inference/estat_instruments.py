"""estat firststage and estat weakrobust."""

import math
import textwrap

import numpy as np
from scipy.special import chdtrc, chdtri

from stcmd.commands.inference.record import FullInference, full_inference
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.data.variable import abbreviate
from stcmd.engines.inference.model import Role
from stcmd.engines.inference.weak_instruments import WEAK_F, AndersonRubin, first_stage_f
from stcmd.errors import StataError
from stcmd.estimation.instrument_checks import FORCE_NONROBUST, show_first_stage
from stcmd.estimation.models.instrumented import InstrumentedFit
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import LEVEL, NUMLIST
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_EXAMPLE = "sysuse synthetic\nxpoivregress outcome (endog = z*), controls(x*) rseed(1) nolog\n"


def _endogenous(workspace: Workspace, call: Call) -> tuple[FullInference, dict[str, int]]:
    """The record, and the place of each endogenous variable in its equations."""
    record = full_inference(
        workspace.e, call.command.name, lambda own: own.instrumented, "poivregress or xpoivregress"
    )
    roles = record.specification.roles
    return record, {c.name: j for j, c in enumerate(roles) if roles[c] == Role.ENDOGENOUS}


@command(
    "estat FIRSTstage",
    "After a fit with instruments, show their strength, and which ones the lassos chose",
    notes="After poivregress or xpoivregress, F is the robust statistic of each constructed "
    "instrument in the regression of its partialled-out variable on all of them. With resample() "
    "it is the median over the splits.",
    stores={
        "r(table)": "F, its smallest value, and the least and most instruments in a fold",
        "r(singleresults), r(mineig)": "after ivregress, the table and the Cragg-Donald statistic",
    },
    options=[Option("all", "show the statistics of each variable; always so"), FORCE_NONROBUST],
    examples=[_EXAMPLE + "estat firststage"],
)
def firststage(workspace: Workspace, call: Call) -> None:
    if isinstance(workspace.e.detail, InstrumentedFit):
        show_first_stage(workspace, call[FORCE_NONROBUST])
        return
    record, places = _endogenous(workspace, call)
    out, found, plan = workspace.out, record.found, record.specification.plan
    instruments = {column.name for column in record.specification.columns[Role.INSTRUMENT]}
    strength, choices, numbers = Table(), Table(), []
    strength.rule(64)
    strength.add(" " * 13, BAR, f"{'Robust F':>18}{'Instruments selected':>32}")
    strength.add(
        f"{'Variable':>12} ", BAR, f"{'median':>12}{'smallest':>12}{'fewest':>15}{'most':>11}"
    )
    strength.rule(13, 50)
    for name, j in places.items():
        f = [first_stage_f(each, j, found.clusters) for each in found.one_pass_equations]
        choices.add()
        choices.add(f"Instruments selected for {name}")
        counts = []
        for lasso in (lasso for lasso in record.lassos if lasso.name == name):
            chosen = [each for each in lasso.names(lasso.fit.selected) if each in instruments]
            counts.append(len(chosen))
            label = (
                f"resample {lasso.resample + 1}, " * (plan.resamples > 1)
                + f"fold {lasso.fold + 1:2}: "
            )
            label = "  " + label * (plan.method == "xpo")
            lines = textwrap.wrap(" ".join(chosen) or "(none)", max(out.linesize - len(label), 33))
            for i, line in enumerate(lines):
                choices.add(" " * len(label) if i else label, result(line))
        numbers.append([np.median(f), min(f), min(counts), max(counts)])
        cells = "".join(format_value(value, "%12.2f") for value in numbers[-1][:2])
        strength.add(
            f"{abbreviate(name, 12):>12} ", BAR, result(f"{cells}{min(counts):15}{max(counts):11}")
        )
    strength.rule(64)
    out.line()
    out.line("First stage of the constructed instruments")
    out.table(strength)
    out.line(f"An F below {WEAK_F} is commonly taken as weak.")
    out.table(choices)
    workspace.r = Results(
        {"table": Matrix.of(numbers, list(places), ["F", "F_min", "fewest", "most"])}
    )


@command(
    "estat WEAKrobust",
    "After poivregress or xpoivregress, test in a way that weak instruments do not spoil",
    options=[Option("null", "the endogenous coefficients under the hypothesis; 0", NUMLIST), LEVEL],
    notes="This is the Anderson-Rubin test on the partialled-out moments. With one endogenous "
    "variable it also gives the confidence set, which may be unbounded or in two pieces.",
    stores={
        "r(chi2), r(df), r(p)": "the test",
        "r(set)": "a row for each piece of the set; a missing limit is infinite",
        "r(set_type)": "interval, two pieces, or whole line",
    },
    examples=[_EXAMPLE + "estat weakrobust"],
)
def weakrobust(workspace: Workspace, call: Call) -> None:
    record, places = _endogenous(workspace, call)
    out, found, df = workspace.out, record.found, len(places)
    null = np.array(call.options["null"] or [0.0] * df)
    if len(null) != df or not (np.abs(null) < 1e100).all():
        raise StataError(198, f"null() needs one number for each of {' '.join(places)}")
    equations = found.one_pass_equations
    test = AndersonRubin.of(equations, min(places.values()), found.clusters)
    chi2 = test.statistic(null)
    stored: dict[str, Stored] = {"chi2": chi2, "df": df, "p": chdtrc(df, chi2)}
    out.line()
    out.line("Anderson-Rubin test, robust to weak instruments")
    out.line()
    for number, (name, value) in enumerate(zip(places, null, strict=True), 1):
        out.line(f" ({number:2})  ", result(f"{name} = {general(value)}"))
    out.line()
    out.line(f"           chi2({df:3}) =", result(format_value(chi2, "%8.2f")))
    out.line("         Prob > chi2 =", result(f"{chdtrc(df, chi2):10.4f}"))
    if df == 1:
        pieces = test.confidence_set(chdtri(1, 1 - call.level / 100))
        shape = (
            "two pieces" if pieces[1:] else "whole line" if math.isinf(pieces[0][0]) else "interval"
        )
        out.line()
        out.line(
            f"{general(call.level)}% confidence set: ", result(" U ".join(map(_interval, pieces)))
        )
        if shape != "interval":
            out.note("The set is unbounded: the instruments are too weak to confine the effect.")
        stored |= {
            "level": call.level,
            "set_type": shape,
            "set": Matrix.of(pieces, columns=["ll", "ul"]),
        }
    workspace.r = Results(stored)


def _interval(limits: tuple[float, float]) -> str:
    low, high = limits
    left = "(-inf" if math.isinf(low) else f"[{general(low)}"
    return f"{left}, +inf)" if math.isinf(high) else f"{left}, {general(high)}]"
