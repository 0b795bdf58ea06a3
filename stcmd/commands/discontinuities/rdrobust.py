"""rdrobust and rdbwselect."""

from typing import Any

import numpy as np

from stcmd.commands.discontinuities.package import (
    LOCAL,
    NEEDS_EXTRA,
    SYNTAX,
    Design,
    by_side,
    sides,
)
from stcmd.commands.discontinuities.tables import sides_table
from stcmd.data.factors import Column, Part
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import LEVEL, one_of, real
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_METHODS = {"cl": "Conventional", "bc": "Bias-corrected", "rb": "Robust"}
_STORES = {
    "e(N), e(N_l), e(N_r)": "observations: in all, and on each side",
    "e(c), e(p), e(q)": "as typed",
}


@command(
    "rdrobust",
    "Estimate the jump at a cutoff, with robust bias-corrected inference",
    SYNTAX,
    options=[
        *LOCAL,
        Option("h", "the bandwidth of the estimate", sides()),
        Option("b", "that of the bias correction", sides()),
        Option("rho", "h/b", real(0, exclusive=True)),
        Option("scalepar", "multiply the estimate by this", real()),
        Option("all", "show the bias-corrected estimate too"),
        LEVEL,
    ],
    notes=f"{NEEDS_EXTRA} Report the conventional estimate with the robust interval. e(b) and e(V) "
    "are the conventional ones, so tests and tables made from them ignore the bias.",
    stores={
        **_STORES,
        "e(N_h_l), e(N_h_r), e(N_b_l), e(N_b_r)": "observations within the bandwidths",
        "e(h_l), e(h_r), e(b_l), e(b_r)": "the bandwidths",
        "e(tau_cl), e(tau_bc)": "the conventional and the bias-corrected estimate",
        "e(se_tau_cl), e(se_tau_rb)": "the conventional and the robust standard error",
        "e(pv_rb), e(ci_l_rb), e(ci_r_rb)": "the robust p-value and limits; also _cl and _bc",
        "e(beta_p_l), e(beta_p_r)": "the polynomials",
        "e(tau_T_cl), e(se_tau_T_cl)": "the first stage of a fuzzy design",
    },
    examples=["sysuse auto\nrdrobust mpg weight, c(3000)"],
)
def rdrobust(workspace: Workspace, call: Call) -> None:
    one_of(call.options, "b", "rho")
    one_of(call.options, "h", "bwselect")
    if call.options["b"] and not call.options["h"]:
        raise StataError(198, "option b() requires option h()")
    design = Design.of(call)
    found = design.run("rdrobust", level=call.level)
    h, b = np.asarray(found.bws, dtype=np.float64)
    rows = {"Number of obs": (found.N, 0), "Eff. Number of obs": (found.N_h, 0)}
    rows |= {
        **_degrees(found),
        "BW est. (h)": (h, 3),
        "BW bias (b)": (b, 3),
        "rho (h/b)": (h / b, 3),
    }
    if "cluster" in design.variables:
        rows["Number of clusters"] = (found.n_clust_l, found.n_clust_r), 0
    facts = {"BW type": found.bwselect, "Kernel": found.kernel, "VCE method": found.vce}
    table, names = sides_table(found.rdmodel, found, rows, facts), design.variables
    heading = f"Outcome: {names['y']}. Running variable: {names['x']}."
    stored: dict[str, Stored] = {}
    if "fuzzy" in names:
        table.add(
            f"First-stage estimates. Outcome: {names['fuzzy']}. Running variable: {names['x']}."
        )
        first = _add_estimates(
            table, call, found.tau_T, found.se_T, found.z_T, found.pv_T, found.ci_T
        )
        stored |= {
            key.replace("tau", "tau_T"): value for key, value in first.items() if "tau" in key
        }
        table.add()
        heading = f"Treatment effect estimates. {heading} Treatment Status: {names['fuzzy']}."
    table.add(heading)
    main = _add_estimates(table, call, found.coef, found.se, found.z, found.pv, found.ci)
    if "cluster" in names:
        table.add(f"Std. Err. adjusted for clusters in {names['cluster']}")
    workspace.out.table(table)

    stored |= {**main, "q": found.q, "level": call.level, "properties": "b V"}
    stored |= {"bwselect": found.bwselect, "vce_select": found.vce}
    pairs = {"N_h": found.N_h, "N_b": found.N_b, "h": h, "b": b, "bias": found.bias}
    for name, pair in (pairs | {"tau_cl": found.tau_cl, "tau_bc": found.tau_bc}).items():
        stored |= by_side(name, pair)
    for name in ("beta_p_l", "beta_p_r", "V_cl_l", "V_cl_r", "V_rb_l", "V_rb_r"):
        stored[name] = Matrix.of(getattr(found, name))
    labels, estimates, errors = ["RD_Estimate"], [main["tau_cl"]], [main["se_tau_cl"]]
    if call.options["all"]:
        labels = list(_METHODS.values())
        estimates, errors = (np.ravel(own).tolist() for own in (found.coef, found.se))
    stored["b"] = Matrix.of(estimates, ["y1"], labels)
    stored["V"] = Matrix.of(np.diag(np.square(errors)), labels, labels)
    design.post(found, stored, columns=tuple(Column((Part(label),)) for label in labels))


