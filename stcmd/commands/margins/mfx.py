"""mfx and dprobit, the older ways to marginal effects at the means. margins does the work."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.binary import BINARY_OPTIONS, BINARY_SYNTAX
from stcmd.estimation.coefficients import table_statistics
from stcmd.estimation.display import likelihood_header
from stcmd.estimation.fitted import fitted_model, read_request
from stcmd.estimation.indexes import indexes_of
from stcmd.estimation.post import add_to_estimates
from stcmd.estimation.replication.observed import retyped
from stcmd.estimation.sample import report_dropped
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import LEVEL, one_of, raw
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.named_rows import cells
from stcmd.output.text import BAR, Table, result

_KINDS = {"dydx": "dy/dx", "eyex": "ey/ex", "dyex": "dy/ex", "eydx": "ey/dx"}
_NO_DISCRETE = Option("noDiscrete", "treat 0/1 variables as continuous")
_FIT = "sysuse auto\ngenerate heavy = weight > 2500\n"


@dataclass(frozen=True)
class _Effects:
    names: list[str]
    values: Array  # rows: the effect, its standard error, and where the variable is held
    discrete: list[bool]
    prediction: float


def _margins(workspace: Workspace, options: str) -> tuple[Array, Array]:
    workspace.interpreter.execute(f"quietly margins, {options}")
    found = workspace.r.matrices
    return missing_to_nan(found["b"].values[0]), missing_to_nan(found["V"].values)


def _effects(workspace: Workspace, kind: str, at: str, predict: str, discrete: bool) -> _Effects:
    sample = FittedSample.of(workspace)
    if "offset" in workspace.e.macros:
        raise StataError(119, "an offset is not allowed here", "use margins, dydx()")
    used = (column for index in indexes_of(workspace.e) for column in index.columns)
    columns = list({c.name: c for c in used if c.parts and not c.status}.values())
    if any(len(c.parts) > 1 or c.parts[0].level is not None for c in columns):
        raise StataError(119, "factor variables are not allowed here", "use margins, dydx()")
    x, names, weights = sample.values(columns), [c.name for c in columns], sample.sampling.weights
    held = dict(zip(names, x @ weights / weights.sum(), strict=True))
    for word in re.sub(r"\s*=\s*", "=", at).replace(",", " ").split():
        name, _, number = word.partition("=")
        if word in ("median", "zero"):
            held = {
                n: percentiles(v, [50], weights)[0] * (word == "median")
                for n, v in zip(names, x, strict=True)
            }
        elif (value := parse_number(number)) is not None and workspace.data[name].name in held:
            held[workspace.data[name].name] = value
        elif word != "mean":
            raise StataError(198, "option at() incorrectly specified", culprit=word)

    def options(**changed: str) -> str:
        settings = {name: repr(float(value)) for name, value in held.items()} | changed
        where = " ".join(f"{name}={value}" for name, value in settings.items())
        return f"at({where}) noestimcheck" + f" predict({predict})" * bool(predict)

    level = _margins(workspace, options())[0]
    if len(level) > 1:
        raise StataError(119, "name one outcome", "as in predict(outcome(1))")
    b, variance = _margins(workspace, f"{kind}({' '.join(names)}) {options()}")
    errors = np.sqrt(variance.diagonal())
    dummies = [discrete and kind == "dydx" and set(np.unique(own)) == {0, 1} for own in x]
    for j in np.flatnonzero(dummies):
        ends, covariance = _margins(workspace, options(**{names[j]: "(0 1)"}))
        b[j], errors[j] = ends[1] - ends[0], np.sqrt([-1, 1] @ covariance @ [-1, 1])
    return _Effects(names, np.array([b, errors, list(held.values())]), dummies, level[0])


def _table(effects: _Effects, titles: Sequence[str], z: Array, level: float) -> Table:
    (b, errors, held), reach, table = effects.values, special.ndtri(0.5 + level / 200), Table()
    limits = f"[{general(level):>6}% C.I.   ]"
    table.rule(78)
    table.add(
        f"{abbreviate(titles[0], 8):>8} ",
        BAR,
        f"{titles[1]:>11}    Std. err.     z    P>|z|  {limits}{titles[2]:>8}",
    )
    table.rule(9, 68)
    for j, name in enumerate(effects.names):
        numbers = cells((b[j], errors[j]), "%9.0g", 11) + cells([z[j]], "%7.2f", 9)
        numbers += cells([2 * special.ndtr(-abs(z[j]))], "%5.3f", 8) + " "
        numbers += cells((b[j] - reach * errors[j], b[j] + reach * errors[j], held[j]), "%8.0g", 9)
        table.add(
            f"{abbreviate(name, 8):>8}{'*' if effects.discrete[j] else ' '}", BAR, result(numbers)
        )
    table.rule(78)
    if any(effects.discrete):
        table.add(f"(*) {titles[1]} is for discrete change of dummy variable from 0 to 1")
    return table


_MFX: Syntax = {
    "options": [
        *(
            Option(kind, f"show {title}" + "; the default" * (kind == "dydx"))
            for kind, title in _KINDS.items()
        ),
        Option("at", "where: mean, median or zero, and then name = # ...", raw("list"), ""),
        Option("PRedict", "the option of predict to work on", raw("option"), ""),
        _NO_DISCRETE,
        LEVEL,
    ],
    "stores": {"e(Xmfx_dydx), e(Xmfx_se_dydx)": "the effects", "e(Xmfx_X), e(Xmfx_y)": "where"},
}


@command(
    "mfx", "Marginal effects at the means", _MFX, examples=[_FIT + "logit foreign mpg heavy\nmfx"]
)
@command("mfx Compute", "The same", _MFX)
def mfx(workspace: Workspace, call: Call) -> None:
    e, out, kind = workspace.e, workspace.out, one_of(call.options, *_KINDS) or "dydx"
    fitted_model(e, "mfx")
    found = _effects(
        workspace, kind, call.options["at"], call.options["predict"], not call[_NO_DISCRETE]
    )
    request = read_request(workspace, parse_options(call.options["predict"]), np.arange(0))
    out.line()
    out.line(f"{'Marginal effects' if kind == 'dydx' else 'Elasticities'} after {e.macros['cmd']}")
    out.line(f"      y  = {request.prediction.label_for(request.cases)} (predict)")
    out.line("         = ", result(general(found.prediction, 10).rjust(10)))
    out.table(
        _table(
            found, ("variable", _KINDS[kind], "X"), found.values[0] / found.values[1], call.level
        )
    )
    keys = (f"Xmfx_{kind}", f"Xmfx_se_{kind}", "Xmfx_X")
    add_to_estimates(workspace, {"Xmfx_y": found.prediction, **_vectors(keys, found)})


def _vectors(keys: Sequence[str], effects: _Effects) -> dict[str, Matrix]:
    return {
        k: Matrix.of(v, ["r1"], effects.names) for k, v in zip(keys, effects.values, strict=True)
    }


@command(
    "dprobit",
    "Probit regression, showing marginal effects at the means",
    BINARY_SYNTAX,
    options=[*BINARY_OPTIONS, Option("Classic", "treat 0/1 variables as continuous"), LEVEL],
    notes="e(b) holds the probit coefficients, whose tests the table shows. The effects are in "
    "e(dfdx) and e(se_dfdx).",
    examples=[_FIT + "dprobit foreign mpg heavy"],
)
def dprobit(workspace: Workspace, call: Call) -> None:
    out, text = workspace.out, retyped(call, without=("classic",)).removeprefix("dprobit")
    workspace.interpreter.execute(f"quietly probit {text}", call.by)
    e, found = workspace.e, _effects(workspace, "dydx", "", "", not call.options["classic"])
    z = table_statistics(e, call.level)[
        2, [e.place_of(name, workspace.data) for name in found.names]
    ]
    sample, title = FittedSample.of(workspace), "Probit regression, reporting marginal effects"
    share = np.average(sample.cases.outcomes != 0, weights=sample.sampling.weights)
    report_dropped(out, e.columns)
    stored = {"pbar": share, "title": title, "cmdline": call.line}
    add_to_estimates(workspace, stored | _vectors(("dfdx", "se_dfdx", "at"), found))
    out.line()
    out.table(likelihood_header(workspace.e))
    out.line()
    out.table(_table(found, (e.macros["depvar"], "dF/dx", "x-bar"), z, call.level))
    out.line("    z and P>|z| correspond to the test of the underlying coefficient being 0")
    out.line(
        "    obs. P = ",
        result(general(share)),
        ", pred. P = ",
        result(general(found.prediction)),
        " (at x-bar)",
    )
