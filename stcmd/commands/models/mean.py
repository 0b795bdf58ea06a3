"""mean, total and ratio."""

import re
from dataclasses import replace

import numpy as np

from stcmd.commands.models.subgroups import (
    SUBGROUP_STORES,
    SUBGROUP_SYNTAX,
    Subgroups,
    show_subgroups,
    subgroup_options,
)
from stcmd.data.factors import Column, Factor, Part
from stcmd.engines.regression.means import group_means, group_totals
from stcmd.errors import StataError
from stcmd.estimation.run import run_estimator
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.parsing.varlists import parse_terms, parse_varlist
from stcmd.language.workspace import Workspace

_RATIO = re.compile(r"\s*(?:([^\W\d]\w*)\s*:)?\s*([^\s/:()]+)(?:\s*/\s*|\s+)([^\s/:()]+)\s*")


@command(
    "mean",
    "Estimate means, with standard errors and confidence intervals",
    SUBGROUP_SYNTAX,
    weights=("fweight", "aweight", "iweight", "pweight"),
    options=subgroup_options(),
    notes="Only observations that are complete in all the variables count. "
    "After over(), a mean is named as in _b[c.mpg@1.foreign].",
    stores={**SUBGROUP_STORES, "e(sd)": "the standard deviation behind each mean"},
    examples=["sysuse auto\nmean mpg, over(foreign)\ntest c.mpg@0.foreign = c.mpg@1.foreign"],
)
def mean(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate_means, _show)


@command(
    "total",
    "Estimate totals, likewise",
    SUBGROUP_SYNTAX,
    options=subgroup_options(),
    notes="The sizes of the groups of over() count as fixed, except with pweights or clusters.",
    examples=["sysuse auto\ntotal price, over(foreign)"],
)
def total(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate_totals, _show)


@command(
    "ratio",
    "Estimate ratios of totals, likewise",
    SUBGROUP_SYNTAX,
    usage="[name:] varname / varname | ([name:] varname / varname) ...",
    options=subgroup_options("linearized"),
    examples=["sysuse auto\nratio (cost: price/weight), over(foreign)"],
)
def ratio(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate_ratios, _show)


def _show(workspace: Workspace, call: Call) -> None:
    names, variables = (workspace.e.macros.get(key, "").split() for key in ("namelist", "varlist"))
    ratios = zip(names, variables[::2], variables[1::2], strict=False)
    show_subgroups(call, [f"{name:>13}: {top}/{bottom}" for name, top, bottom in ratios])


def _estimate_means(workspace: Workspace, call: Call) -> None:
    terms = parse_terms(call.arguments.body, workspace.data)
    groups = Subgroups.of(call, terms)
    columns, values = groups.quantities(terms)
    found = group_means(values, groups.codes, groups.rows.sampling, groups.linearised)
    groups.post(columns, found.means, found.variance, {"sd": found.deviations, "_N": found.counts})


def _estimate_totals(workspace: Workspace, call: Call) -> None:
    terms = parse_terms(call.arguments.body, workspace.data)
    groups = Subgroups.of(call, terms)
    if not groups.rows.sampling.replicated:  # a total needs the weights as they were given
        groups = replace(groups, rows=replace(groups.rows, normalised=False))
    columns, values = groups.quantities(terms)
    totals, variance, counts = group_totals(
        values, groups.codes, groups.rows.sampling, groups.linearised
    )
    groups.post(columns, totals, variance, {"_N": counts})


def _estimate_ratios(workspace: Workspace, call: Call) -> None:
    text, names, variables = call.arguments.body, [], []
    for i, part in enumerate(
        re.split(r"\)\s*\(", text[1:-1]) if text[0] + text[-1] == "()" else [text], 1
    ):
        found = _RATIO.fullmatch(part)
        pair = parse_varlist(f"{found[2]} {found[3]}", workspace.data) if found else []
        if not found or len(pair) != 2 or found[1] in names:
            raise StataError(198, "invalid ratio specification", "write (name: y/x)", part)
        names.append(found[1] or f"_ratio_{i}")
        variables += pair
    groups = Subgroups.of(call, [(Factor(name),) for name in variables], "linearized")
    values = np.array([groups.quantities([(Factor(name),)])[1][0] for name in variables])
    sampling, codes = groups.rows.sampling, groups.codes
    sums = np.array([np.bincount(codes, sampling.weights * each) for each in values])
    sizes = np.array([np.bincount(codes, sampling.weights * abs(each)) for each in values[1::2]])
    if (abs(sums[1::2]) <= 1e-14 * sizes).any():
        raise StataError(459, "the denominator of a ratio sums to zero")
    ratios, scale = sums[::2] / sums[1::2], np.bincount(codes, sampling.weights) / sums[1::2]
    scores = (values[::2] - ratios[:, codes] * values[1::2]) * scale[:, codes]
    spread = group_means(scores, codes, sampling, linearised=True)
    more = {"namelist": " ".join(names), "varlist": " ".join(variables)}
    more["vcetype"] = groups.rows.vce.title or "Linearized"
    columns = [Column((Part(name),)) for name in names]
    groups.post(columns, ratios.ravel(), spread.variance, {"_N": spread.counts}, more)
