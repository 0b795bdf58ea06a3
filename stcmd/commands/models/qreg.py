"""qreg: quantile regression."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import expand
from stcmd.data.formats import general
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.engines.regression.equations import JointCoordinates, WorkingVariance
from stcmd.engines.regression.quantiles import QuantileFit, bandwidth, check_loss, quantile_fit
from stcmd.engines.regression.regressors import Regressors, inverse
from stcmd.engines.sandwich import Sampling, residual_sandwich
from stcmd.errors import StataError
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.models.linear import PlainLinearModel
from stcmd.estimation.post import post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import CONSTANT, STORES, model_sample, report_dropped
from stcmd.estimation.variance import Vce
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import choice, one_of, raw, read_options, real
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, fixed_text, header
from stcmd.output.text import as_line, result

_QUANTILE = Option(
    "Quantile",
    "the quantile, as a share or a percentage; the default is .5",
    real(0, 100, exclusive=True),
    0.5,
)
_VCE = Option(
    "vce",
    "iid or robust, then the density's method and bandwidth; or bootstrap or jackknife",
    raw("[vcetype][, options]"),
)
_DENSITIES = [Option(name, "") for name in ("FITted", "RESidual")]
_BANDWIDTHS = [Option(name, "") for name in ("HSheather", "BOfinger", "CHamberlain")]


class QuantileModel(PlainLinearModel):
    has_exact_t = False


@command(
    "qreg",
    "Median and other quantile regression",
    usage="depvar [indepvars]",
    qualifiers="if in",
    weights=("fweight", "iweight", "pweight"),
    by=By.EACH_GROUP,
    options=[
        _QUANTILE,
        _VCE,
        Option("NOLOg", "accepted; there is no iteration log"),
        *DISPLAY_OPTIONS,
    ],
    notes="The density of the errors is judged from fits at neighbouring quantiles (fitted), or "
    "with iid also from the residuals (residual). Their distance is hsheather, bofinger or "
    "chamberlain.",
    stores={
        **STORES,
        "e(q), e(q_v)": "the quantile, and the outcome's own",
        "e(sum_adev), e(sum_rdev)": "the absolute deviations, from the fit and from e(q_v)",
    },
    examples=["sysuse auto\nqreg price weight i.foreign, quantile(.75) vce(robust)"],
)
def qreg(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _read_vce(call: Call) -> tuple[bool, str, str]:
    """Whether it is robust, the method for the density, and that for the bandwidth."""
    typed, sampled = parse_arguments(call[_VCE] or ""), call.sample().weight_kind == "pweight"
    try:
        kind = choice("iid", "Robust").read(
            typed.body or ("robust" if sampled else "iid"), call.workspace
        )
    except ValueError as error:
        raise StataError(198, f"vcetype '{typed.body}' not allowed", str(error)) from None
    options = read_options(typed.options, [*_DENSITIES, *_BANDWIDTHS], call.workspace)
    density, width = (one_of(options, *(o.name for o in own)) for own in (_DENSITIES, _BANDWIDTHS))
    if (sampled and kind == "iid") or (kind, density) == ("robust", "residual"):
        raise StataError(
            198, "option vce() incorrectly specified", "pweights need robust, and robust fitted"
        )
    return kind == "robust", density or "fitted", width or "hsheather"


def _estimate(workspace: Workspace, call: Call) -> None:
    quantile = call[_QUANTILE] / (100 if call[_QUANTILE] >= 1 else 1)
    depvar, terms = split_depvar(parse_terms(call.arguments.body, workspace.data))
    robust, density, rule = _read_vce(call)
    rows = model_sample(call, Vce("robust" if robust else "iid"), [depvar], terms, normalised=True)
    x, columns = rows.regressors(expand(terms, rows.data, rows.sample.rows), constant=True)
    report_dropped(workspace.out, columns)
    y, weights, nobs = rows.values(depvar), rows.sampling.weights, rows.sampling.whole_nobs
    if nobs <= x.width:
        raise StataError(2001, "insufficient observations")
    own = float(percentiles(y, [100 * quantile], weights)[0])
    fit, reach = quantile_fit(x, y - own, weights, quantile), bandwidth(rule, nobs, quantile, 95)
    sparsity = _sparsity(x, fit, weights, quantile, reach, density)
    variance = quantile * (1 - quantile) * _scaled_variance(x, sparsity, rows.sampling, robust)
    losses = [check_loss(each, weights, quantile) for each in (fit.residuals, y - own)]
    stored: dict[str, Stored] = {
        "N": nobs,
        "df_m": x.width - 1,
        "df_r": nobs - x.width,
        "rank": x.width,
        "q": quantile,
        "q_v": own,
        "sum_adev": losses[0],
        "sum_rdev": losses[1],
        "r2_p": 1 - losses[0] / losses[1] if losses[1] else np.nan,
        "sparsity": np.average(sparsity, weights=weights),
        "bwidth": reach,
        "cmd": "qreg",
        "cmdline": call.line,
        "depvar": depvar,
        "vce": rows.vce.kind,
        "denmethod": density,
        "bwmethod": rule,
        **rows.stored(),
        "title": "Median regression"
        if quantile == 0.5
        else f"{general(quantile)} Quantile regression",
    }
    b = x.coordinates.original(fit.coefficients) + own * (np.arange(x.width) == x.width - 1)
    precise = WorkingVariance(JointCoordinates((x.coordinates,)), variance)
    shown = x.coordinates.original_variance(variance)
    post_estimates(
        workspace,
        stored,
        [*columns, CONSTANT],
        b,
        shown,
        rows.sample.mask,
        "",
        QuantileModel(),
        precise,
    )
    text = "Other coefficients fit equally well, so another program may report those."
    advise(workspace, [] if fit.is_unique else [Advice("alternate_solutions", text)], "e")


def _sparsity(
    x: Regressors, fit: QuantileFit, weights: Array, quantile: float, reach: float, method: str
) -> Array:
    """For each row, the slope of its quantile function: one over the density."""
    if not reach < quantile < 1 - reach:
        hint = "there are too few observations beyond this quantile; try another bandwidth"
        raise StataError(498, "VCE computation failed", hint)
    if method == "residual":
        low, high = percentiles(
            fit.residuals, [100 * (quantile - reach), 100 * (quantile + reach)], weights
        )
        return np.full(len(weights), (high - low) / (2 * reach))
    low, high = (quantile_fit(x, fit.residuals, weights, quantile + s * reach) for s in (-1, 1))
    return x.times(high.coefficients - low.coefficients) / (2 * reach)


def _scaled_variance(x: Regressors, sparsity: Array, sampling: Sampling, robust: bool) -> Array:
    weights = sampling.weights
    typical = np.average(sparsity, weights=weights)
    if not robust:
        return typical**2 * inverse(x.cross_products)
    usable = sparsity > 1e-8 * abs(typical)  # where the neighbouring fits do not cross
    density = np.divide(1, sparsity, out=np.zeros(len(weights)), where=usable)
    return residual_sandwich(inverse(x.gram(weights * density)), x, np.ones(len(weights)), sampling)


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e.scalars, workspace.out
    if not call.options["noheader"]:
        raw_sum, least = (result(general(e[key]).rjust(9)) for key in ("sum_rdev", "sum_adev"))
        left = [
            as_line(
                "  Raw sum of deviations", raw_sum, " (about ", result(general(e["q_v"], 10)), ")"
            ),
            as_line("  Min sum of deviations", least),
        ]
        table = header(
            [workspace.e.macros["title"]], [("Number of obs", count_text(e["N"]))], 13, 10
        )
        table.add(*left[0])
        table.lines += header(left[1:], [("Pseudo R2", fixed_text(e["r2_p"]))], 13, 10).lines
        out.line()
        out.table(table)
    out.line()
    show_coefficients(workspace, call)
