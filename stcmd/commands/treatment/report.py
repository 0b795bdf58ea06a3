"""Posting and showing treatment effects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from stcmd.arrays import Array
from stcmd.commands.treatment.record import TreatmentRecord
from stcmd.commands.treatment.study import Study
from stcmd.data.factors import Column, Part
from stcmd.data.subgroups import CellColumn, ComparisonColumn
from stcmd.estimation.display import show_table, table_of_estimates
from stcmd.estimation.likelihood import Equation
from stcmd.estimation.post import post_estimates
from stcmd.estimation.sample import STORES
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import Statistic, header
from stcmd.output.text import as_line, result

AUXILIARY = Option("AEQuations", "also show the outcome and treatment models")
SYNTAX: Syntax = {
    "qualifiers": "if in",
    "by": By.EACH_GROUP,
    "stores": {
        **STORES,
        "e(n0), e(n1)": "the observations at each level of the treatment",
        "e(subcmd), e(stat), e(tvar), e(tlevels)": "the estimator, statistic and treatments",
        "e(control), e(treated)": "the control, and for atet the treated level",
    },
}
_HEAVY = 0.1  # a row's share of its treatment's weight


def post_effects(
    study: Study,
    estimates: Array,
    variance: Array,
    record: TreatmentRecord,
    about: Mapping[str, Stored],
    auxiliary: Sequence[Equation] = (),
) -> None:
    """`estimates` start with the potential-outcome means, or are the effect alone."""
    call, levels, rows = study.call, study.levels, study.rows
    columns, names, contrasts = _statistics(study)
    if len(estimates) == 1:
        columns, names, contrasts = columns[:1], names[:1], np.eye(1)
    change = block_diag(contrasts, np.eye(len(estimates) - len(contrasts)))
    counted = rows.sampling.weights if rows.sampling.replicated else None
    counts = zip(levels.values, np.bincount(study.treatment, counted), strict=True)
    command, _, estimator = call.command.name.partition(" ")
    stored: dict[str, Stored] = {
        "N": rows.sampling.nobs,
        **{f"n{value:.0f}": float(count) for value, count in counts},
        "k_levels": len(levels.values),
        "k_eq": len(set(names)) + len(auxiliary),
        "control": levels.values[0],
        "treated": levels.values[study.treated or 1],
        "cmd": command,
        "subcmd": estimator,
        "cmdline": call.line,
        "title": "Treatment-effects estimation",
        "depvar": study.outcome.variable,
        "tvar": study.assignment.variable,
        "tlevels": " ".join(f"{value:.0f}" for value in sorted(levels.values)),
        "stat": study.statistic,
        "vce": rows.vce.kind,
        **rows.stored(),
        **about,
    }
    post_estimates(
        call.workspace,
        stored,
        [*columns, *(column for each in auxiliary for column in each.columns)],
        change @ estimates,
        change @ variance @ change.T,
        rows.sample.mask,
        [*names, *(each.name for each in auxiliary for _ in each.columns)],
        record,
    )
    if record.balancing:
        advise(call.workspace, _heavy_weights(study, record.balancing.weights), "e")


def _statistics(study: Study) -> tuple[list[Column], list[str], Array]:
    """The columns, their equations, and their weights on the potential-outcome means."""
    name, (control, *others) = study.assignment.variable, map(int, study.levels.values)
    unit, labels = np.eye(len(others) + 1), study.levels.labels
    if study.statistic == "pomeans":
        cells = [CellColumn((Part(name, v),), "", (control,)) for v in (control, *others)]
        return [*cells], ["POmeans"] * len(cells), unit
    effects = [
        ComparisonColumn(
            (Part(f"r{value}vs{control}.{name}"),), "", name, f"({label} vs {labels[0]})", True
        )
        for value, label in zip(others, labels[1:], strict=True)
    ]
    names = [study.statistic.upper()] * len(effects) + ["POmean"]
    return (
        [*effects, Column((Part(name, control),))],
        names,
        np.vstack([unit[1:] - unit[0], unit[0]]),
    )


def _heavy_weights(study: Study, weights: Array) -> list[Advice]:
    counts = study.rows.sampling.weights if study.rows.sampling.replicated else 1
    for place in range(len(study.levels.values)):
        own = study.treatment == place
        share = (weights / counts)[own].max() / weights[own].sum()
        if share > _HEAVY and own.sum() > 5 / _HEAVY:
            text = (
                f"One observation has {share:.0%} of the weight {study.where(place)}, so the "
                "estimate and its standard error are unreliable. Check the overlap of the groups."
            )
            return [Advice("heavy_weights", text)]
    return []


def show_effects(
    workspace: Workspace,
    call: Call,
    models: Mapping[str, str],
    statistics: Sequence[Statistic],
    widths: tuple[int, int] = (17, 10),
) -> None:
    out = workspace.out
    out.line()
    if not call.options["noheader"]:
        left = [as_line(f"{label:<15}: ", result(text)) for label, text in models.items()]
        out.table(header([workspace.e.macros["title"], *left], statistics, *widths))
    table = replace(table_of_estimates(workspace, call), always_titled=True)
    if not call.options.get("aequations"):
        shown = slice(sum(not name.startswith(("OME", "TME")) for name in table.equations))
        table = replace(
            table,
            columns=table.columns[shown],
            equations=table.equations[shown],
            statistics=table.statistics[:, shown],
        )
    show_table(workspace, table)
