"""power oneway."""

import math
import re
from itertools import count

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.power.report import report
from stcmd.commands.power.study import (
    DESIGN,
    POSITIVE,
    STORES,
    Solution,
    Study,
    too_small,
    typed_lists,
)
from stcmd.engines.descriptive.power import f_power, solve_rising
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.options import integer, not_allowed
from stcmd.language.workspace import Workspace

_GROUPS = Option("NGroups", "the number of groups, if no means are given", integer(2, 10_000))
_WEIGHTS = Option(
    "GRWeights",
    "the groups' relative sizes",
    Argument("# # ...", lambda text, workspace: tuple(POSITIVE.read(text, workspace))),
)


@command(
    "power oneway",
    "The same for the F test of a one-way analysis of variance",
    usage="[m1 m2 ...]",
    options=[
        _GROUPS,
        Option("NPERGroup", "the size of each group", POSITIVE),
        _WEIGHTS,
        Option("VARMeans", "the variance of the groups' means, in place of the means", POSITIVE),
        Option("VARERRor", "the variance within groups; the default is 1", POSITIVE),
        *DESIGN,
    ],
    other_options=True,
    notes="n1(), n2() and so on give each group a size of its own.",
    stores={**STORES, "r(N_g), r(Var_m), r(Var_e)": "the number of groups, and the two variances"},
    examples=[
        "power oneway 260 289 295, varerror(4900)",
        "power oneway, n(60) ngroups(4) power(.8)",
    ],
)
def power_oneway(workspace: Workspace, call: Call) -> None:
    lists = typed_lists(call, (f"m{i}" for i in count(1)))
    for typed in call.other_options:
        if not re.fullmatch(r"n\d+", typed.name) or typed.argument is None:
            raise not_allowed(typed, call.command.options)
        lists[typed.name] = POSITIVE.read(typed.argument, workspace)
    report(call, lists, _solve)


def _numbered(study: Study, letter: str) -> list[float]:
    names = [name for name in study.given if re.fullmatch(letter + r"\d+", name)]
    if set(names) != {f"{letter}{i + 1}" for i in range(len(names))}:
        raise StataError(198, "each group needs a size: n1(), n2() and so on")
    return [study.given[f"{letter}{i + 1}"] for i in range(len(names))]


def _layout(study: Study, means: list[float]) -> tuple[Array, Array | None]:
    """The groups' relative sizes, and their sizes if those are given."""
    call, given, own = study.call, study.given, _numbered(study, "n")
    weights = call[_WEIGHTS] or ()
    counts = {len(means), len(own), len(weights), call[_GROUPS] or 0} - {0}
    if len(counts) != 1 or min(counts) < 2:
        hint = "the means, sizes, weights and ngroups() must agree on two or more"
        raise StataError(198, "the number of groups cannot be determined", hint)
    if bool(own) + ("npergroup" in given) + ("n" in given or bool(weights)) > 1:
        raise StataError(198, "only one of n(), npergroup() and n#() may be specified")
    if not call.options["nfractional"] and any(weight % 1 for weight in weights):
        raise StataError(198, "grweights() must hold whole numbers", "or add nfractional")
    shares = np.array(own or weights or [1.0] * min(counts))
    if "n" in given:
        return shares, shares * study.rounded_down(given["n"] / shares.sum())
    return shares, shares * given.get("npergroup", 1) if own or "npergroup" in given else None


def _solve(study: Study) -> Solution:
    means, between, within = (
        _numbered(study, "m"),
        study.given.get("varmeans"),
        study.given.get("varerror", 1),
    )
    if means and between:
        raise StataError(198, "only one of the means and option varmeans() may be specified")
    shares, sizes = _layout(study, means)
    if means:
        between = float(np.cov(np.subtract(means, means[0]), aweights=shares, ddof=0))
    unknown, groups, ratio = (
        study.unknown(sizes is not None, between),
        len(shares),
        (between or 0) / within,
    )

    def power_at(n: float, ratio: float) -> float:
        return f_power(n * ratio, groups - 1, n - groups, study.alpha)

    if sizes is None:
        needed = solve_rising(lambda n: power_at(n, ratio), study.power, groups + 1)
        sizes = shares * study.rounded_up(needed / shares.sum())
    total = float(sizes.sum())
    if total <= groups or not sizes.all():
        raise too_small()
    if unknown == "effect":
        ratio = solve_rising(lambda ratio: power_at(total, ratio), study.power, 0)
    each = {f"N{i}": size for i, size in enumerate(sizes.tolist(), 1)}
    shown = {"N_avg": total / groups, **each} if np.ptp(sizes) else {"N_per_group": sizes[0]}
    effect = {
        "delta": math.sqrt(ratio),
        "N_g": groups,
        **{f"m{i}": m for i, m in enumerate(means, 1)},
    }
    return Solution(
        "one-way ANOVA",
        ["F test for group effect", "H0: delta = 0  versus  Ha: delta != 0"],
        unknown,
        study.alpha,
        power_at(total, ratio) if unknown == "power" else study.power,
        {"N": study.given.get("n", total), **shown},
        effect | {"Var_m": ratio * within, "Var_e": within},
        {"size": ("N", *shown), "power": ("power",), "effect": ("delta", "Var_m")}[unknown],
        "between-group variance",
        {**each, "N_a": total, "N_avg": total / groups, "power_a": power_at(total, ratio)},
    )
