"""lpoly's options and arithmetic, which `twoway lpoly` and `twoway lpolyci` share."""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import LONG_COLUMN, blas_threads
from stcmd.data.grouping import level_codes
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.engines.smoothing.bandwidth import centred_rule_of_thumb, rule_of_thumb
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.engines.smoothing.local_polynomial import smooth_with_errors
from stcmd.engines.smoothing.windows import Observations, Scatter
from stcmd.errors import StataError, no_observations
from stcmd.language.advice import Advice
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import VARNAME, choice, real
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace

_CROSS_VALIDATED = "cv"
_GRID_POINTS = 50
_SLOW_PAIRS = 1e10  # of a row and a point
_NOTABLE_SHARE = 0.25  # of the centred bandwidth
_POSITIVE = real(0, exclusive=True)


def _whole_or(default: int, low: int, high: float = MISSING) -> Argument:
    """As in Stata, a number that is not whole means the default."""

    def read(text: str, workspace: Workspace) -> int:
        value = real(low, high).read(text, workspace)
        if value != int(value):
            workspace.out.hint(f"note: {text} is not a whole number, so the default is used")
        return int(value) if value == int(value) else default

    return Argument("#", read)


def _number_or_variable(number: Argument) -> Argument:
    def read(text: str, workspace: Workspace) -> float | str:
        return (VARNAME if parse_number(text) is None else number).read(text, workspace)

    return Argument("#|varname", read)


def _read_bandwidth(text: str, workspace: Workspace) -> float | str:
    if text.strip() == _CROSS_VALIDATED and _CROSS_VALIDATED not in workspace.data:
        return _CROSS_VALIDATED
    return _number_or_variable(_POSITIVE).read(text, workspace)


def _read_vce(text: str, workspace: Workspace) -> tuple[str, ...]:
    """The kind, and the variable of the clusters if there is one."""
    word, _, rest = text.strip().partition(" ")
    kind = choice("Robust", "CLuster").read(word, workspace)
    if (kind == "cluster") != bool(rest):
        raise ValueError("it takes robust, or cluster and a variable")
    return (kind, VARNAME.read(rest, workspace)) if rest else (kind,)


KERNEL_NAMES = (
    "EPanechnikov",
    "epan2",
    "BIweight",
    "COSine",
    "GAUssian",
    "PARzen",
    "RECtangle",
    "TRIangle",
)
KERNEL = choice(*KERNEL_NAMES)
SMOOTH_OPTIONS = (
    Option("Kernel", "the kernel", KERNEL, default="epanechnikov"),
    Option(
        "BWidth",
        "the bandwidth, or with at() a variable of them; the default is a rule of thumb. "
        "cv (not in Stata) cross-validates",
        Argument("#|varname|cv", _read_bandwidth),
    ),
    Option("CENTer", "free the rule of thumb from the zero of x; not in Stata"),
    Option("unitfree", "the same, and free the results from the units of x; not in Stata"),
    Option("DEGree", "the degree of the polynomial", _whole_or(0, 0, 20), default=0),
    Option("n", "the number of grid points; the default is 50, the most _N", _whole_or(1, 1)),
)
ERROR_OPTIONS = (
    Option(
        "PWidth",
        "the pilot bandwidth for standard errors; the default is 1.5 rules of thumb",
        _POSITIVE,
    ),
    Option(
        "Var",
        "the residual variance, or with at() a variable of them; the default is estimated",
        _number_or_variable(real(0)),
    ),
    Option(
        "vce",
        "standard errors from each local regression's sandwich; not in Stata",
        Argument("robust|cluster clustvar", _read_vce),
    ),
)


