"""npregress kernel."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.smoothing.npregress_results import KernelFit, show_npregress
from stcmd.data.factors import Column, Part, expand
from stcmd.data.matrix import Matrix
from stcmd.data.variable import Variable
from stcmd.engines.smoothing.kernel_regression import KernelRegression
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.errors import StataError
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import ratio
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import model_sample
from stcmd.estimation.variance import Vce, replication_method
from stcmd.graphing.plots.smooth import KERNEL
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.numlists import NumlistRule
from stcmd.language.parsing.options import choice, integer, one_of, raw
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace


def _read_widths(text: str, workspace: Workspace) -> list[float]:
    body, _, option = (part.strip() for part in text.partition(","))
    if body in workspace.matrices and option in ("", "copy"):
        body = " ".join(map(repr, workspace.matrices[body].values.ravel().tolist()))
    elif option != "copy":
        raise ValueError("it takes a matrix, or numbers and then `, copy`")
    return NumlistRule(bounds=">0").read(body)


_WIDTHS = Argument("# ..., copy | matname", _read_widths)
_BOTH = Option("BWidth", "the bandwidths for the mean, then those for the derivatives", _WIDTHS)
_FOR_MEAN = Option("MEANBWidth", "those for the mean; the default is by cross-validation", _WIDTHS)
_FOR_SLOPES = Option("DERIVBWidth", "those for the derivatives", _WIDTHS)
_ESTIMATOR = Option("ESTimator", "the local fit", choice("linear", "constant"), "linear")
_KERNEL = Option("Kernel", "the kernel of continuous covariates", KERNEL, "epanechnikov")
_NO_EFFECTS = Option("noDERIVatives", "estimate only the mean")
_PREDICT = Option("PREDict", "name the new variables", raw("newvars|stub*[, replace|none]"))
_RESAMPLING = [
    Option("vce", "standard errors: none or bootstrap", raw("vcetype")),
    Option("Reps", "bootstrap with this many replications", integer(2)),
    Option("seed", "and from this seed", integer(0)),
]
_UNIDENTIFIED = "observations have too few neighbours for a fit, and are left out of the averages."


@command(
    "npregress",
    "Show the last results of npregress kernel again",
    options=DISPLAY_OPTIONS,
    examples=["sysuse auto\nnpregress kernel mpg weight\nnpregress"],
)
@command(
    "npregress kernel",
    "Nonparametric regression, with average derivatives and contrasts",
    usage="depvar indepvars",
    qualifiers="if in",
    options=[
        _ESTIMATOR,
        _KERNEL,
        _BOTH,
        _FOR_MEAN,
        _FOR_SLOPES,
        _NO_EFFECTS,
        _PREDICT,
        *_RESAMPLING,
        *DISPLAY_OPTIONS,
    ],
    notes="""The fit and the derivatives at each observation become new variables, by default