def _degrees(found: Any) -> dict[str, tuple[Any, int]]:
    return {"Order est. (p)": ([found.p] * 2, 0), "Order bias (q)": ([found.q] * 2, 0)}


def _add_estimates(table: Table, call: Call, *columns: Any) -> dict[str, float]:
    """`columns` hold each method's estimate, error, z, p-value and limits."""
    rows = np.column_stack([np.reshape(np.asarray(c, float), (3, -1)) for c in columns])
    stored: dict[str, float] = {}
    table.rule(80)
    interval = f"[{general(call.level)}% Conf. Interval]".rjust(24)
    table.add("Method ".rjust(19), BAR, "   Coef.    Std. Err.    z     P>|z|" + interval)
    table.rule(19, 60)
    for (key, name), (value, error, z, p, low, high) in zip(
        _METHODS.items(), rows.tolist(), strict=True
    ):
        stored |= {f"pv_{key}": p, f"ci_l_{key}": low, f"ci_r_{key}": high}
        stored |= {f"tau_{key}": value} if key != "rb" else {}
        stored |= {f"se_tau_{key}": error} if key != "bc" else {}
        cells = f"{general(value, 7):>8}{general(error, 7):>11}"
        if key != "cl" and not call.options["all"]:
            if key == "bc":
                continue
            cells = "     -          -  "
        cells += f" {format_value(z, '%8.4f')}{format_value(p, '%8.3f')}"
        table.add(
            f"{name} ".rjust(19), BAR, result(f"{cells}{general(low, 8):>11}{general(high, 8):>13}")
        )
    table.rule(80)
    return stored


@command(
    "rdbwselect",
    "Choose the bandwidths for rdrobust",
    SYNTAX,
    options=[*LOCAL, Option("all", "show those of every selector")],
    notes=NEEDS_EXTRA,
    stores={
        **_STORES,
        "e(h_mserd), e(b_mserd)": "the bandwidths, by selector; with _l and _r if the sides differ",
        "e(mat_h), e(mat_b)": "the same as matrices",
    },
    examples=["sysuse auto\nrdbwselect mpg weight, c(3000) all"],
)
def rdbwselect(workspace: Workspace, call: Call) -> None:
    design = Design.of(call)
    found = design.run("rdbwselect", all=call.options["all"] or None)
    names, x = design.variables, design.arguments["x"]
    halves = x[x < found.c], x[x >= found.c]
    rows: dict[str, tuple[Any, int]] = {"Number of obs": (found.N, 0)}
    for word, extreme in (("Min", np.min), ("Max", np.max)):
        rows[f"{word} of {names['x'][:11]}"] = [extreme(half) for half in halves], 3
    kind = "fuzzy" if "fuzzy" in names else "sharp"
    title = f"Bandwidth estimators for {kind} RD local polynomial regression."
    table = sides_table(
        title, found, rows | _degrees(found), {"Kernel": found.kernel, "VCE method": found.vce}
    )
    table.add(f"Outcome: {names['y']}. Running variable: {names['x']}.")
    table.rule(80)
    table.add(" " * 19, BAR, "BW est. (h)".center(30), BAR, "BW bias (b)".center(29))
    both = "   Left of c      Right of c"
    table.add("Method ".rjust(19), BAR, both + "  ", BAR, both)
    table.rule(19, 30, 29)
    methods, widths = list(found.bws.index), np.asarray(found.bws, dtype=np.float64)
    stored: dict[str, Stored] = {"q": found.q, "bwselect": found.bwselect, "vce_select": found.vce}
    for method, row in zip(methods, widths, strict=True):
        h, b = (
            format_value(left, "%12.3f") + format_value(right, "%16.3f")
            for left, right in row.reshape(2, 2)
        )
        table.add(f"{method} ".rjust(19), BAR, result(h + "  "), BAR, result(b))
        for name, pair in ((f"h_{method}", row[:2]), (f"b_{method}", row[2:])):
            stored |= by_side(name, pair) if method.endswith(("two", "comb2")) else {name: pair[0]}
    table.rule(80)
    workspace.out.table(table)
    for name, part in (("mat_h", widths[:, :2]), ("mat_b", widths[:, 2:])):
        stored[name] = Matrix.of(part, methods, ["left", "right"])
    design.post(found, stored)
