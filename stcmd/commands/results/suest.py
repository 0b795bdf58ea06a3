"""suest: the joint variance of stored estimates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.engines.sandwich import sandwich
from stcmd.errors import StataError
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.coefficients import coefficients_and_variance, no_estimates
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import read_request
from stcmd.estimation.post import estimated_places, post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import CONSTANT, STORES, ModelSample
from stcmd.estimation.store import find_estimates
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.results import Estimates, Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, header

_VCE = ("Robust",)
_SINGLE_INDEX = ("regress", "logit", "logistic", "probit", "poisson")


@dataclass(frozen=True)
class _Part:
    """One equation of one model."""

    name: str
    columns: Sequence[Column]
    b: Array  # of the columns without a status
    influence: Array  # (k, _N), with zeros outside the model's sample


@command(
    "suest",
    "Join stored estimates, so that test and lincom can compare them",
    usage="names",
    options=[*variance_options(_VCE, replicated=False), *DISPLAY_OPTIONS],
    notes="The models are of " + ", ".join(_SINGLE_INDEX) + ", without weights or robust errors.",
    stores=STORES,
    examples=[
        "sysuse auto\nregress mpg weight if foreign\nestimates store a\n"
        "regress mpg weight if !foreign\nestimates store b\nsuest a b\n"
        "test [a_mean]weight = [b_mean]weight"
    ],
)
def suest(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _parts(workspace: Workspace, name: str, e: Estimates) -> list[_Part]:
    if e.macros.get("cmd") not in _SINGLE_INDEX or "wtype" in e.macros:
        hint = "it joins unweighted fits of " + ", ".join(_SINGLE_INDEX)
        raise StataError(322, f"suest is not supported by stcmd for model {name}", hint)
    if "vcetype" in e.macros:
        message = f"{name} was estimated with a nonstandard vce ({e.macros.get('vce')})"
        raise StataError(322, message, "give vce() to suest, not to the models")
    workspace.e, data = e, workspace.data
    sample, places = FittedSample.of(workspace), estimated_places(e.columns)
    (b, variance), rows = coefficients_and_variance(e), sample.cases.rows

    def spread(values: Array) -> Array:
        everywhere = np.zeros((len(values), data.nobs))
        everywhere[:, rows] = values
        return everywhere

    x = variance[np.ix_(places, places)] @ sample.values([e.columns[j] for j in places])
    if e.macros["cmd"] != "regress":
        scores = read_request(workspace, parse_options("scores"), rows).values()
        return [_Part(f"{name}_{e.macros['depvar']}", e.columns, b[places], spread(x * scores))]
    residuals, square = sample.residuals(), e.scalars["rmse"] ** 2
    of_variance = (residuals**2 / square - 1)[None] / e.scalars["df_r"]
    return [
        _Part(f"{name}_mean", e.columns, b[places], spread(x * residuals / square)),
        _Part(f"{name}_lnvar", [CONSTANT], np.log([square]), spread(of_variance)),
    ]


def _estimate(workspace: Workspace, call: Call) -> None:
    found, vce, data = (
        find_estimates(workspace, call.arguments.body),
        read_vce(call, _VCE),
        workspace.data,
    )
    parts = [p for name, e in found for p in _parts(workspace, name.replace(".", "_LAST"), e)]
    mask = np.any([data.marked(e.sample) for _, e in found], axis=0)
    if not mask.any():
        raise no_estimates()
    if any(data[name].is_missing()[mask].any() for name in vce.cluster_variables):
        raise StataError(322, "the cluster variable is missing in the estimation sample")
    rows = ModelSample(data, Sample(mask), vce, normalised=False)
    influence, sampling = np.vstack([part.influence[:, mask] for part in parts]), rows.sampling
    about: dict[str, Stored] = {
        "N": rows.sample.count,
        "cmd": "suest",
        "cmdline": call.line,
        "vce": vce.kind,
    }
    post_estimates(
        workspace,
        {**about, "names": " ".join(name for name, _ in found), **rows.stored()},
        [column for part in parts for column in part.columns],
        np.concatenate([part.b for part in parts]),
        sampling.correction * sandwich(np.eye(len(influence)), influence, sampling.clusters),
        mask,
        [part.name for part in parts for _ in part.columns],
    )


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if not call.options["noheader"]:
        title = "Simultaneous results for " + ", ".join(e.macros["names"].split())
        out.line()
        out.table(header([title], [("Number of obs", count_text(e.scalars["N"]))]))
    out.line()
    show_coefficients(workspace, call)