_Mean_depvar and _d_Mean_depvar_dx. The default bandwidths differ from Stata's. Time grows with
the square of the number of observations. predict and margins do not follow this command.""",
    stores={
        "e(b), e(mean)": "the average of the fit, then the average effects",
        "e(N), e(nh), e(r2)": "observations; those expected under the kernel; R-squared",
        "e(meanbwidth), e(derivbwidth)": "the bandwidths",
        "e(warnings)": "unidentified",
    },
    examples=["sysuse motorcycle\nnpregress kernel accel time\nnpgraph"],
)
def npregress(workspace: Workspace, call: Call) -> None:
    if not call.arguments.body:
        if workspace.e.macros.get("cmd") != "npregress":
            raise StataError(301, "last estimates not found")
        show_npregress(workspace, call, not call.options["noheader"])
        return
    options, vce = call.options, call.options["vce"]
    short = " ".join(
        f"{name}({options[name]})" for name in ("reps", "seed") if options[name] is not None
    )
    if short and vce:
        raise StataError(198, "options reps() and seed() may not be combined with vce()")
    call = replace(call, options={**options, "vce": f"bootstrap, {short}" if short else vce})
    if call.options["vce"] not in (None, "none") and replication_method(call) != "bootstrap":
        raise StataError(198, f"vcetype '{vce}' not allowed", "it takes none or bootstrap")
    _estimate(workspace, call)
    if not replication_method(call):
        show_npregress(workspace, call, not call.options["noheader"])
        return
    # Copies of a row predict each other, so a replicate must not choose its own bandwidth.
    e, names = workspace.e, ("meanbwidth", "derivbwidth")
    widths = " ".join(
        repr(w) for n in names if n in e.matrices for w in e.matrices[n].values[0].tolist()
    )
    again = f", bwidth({widths}, copy) predict(, none) kernel({call[_KERNEL]})"
    again += f" estimator({call[_ESTIMATOR]})"
    typed = parse_arguments(again + " noderivatives" * call[_NO_EFFECTS]).options
    call = replace(call, arguments=replace(call.arguments, options=typed))

    def show(workspace: Workspace, call: Call) -> None:
        values = {**workspace.e.values, "bselector": e.macros["bselector"]}
        workspace.e = replace(workspace.e, values=values, detail=e.detail)
        show_npregress(workspace, call, not call.options["noheader"])

    run_estimator(call, _estimate, show)


def _estimate(workspace: Workspace, call: Call) -> None:
    data = workspace.data
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    names = [term[0].name for term in terms]
    if not terms or any(len(term) > 1 for term in terms) or len(set(names)) < len(names):
        hint = "name each covariate once; the fit finds interactions by itself"
        raise StataError(198, "invalid covariates", hint)
    rows = model_sample(call, Vce("none"), [depvar], terms, normalised=True)
    y, x = rows.values(depvar), np.array([rows.values(name) for name in names])
    for name in np.array(names)[np.ptp(x, axis=1) == 0]:
        raise StataError(459, f"{name} does not vary")
    discrete, linear = (
        np.array([term[0].categorical for term in terms]),
        call[_ESTIMATOR] == "linear",
    )
    model = KernelRegression(y, x, discrete, KERNELS[call[_KERNEL]], linear)
    with_effects = linear and not call[_NO_EFFECTS]
    widths, slope_widths = _bandwidths(call, model, with_effects)
    fit = model.fit(x, widths)[0]
    effects: dict[Column, Array] = {}
    if with_effects:
        continuous = (Column((Part(name),)) for name in np.array(names)[~discrete].tolist())
        effects = dict(zip(continuous, model.fit(x, slope_widths)[1:], strict=True))
        for j in np.flatnonzero(discrete):
            levels = expand([terms[j]], data, rows.sample.rows)
            at = (
                np.where(np.arange(len(x))[:, None] == j, c.parts[0].level or 0, x) for c in levels
            )
            fits = dict(zip(levels, (model.fit(each, widths)[0] for each in at), strict=True))
            base = fits.pop(next((c for c in levels if c.status), levels[0]))
            effects |= {column: own - base for column, own in fits.items()}
    results = np.array([fit, *effects.values()])
    usable = ~np.isnan(results).any(axis=0)
    if not usable.any():
        raise StataError(2001, "insufficient observations", "the bandwidth is too small")
    _save(call, depvar, list(effects), results, rows.sample.mask)
    a, b = y[usable] - y[usable].mean(), fit[usable] - y[usable].mean()
    means, count = results[:, usable].mean(axis=1), int(usable.sum())
    stored: dict[str, Stored] = {
        "N": count,
        "mean": means[0],
        "r2": ratio((a @ b) ** 2, (a @ a) * (b @ b)),
        "nh": min(round(count * widths[~discrete].prod()), count),
        "cmd": "npregress",
        "cmdline": call.line,
        "depvar": depvar,
        "covariates": " ".join(names),
        "estimator": call[_ESTIMATOR],
        "kname": call[_KERNEL],
        "title": f"Local-{call[_ESTIMATOR]} regression",
        "bselector": "user" if call[_BOTH] or call[_FOR_MEAN] else "cross-validation",
        "properties": "b",
        "b": Matrix.of(means, ["y1"], [f"Mean:{depvar}", *(f"Effect:{c.name}" for c in effects)]),
        "meanbwidth": Matrix.of(widths, ["r1"], names),
    }
    if with_effects:
        stored["derivbwidth"] = Matrix.of(slope_widths, ["r1"], names)
    columns, marker = (
        (Column((Part(depvar),)), *effects),
        data.mark(rows.narrowed(usable).sample.mask),
    )
    workspace.e = Estimates(stored, columns, marker, KernelFit(x[0], y, fit))
    advise(
        workspace,
        [Advice("unidentified", f"{len(y) - count:,} {_UNIDENTIFIED}")] * (count < len(y)),
        "e",
    )


def _bandwidths(call: Call, model: KernelRegression, with_effects: bool) -> tuple[Array, Array]:
    one_of(call.options, "bwidth", "meanbwidth")
    one_of(call.options, "bwidth", "derivbwidth")
    if call[_FOR_SLOPES] and not with_effects:
        raise StataError(198, "option derivbwidth() not allowed", "no derivatives are estimated")
    size = len(model.x)
    for option, needed in (
        (_BOTH, size * (1 + with_effects)),
        (_FOR_MEAN, size),
        (_FOR_SLOPES, size),
    ):
        if call[option] and len(call[option] or ()) != needed:
            raise StataError(503, "conformability error", f"{option.name}() needs {needed} values")
    both = call[_BOTH] or []
    for_mean, for_slopes = call[_FOR_MEAN], call[_FOR_SLOPES]
    widths = np.array(both[:size] or for_mean or model.cross_validated_widths())
    if np.isnan(widths).any():
        raise StataError(498, "no bandwidth could be found", "write i. before a discrete covariate")
    if (widths[model.discrete] > 1).any():
        raise StataError(198, "the bandwidth of a discrete covariate is at most 1")
    # The best bandwidth for a slope shrinks more slowly with n than that for a mean.
    q = np.count_nonzero(~model.discrete)
    wider = np.where(model.discrete, 1, len(model.y) ** (1 / (q + 4) - 1 / (q + 6)))
    return widths, np.array(both[size:] or for_slopes or widths * wider)


def _save(call: Call, depvar: str, effects: list[Column], results: Array, mask: Array) -> None:
    data = call.workspace.data
    typed, _, option = (part.strip() for part in (call[_PREDICT] or "").partition(","))
    if option == "none":
        return
    defaults = [
        f"_Mean_{depvar}",
        *(f"_d_Mean_{depvar}_d{c.name.replace('.', '_')}" for c in effects),
    ]
    names = typed.split() or [name[:32] for name in defaults]
    if typed.endswith("*"):
        names = [f"{typed[:-1]}{i + 1}" for i in range(len(results))]
    if option not in ("", "replace") or len(names) not in (1, len(results)):
        raise StataError(
            198, "option predict() incorrectly specified", f"it takes {len(results)} names"
        )
    labels = ["Mean function", *(f"Effect of {column.name} on the mean" for column in effects)]
    if option or not typed:
        data.drop([name for name in dict.fromkeys(names) if name in data])
    for name, values, label in zip(names, results, labels, strict=False):
        data.check_new_name(name)
        column = np.full(data.nobs, np.nan)
        column[mask] = values
        data.add(Variable.of(name, column, "double", label))