@dataclass(frozen=True)
class Smooth:
    """NaN marks what is undefined. With at(), the arrays have an entry for each row of the data."""

    grid: Array
    values: Array
    errors: Array | None
    kernel: str
    degree: int
    bandwidth: float  # NaN also where it varies
    pilot: float | None
    advice: tuple[Advice, ...]

    def band(self, level: float) -> tuple[Array, Array]:
        """The lower and upper confidence limits."""
        from statistics import NormalDist

        assert self.errors is not None
        margin = NormalDist().inv_cdf(0.5 + level / 200) * self.errors
        return self.values - margin, self.values + margin

    def in_grid_order(self) -> "Smooth":
        """Without the rows where at() is missing, and sorted for drawing."""
        order = np.argsort(self.grid)[: np.count_nonzero(~np.isnan(self.grid))]
        errors = None if self.errors is None else self.errors[order]
        return replace(self, grid=self.grid[order], values=self.values[order], errors=errors)


def smooth_sample(
    workspace: Workspace,
    yvar: str,
    xvar: str,
    sample: Sample,
    options: Mapping[str, Any],
    with_errors: bool = False,
) -> Smooth:
    """`options` are the values of SMOOTH_OPTIONS and, if declared, of ERROR_OPTIONS and at()."""
    data, out = workspace.data, workspace.out
    if options["bwidth"] == _CROSS_VALIDATED and _CROSS_VALIDATED not in data:
        options = {**options, "bwidth": _cross_validated(workspace, yvar, xvar, sample, options)}
    if with_errors and options.get("vce"):
        smooth = smooth_sample(workspace, yvar, xvar, sample, options)
        return replace(smooth, errors=_sandwich(workspace, yvar, xvar, sample, options, smooth))
    bandwidth, variance = (_per_point(workspace, options, name) for name in ("bwidth", "var"))
    if not sample.count:
        raise no_observations()
    y, x = (data[name].doubles(sample.rows) for name in (yvar, xvar))
    rows = Observations(y, x, sample.normalised_weights())
    kernel, degree = KERNELS[options["kernel"]], options["degree"]
    grid = _grid(workspace, options, rows.ends)

    is_quadratic = not kernel.pieces and isinstance(bandwidth, np.ndarray)
    if is_quadratic and sample.count * np.count_nonzero(~np.isnan(grid)) > _SLOW_PAIRS:
        out.hint("note: this may take long; with varying bandwidths only gaussian is slow")

    pilot = options.get("pwidth") if with_errors else None
    advice: tuple[Advice, ...] = ()
    needs_rule = bandwidth is None or (with_errors and pilot is None)
    # The matrices are thin, so that BLAS's own threads would only wait for each other.
    with blas_threads(1) if sample.count >= LONG_COLUMN else nullcontext():
        if needs_rule:
            default, advice = _default_bandwidth(rows, xvar, options)
            bandwidth = default if bandwidth is None else bandwidth
            pilot = (pilot or 1.5 * default) if with_errors else None
        elif options["center"]:
            out.hint("note: the rule of thumb is not used here, so center has no effect")
        assert bandwidth is not None
        points, width, pilot_width = grid, bandwidth, pilot
        if options["unitfree"]:  # the local fits, too, drop powers that are merely tiny
            unit = 2.0 ** math.frexp(rows.ends[1] - rows.ends[0])[1]
            rows = replace(rows, x=x / unit)
            points, width, pilot_width = grid / unit, bandwidth / unit, pilot and pilot / unit
        values, errors = smooth_with_errors(
            rows, points, width, kernel, degree, pilot_width, variance
        )

    constant = math.nan if isinstance(bandwidth, np.ndarray) else bandwidth
    if options["bwidth"] is None and math.isnan(constant):
        values = np.where(np.isnan(grid), np.nan, 0.0)
        out.hint(
            "warning: the rule of thumb gives no bandwidth for these data, so the smooth is 0 "
            "everywhere, as in Stata; give bwidth()"
        )
    elif pilot is not None and math.isnan(pilot) and options.get("var") is None:
        out.hint("warning: the rule of thumb gives no pilot bandwidth here; give pwidth()")
    return Smooth(grid, values, errors, options["kernel"], degree, constant, pilot, advice)


