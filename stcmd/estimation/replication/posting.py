"""e() and the table after bootstrap and jackknife."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, Column
from stcmd.data.matrix import Matrix
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.errors import StataError
from stcmd.estimation.replication.loop import note_failures
from stcmd.estimation.replication.statistics import Statistic
from stcmd.language.results import Estimates, Stored
from stcmd.output.layouts.model_header import count_text, fixed_text, header
from stcmd.output.transcript import Transcript

_OF_THE_OLD_VARIANCE = ("F", "chi2", "chi2type", "p", "df_r", "V_modelbased", "clustvar", "N_clust")
_FIT = {"r2": "R-squared", "r2_a": "Adj R-squared", "r2_p": "Pseudo R2"}


def complete_replicates(table: Array, method: str) -> Array:
    complete = table[~np.isnan(table).any(axis=1)]
    if len(complete) < 2:
        message = f"insufficient observations to compute {method} standard errors"
        raise StataError(2000, message, "the replications failed; option noisily shows why")
    return complete


def statistic_names(statistics: Sequence[Statistic]) -> list[str]:
    return [f"{each.equation}:{each.column.marked_name}".lstrip(":") for each in statistics]


def replicated_estimates(
    statistics: Sequence[Statistic],
    values: Array,
    variance: Array,
    about: Mapping[str, Stored],
    model: Estimates | None = None,
) -> Estimates:
    """With `model`, the statistics are its coefficients, and all but its variance stays."""
    names = statistic_names(statistics)
    stored: dict[str, Stored] = {
        "b": Matrix.of(values, ["y1"], names),
        "V": Matrix.of(variance, names, names),
        **about,
        "properties": "b V",
    }
    if model is None:
        columns = tuple(each.column for each in statistics)
        title = f"{str(about['vcetype']).strip(' *')} results"
        return Estimates({"cmd": about["prefix"], "title": title, **stored}, columns)
    kept = {key: value for key, value in model.values.items() if key not in _OF_THE_OLD_VARIANCE}
    stored |= _model_test(model, values, variance, about.get("df_r"))
    return replace(model, values=kept | stored, precise_variance=None)


def show_replicated_header(out: Transcript, e: Estimates) -> None:
    scalars = e.scalars
    rows = [("Number of strata", count_text(scalars["N_strata"]))] if "N_strata" in scalars else []
    rows += [("Number of obs", count_text(scalars["N"]))] if "N" in scalars else []
    rows.append(("Replications", count_text(scalars["N_reps"])))
    if "F" in scalars:
        rows.append(
            (f"F({scalars['df_m']:.0f}, {scalars['df_r']:.0f})", fixed_text(scalars["F"], 2))
        )
        rows.append(("Prob > F", fixed_text(scalars["p"])))
    elif "chi2" in scalars:
        rows.append((f"Wald chi2({scalars['df_m']:.0f})", fixed_text(scalars["chi2"], 2)))
        rows.append(("Prob > chi2", fixed_text(scalars["p"])))
    rows += [(label, fixed_text(scalars[key])) for key, label in _FIT.items() if key in scalars]
    out.line()
    out.table(header([e.macros.get("title", "")], rows))


def note_failed_replicates(out: Transcript, e: Estimates) -> None:
    failed = int(e.scalars.get("N_misreps", 0))
    note_failures(out, failed, "the standard errors rest on the complete ones")


def _model_test(
    model: Estimates, b: Array, variance: Array, freedom: Stored | None
) -> dict[str, Stored]:
    pairs = zip(model.equations, model.columns, strict=True)
    slopes = np.flatnonzero(
        [not eq.startswith(ANCILLARY) and c != Column() and not c.status for eq, c in pairs]
    )
    if not len(slopes) or "df_m" not in model.scalars:
        return {}
    chi2, rank = wald_statistic(b[slopes], variance[np.ix_(slopes, slopes)])
    chi2 = chi2 if rank == len(slopes) else np.nan
    if isinstance(freedom, float | int):
        f = chi2 / len(slopes)
        return {"F": f, "df_m": rank, "p": upper_tail(f, rank, freedom)}
    return {"chi2": chi2, "chi2type": "Wald", "df_m": rank, "p": upper_tail(chi2, rank, None)}
