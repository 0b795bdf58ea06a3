"""The bootstrap: its replications, its variance and its intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.data.matrix import Matrix
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.estimation.replication.jackknife import MSE, NO_DROP, leave_one_out
from stcmd.estimation.replication.loop import (
    LOOP_OPTIONS,
    REJECT,
    SAVING,
    SEED,
    Job,
    as_stored,
    results_dataset,
    unchanged_data,
)
from stcmd.estimation.replication.observed import Observed, observe
from stcmd.estimation.replication.posting import (
    complete_replicates,
    replicated_estimates,
    statistic_names,
)
from stcmd.estimation.replication.statistics import Statistic
from stcmd.estimation.replication.units import CLUSTER, ID_CLUSTER, STRATA, Units
from stcmd.language.declaration import Option
from stcmd.language.files.targets import save_dataset
from stcmd.language.parsing.options import integer
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace

TIES = Option("TIEs", "count half of the replicates that equal the observed value as below it")
BOOTSTRAP_OPTIONS: Sequence[Option] = [
    Option("Reps", "the number of replications; the default is 50", integer(2, 10**8), 50),
    SEED,
    STRATA,
    Option("SIze", "how many to draw, from each stratum; the default is all", integer(1)),
    CLUSTER,
    ID_CLUSTER,
    SAVING,
    Option("bca", "also compute accelerated intervals, which takes a jackknife"),
    TIES,
    MSE,
    REJECT,
    NO_DROP,
    Option("force", "allow the command to have weights"),
    *LOOP_OPTIONS,
]


def bootstrap(
    workspace: Workspace, typed: str, command: str, options: Mapping[str, Any], level: float
) -> Observed:
    """Set e(). `options` hold BOOTSTRAP_OPTIONS."""
    data, target = workspace.data, options["saving"]
    strata, clusters = options["strata"] or [], options["cluster"] or []
    job = Job.of(workspace, command, options)
    state, weights = workspace.random.state, ("aweight", "pweight", "iweight") * options["force"]
    observed = observe(job, typed, "_bs_", weights, [*strata, *clusters], not options["nodrop"])
    units = Units.of(observed.sample, strata, clusters, options["idcluster"] or "")
    sizes = np.full(len(units.stratum_sizes), options["size"]) if options["size"] else None
    acceleration = _acceleration(leave_one_out(observed, units)) if options["bca"] else None

    def replicate(_: int) -> Array | None:
        drawn = units.draw(workspace.random, sizes)
        return observed.replicate(units.rows_of(drawn), lambda own: units.renumber(own, drawn))

    count, statistics = options["reps"], observed.statistics
    table = job.loop("Bootstrap replications", count, map(replicate, range(count)), len(statistics))
    table = as_stored(table, bool(target and target.double))
    about: dict[str, Stored] = {
        "N": observed.sample.nobs,
        **({"N_strata": len(units.stratum_sizes), "strata": " ".join(strata)} if strata else {}),
        **({"N_clust": units.count, "cluster": " ".join(clusters)} if clusters else {}),
        "command": command,
        "rngstate": state,
    }
    model = observed.estimates if observed.are_coefficients else None
    workspace.e = bootstrap_estimates(
        statistics, observed.values, table, acceleration, options, level, about, model
    )
    unchanged_data(workspace, data, observed.used)
    if target:
        saved = results_dataset(statistics, table, target.double)
        saved.label = f"bootstrap: {command.split()[0]}"
        saved.characteristics["_dta"] = {"N": str(observed.sample.nobs), "command": command}
        for j, statistic in enumerate(statistics):
            saved.characteristics[statistic.variable] = {
                "observed": repr(float(observed.values[j])),
                "expression": statistic.expression,
                **({} if acceleration is None else {"acceleration": repr(float(acceleration[j]))}),
            }
        save_dataset(workspace, saved, target)
    return observed


def bootstrap_estimates(
    statistics: Sequence[Statistic],
    values: Array,
    table: Array,
    acceleration: Array | None,
    options: Mapping[str, Any],
    level: float,
    about: Mapping[str, Stored],
    model: Estimates | None = None,
) -> Estimates:
    """From the replicates, in rows. `options` hold MSE and TIES."""
    complete, names = complete_replicates(table, "bootstrap"), statistic_names(statistics)
    count, mean = len(complete), complete.mean(axis=0)
    deviations = complete - (values if options["mse"] else mean)
    variance = deviations.T @ deviations / (count if options["mse"] else count - 1)
    errors, z = (
        np.sqrt(variance.diagonal()),
        special.ndtri(0.5 + np.array([[-1], [1]]) * level / 200),
    )
    held = as_stored(values, not np.array_equal(complete, as_stored(complete, False)))
    below = (complete < held) + (complete == held) * (0.5 if options["ties"] else 1)
    bias = special.ndtri(below.mean(axis=0))

    def limits(normal_scores: Array) -> Matrix:
        percents = 100 * special.ndtr(np.broadcast_to(normal_scores, (2, len(values))))
        usable = np.isfinite(normal_scores).all(axis=0) & (errors > 0)
        found = [
            percentiles(*each)
            for each in zip(complete.T, np.nan_to_num(percents.T.round(10)), strict=True)
        ]
        return Matrix.of(np.where(usable, np.array(found).T, np.nan), ["ll", "ul"], names)

    rows = {"b_bs": mean, "bias": mean - values, "z0": bias, "se": errors}
    stored: dict[str, Stored] = {
        **about,
        "N_reps": count,
        "N_misreps": len(table) - count,
        "level": level,
        "prefix": "bootstrap",
        "vce": "bootstrap",
        "vcetype": "Bstrap *" if options["mse"] else "Bootstrap",
        **{key: Matrix.of(row, ["y1"], names) for key, row in rows.items()},
        "ci_normal": Matrix.of(values + z * errors, ["ll", "ul"], names),
        "ci_percentile": limits(z),
        "ci_bc": limits(2 * bias + z),
    }
    if acceleration is not None:
        with np.errstate(all="ignore"):
            stored["ci_bca"] = limits(bias + (bias + z) / (1 - acceleration * (bias + z)))
        stored["accel"] = Matrix.of(acceleration, ["y1"], names)
    return replicated_estimates(statistics, values, variance, stored, model)


def _acceleration(left_out: Array) -> Array:
    complete = complete_replicates(left_out, "jackknife")
    influence = complete.mean(axis=0) - complete
    with np.errstate(invalid="ignore"):
        return (influence**3).sum(axis=0) / (6 * (influence**2).sum(axis=0) ** 1.5)