def _cross_validated(
    workspace: Workspace, yvar: str, xvar: str, sample: Sample, options: Mapping[str, Any]
) -> float:
    from stcmd.engines.smoothing.cross_validation import cross_validated_bandwidth

    if not sample.count:
        raise no_observations()
    y, x = (workspace.data[name].doubles(sample.rows) for name in (yvar, xvar))
    scatter, kernel = Scatter.of(y, x, sample.normalised_weights()), KERNELS[options["kernel"]]
    width = cross_validated_bandwidth(
        scatter, kernel, options["degree"], sample.weight_kind == "fweight"
    )
    if math.isnan(width):
        raise StataError(2001, "insufficient observations", f"{xvar} has too few distinct values")
    return width


def _sandwich(
    workspace: Workspace,
    yvar: str,
    xvar: str,
    sample: Sample,
    options: Mapping[str, Any],
    smooth: Smooth,
) -> Array:
    from stcmd.engines.sandwich import Sampling
    from stcmd.engines.smoothing.robust_errors import robust_errors

    data, clusters = workspace.data, None
    for other in ("pwidth", "var"):
        if options[other] is not None:
            raise StataError(198, f"options vce() and {other}() may not be combined")
    for name in options["vce"][1:]:
        if data[name].is_missing(sample.rows).any():
            raise StataError(459, f"{name} is missing in the sample", f"add `if !missing({name})`")
        clusters = level_codes(data[name], sample.rows)[1]
    weights = np.ones(sample.count) if sample.weights is None else sample.weights
    sampling = Sampling(weights, sample.weight_kind == "fweight", clusters)
    y, x = (data[name].doubles(sample.rows) for name in (yvar, xvar))
    given = _per_point(workspace, options, "bwidth")
    width = smooth.bandwidth if given is None else given
    return robust_errors(y, x, sampling, smooth.grid, width, KERNELS[smooth.kernel], smooth.degree)


def _default_bandwidth(
    rows: Observations, xvar: str, options: Mapping[str, Any]
) -> tuple[float, tuple[Advice, ...]]:
    given = rows, KERNELS[options["kernel"]], options["degree"]
    if options["center"] or options["unitfree"]:
        return centred_rule_of_thumb(*given, options["unitfree"]), ()
    bandwidth, centred = rule_of_thumb(*given)
    if math.isnan(centred) or abs(bandwidth - centred) <= _NOTABLE_SHARE * centred:
        return bandwidth, ()
    shown = "none" if math.isnan(bandwidth) else f"{bandwidth:.3g}"
    text = (
        f"Stata's rule of thumb drops powers of {xvar} when it is far from zero, or tiny. Here its "
        f"bandwidth is {shown}; with the option center it is {centred:.3g}. The option unitfree "
        f"also removes the effect of the units of {xvar}."
    )
    return bandwidth, (Advice("off_center", text),)


def _per_point(workspace: Workspace, options: Mapping[str, Any], name: str) -> Array | float | None:
    """An option that is a number, or names a variable with a value for each point of at()."""
    given = options.get(name)
    if not isinstance(given, str):
        return given
    if not options.get("at"):
        raise StataError(198, f"option {name}(varname) requires at()", culprit=given)
    values = missing_to_nan(workspace.data[given].doubles())
    values[workspace.data[options["at"]].is_missing()] = np.nan
    if (values <= 0 if name == "bwidth" else values < 0).any():
        needed = "positive" if name == "bwidth" else "nonnegative"
        raise StataError(198, f"{name}() must be {needed}", f"{given} is not", given)
    return values


def _grid(workspace: Workspace, options: Mapping[str, Any], ends: tuple[float, float]) -> Array:
    data, asked = workspace.data, options["n"] or 1
    if options.get("at"):
        if options["n"]:
            workspace.out.hint("note: at() sets the points, so n() has no effect")
        return missing_to_nan(data[options["at"]].doubles())
    if asked > data.nobs:
        workspace.out.line(f"(n() set to {data.nobs})")
    return np.linspace(*ends, min(asked if asked > 1 else _GRID_POINTS, data.nobs))
