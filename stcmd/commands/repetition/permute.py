"""permute: Monte Carlo permutation tests."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value, general
from stcmd.data.grouping import Partition
from stcmd.data.matrix import Matrix
from stcmd.engines.randomness.resampling import shuffled
from stcmd.errors import StataError
from stcmd.estimation.replication.loop import (
    LOOP_OPTIONS,
    REJECT,
    SAVING,
    SEED,
    Job,
    as_stored,
    note_failures,
    results_dataset,
    show_legend,
)
from stcmd.estimation.replication.observed import Observed, observe
from stcmd.estimation.replication.posting import statistic_names
from stcmd.estimation.replication.units import STRATA
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.files.targets import save_dataset
from stcmd.language.parsing.options import LEVEL, integer, real
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import fitted
from stcmd.output.layouts.model_header import count_text, header
from stcmd.output.text import BAR, Table, result

_REPS = Option(
    "Reps", "the number of permutations; the default is 10,000", integer(1, 10**8), 10_000
)
_TOLERANCE = Option("eps", "results this close count as equal; the default is 1e-7", real(0), 1e-7)
_SIDES = {"lower": "lower", "upper": "upper", "twosided": "two-sided"}


@command(
    "permute",
    "Permutation test for any command's results",
    usage="varname [statistics] [, options]: command",
    form=Form.PREFIX,
    options=[
        _REPS,
        SEED,
        Option("rseed", "the same as seed()", integer()),
        replace(STRATA, help="permute within each group of these variables"),
        SAVING,
        REJECT,
        _TOLERANCE,
        Option("NODROP", "keep the observations outside the command's sample"),
        LEVEL,
        Option("noHeader", "leave out the header"),
        *LOOP_OPTIONS,
    ],
    notes="The variable is shuffled, and the command run again. The two-sided p-value is twice the "
    "smaller one-sided one. The intervals show only the error from the number of permutations.",
    stores={
        "r(b)": "the observed statistics",
        "r(c_lower), r(c_upper), r(n)": "results at most and at least as large, and in all",
        "r(p_lower), r(p_upper), r(p_twosided)": "p-values; r(se_p_*) and r(ci_p_*) too",
    },
    examples=["sysuse auto\npermute foreign t=r(t), reps(100) seed(1): ttest mpg, by(foreign)"],
)
def permute(workspace: Workspace, call: Call) -> None:
    data, before, options, out = workspace.data, workspace.e, call.options, workspace.out
    word, _, typed = call.arguments.body.partition(" ")
    if not word:
        raise StataError(100, "varlist required", "name the variable to permute")
    name, strata, target = data[word].name, call[STRATA] or [], call[SAVING]
    seed = options["rseed"] if call[SEED] is None else call[SEED]
    job = Job.of(workspace, call.arguments.command, options | {"seed": seed})
    observed = observe(job, typed, "_pm_", (), [name, *strata], not options["nodrop"])
    samples = _permuted(workspace, observed.sample, name, strata, call[_REPS])
    results = (
        observed.job.replicate(each, observed.statistics, observed.estimates) for each in samples
    )
    table = job.loop("Permutations", call[_REPS], results, len(observed.values))
    workspace.data, workspace.e = data, before
    if target:
        saved = as_stored(table, target.double)
        save_dataset(workspace, results_dataset(observed.statistics, saved, target.double), target)
    found = _tests(observed.values, table, call[_TOLERANCE], call.level)
    if not options["noheader"]:
        counts = [
            ("Number of observations", observed.sample.nobs),
            ("Number of permutations", len(table)),
        ]
        left = ["Monte Carlo permutation results", f"Permutation variable: {name}"]
        out.line()
        out.table(header(left, [(label, count_text(count)) for label, count in counts]))
        if not options["nolegend"]:
            show_legend(out, job.command, observed.statistics)
    out.line()
    out.table(_table(observed, found, call.level))
    out.note("c counts the results at most (lower) or at least (upper) as large as T(obs).")
    note_failures(out, int(np.isnan(table).any(axis=1).sum()), "n counts the others")
    names = statistic_names(observed.statistics)
    matrices = {key: Matrix.of(values, (), names) for key, values in found.items()}
    about = {"N": observed.sample.nobs, "n_reps": len(table), "level": call.level, "permvar": name}
    workspace.r = Results({**about, "cmd": "permute", "command": job.command, **matrices})  # type: ignore[dict-item]


def _permuted(
    workspace: Workspace, sample: Dataset, name: str, strata: list[str], count: int
) -> Iterator[Dataset]:
    """Each shuffles the one before; but a two-valued variable starts anew, from its rarer value."""
    variable, groups = sample[name], Partition.of([sample[s] for s in strata], sample.nobs)
    plans = []
    for rows in np.split(np.argsort(groups.codes, kind="stable"), np.cumsum(groups.sizes)[:-1]):
        levels, sizes = np.unique(variable.values[rows], return_counts=True)
        if len(levels) == 2:
            rows = rows[np.argsort(variable.values[rows] != levels[sizes.argmin()], kind="stable")]
        plans.append((rows, len(levels) == 2, sizes.min() if len(levels) == 2 else len(rows) - 1))
    values = variable.values
    for _ in range(count):
        previous, values, data = values, values.copy(), sample.copy()
        for rows, anew, swaps in plans:
            source = variable.values if anew else previous
            values[rows] = shuffled(workspace.random, source[rows], int(swaps))
        data.put(replace(variable, values=values))
        yield data


@np.errstate(invalid="ignore", divide="ignore")
def _tests(observed: Array, table: Array, tolerance: float, level: float) -> dict[str, Array]:
    # In units of the results' own size where that is small, lest all of them count as equal.
    slack = tolerance * np.minimum(np.nanmax(np.abs(np.vstack([table, observed])), axis=0), 1)
    n, tail = np.count_nonzero(~np.isnan(table), axis=0), (1 - level / 100) / 2
    counts = {"lower": table <= observed + slack, "upper": table >= observed - slack}
    found = {"b": observed, "n": n}
    for side, c in ((side, mask.sum(axis=0)) for side, mask in counts.items()):
        low = np.where(c > 0, special.betaincinv(c, n - c + 1, tail), 0)
        high = np.where(c < n, special.betaincinv(c + 1, n - c, 1 - tail), 1)
        found |= {f"c_{side}": c, f"p_{side}": c / n, f"ci_p_{side}": np.array([low, high])}
    found["p_twosided"] = p = np.minimum(2 * np.minimum(found["p_lower"], found["p_upper"]), 1)
    for side in _SIDES:
        found[f"se_p_{side}"] = np.sqrt(found[f"p_{side}"] * (1 - found[f"p_{side}"]) / n)
    reach = special.ndtri(1 - tail) * found["se_p_twosided"]
    return found | {"ci_p_twosided": np.clip([p - reach, p + reach], 0, 1)}


def _table(observed: Observed, found: dict[str, Array], level: float) -> Table:
    table = Table()
    table.rule(79)
    table.add(fitted("", 12), BAR, "Monte Carlo error".rjust(62))
    headings = f"{'T(obs)':>10}{'Test':>11}{'c':>8}{'n':>8}{'p':>7}{'SE(p)':>7}"
    table.add(fitted("T", 12), BAR, headings + f"[{general(level)}% CI(p)]".rjust(14))
    for j, statistic in enumerate(observed.statistics):
        if statistic.column.status:
            continue
        table.rule(13, 65)
        for i, (side, label) in enumerate(_SIDES.items()):
            counts = f"{found[f'c_{side}'][j]:>8}{found['n'][j]:>8}" if f"c_{side}" in found else ""
            chances = [
                found[f"p_{side}"][j],
                found[f"se_p_{side}"][j],
                *found[f"ci_p_{side}"][:, j],
            ]
            cells = f"{'' if i else general(observed.values[j]):>10}{label:>11}{counts:<16}"
            cells += "".join(format_value(p, "%7.4f").replace(" 0.", "  .") for p in chances)
            table.add(fitted("" if i else statistic.column.name, 12), BAR, result(cells))
    table.rule(79)
    return table
