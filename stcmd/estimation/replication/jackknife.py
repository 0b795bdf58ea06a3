"""The jackknife: leaving out one observation, or one cluster, at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.matrix import Matrix
from stcmd.estimation.replication.loop import (
    LOOP_OPTIONS,
    REJECT,
    SAVING,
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
from stcmd.estimation.replication.units import CLUSTER, ID_CLUSTER, Units
from stcmd.language.declaration import Option
from stcmd.language.files.targets import save_dataset
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace

MSE = Option("mse", "take deviations from the observed value, not from the replicates' mean")
NO_DROP = Option("NODROP", "keep the observations outside the command's sample")
JACKKNIFE_OPTIONS: Sequence[Option] = [
    CLUSTER,
    ID_CLUSTER,
    SAVING,
    MSE,
    REJECT,
    NO_DROP,
    *LOOP_OPTIONS,
]


def leave_one_out(observed: Observed, units: Units) -> Array:
    def replicate(left_out: int) -> Array | None:
        kept = np.delete(np.arange(units.count), left_out)
        return observed.replicate(units.rows_of(kept), lambda data: units.renumber(data, kept))

    results = map(replicate, range(units.count))
    return observed.job.loop("Jackknife replications", units.count, results, len(observed.values))


def jackknife(
    workspace: Workspace, typed: str, command: str, options: Mapping[str, Any]
) -> Observed:
    """Set e(). `options` hold JACKKNIFE_OPTIONS."""
    data, clusters, target = workspace.data, options["cluster"] or [], options["saving"]
    job, weights = Job.of(workspace, command, options), ("aweight", "pweight", "iweight")
    observed = observe(job, typed, "_jk_", weights, clusters, not options["nodrop"])
    units = Units.of(observed.sample, (), clusters, options["idcluster"] or "")
    table = as_stored(leave_one_out(observed, units), bool(target and target.double))
    complete = complete_replicates(table, "jackknife")
    count, mean = len(complete), complete.mean(axis=0)
    deviations = complete - (observed.values if options["mse"] else mean)
    pseudovalue = count * observed.values - (count - 1) * mean
    about: dict[str, Stored] = {
        "N": observed.sample.nobs,
        "N_reps": count,
        "N_misreps": len(table) - count,
        **({"N_clust": units.count, "cluster": " ".join(clusters)} if clusters else {}),
        "df_r": count - 1,
        "prefix": "jackknife",
        "command": command,
        "vce": "jackknife",
        "vcetype": "Jknife *" if options["mse"] else "Jackknife",
        "b_jk": Matrix.of(pseudovalue, ["y1"], statistic_names(observed.statistics)),
    }
    variance = deviations.T @ deviations * (count - 1) / count
    model = observed.estimates if observed.are_coefficients else None
    workspace.e = replicated_estimates(observed.statistics, observed.values, variance, about, model)
    unchanged_data(workspace, data, observed.used)
    if target:
        save_dataset(workspace, results_dataset(observed.statistics, table, target.double), target)
    return observed
