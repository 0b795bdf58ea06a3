"""The log, the stored results and the table of lasso inference."""

from collections.abc import Sequence
from itertools import chain, repeat

import numpy as np
from scipy.special import chdtrc

from stcmd.arrays import Array
from stcmd.commands.results.estimation import post_estimates, show_coefficients
from stcmd.data.factors import Column
from stcmd.data.formats import format_value
from stcmd.engines.inference.model import Inference, Model, Role
from stcmd.engines.wald import wald_statistic
from stcmd.language.binding import Call
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import result
from stcmd.output.transcript import Transcript

_HEADER_COUNTS = {
    "N": "Number of obs",
    "k_controls": "Number of controls",
    "k_inst": "Number of instruments",
    "k_controls_sel": "Number of selected controls",
    "k_inst_sel": "Number of selected instruments",
    "n_xfolds": "Number of folds in cross-fit",
    "n_resample": "Number of resamples",
}


def print_log(out: Transcript, found: Inference) -> None:
    for resample, split in enumerate(found.splits, 1):
        for second_pass in (False, True):
            for fold, nuisances in enumerate(split.nuisances, 1):
                names = [name for name in nuisances if name.startswith("pred(") == second_pass]
                if not names:
                    continue
                out.line()
                if len(found.splits) > 1:
                    out.line(f"Resample {resample} of {len(found.splits)} ...")
                out.line(f"Cross-fit fold {fold} of {len(split.nuisances)} ...")
                if len(found.splits) > 1:
                    out.line("Estimating lassos: 1" + "." * (len(names) - 1))
                    continue
                for name in names:
                    out.line(f"Estimating lasso for {name} using plugin")


def store_results(
    workspace: Workspace,
    call: Call,
    model: Model,
    found: Inference,
    shown: Sequence[Column],
    mask: Array,
    state: str,
) -> None:
    def names(*roles: Role, selected: bool = False) -> list[str]:
        columns = model.having(*roles)
        return [
            model.names[j]
            for j in (np.intersect1d(columns, found.selected) if selected else columns)
        ]

    order = [model.names.index(column.name) for column in shown if not column.status]
    b, variance = found.estimate.coefficients[order], found.estimate.variance[np.ix_(order, order)]
    chi2, rank = wald_statistic(b, variance)
    lists = {
        "varsofinterest": [model.names[j] for j in order],
        "controls": names(Role.ALWAYS, Role.CONTROL),
        "controls_sel": names(Role.ALWAYS, Role.CONTROL, selected=True),
    }
    if endogenous := names(Role.ENDOGENOUS):
        lists |= {"inst": names(Role.INSTRUMENT), "inst_sel": names(Role.INSTRUMENT, selected=True)}
    stored: dict[str, Stored] = {
        "N": model.design.rows,
        **{f"k_{key}": len(members) for key, members in lists.items()},
        "df": rank,
        "chi2": chi2,
        "p": chdtrc(rank, chi2),
        "n_xfolds": len(found.splits[0].nuisances),
        "n_resample": len(found.splits),
        "rank": rank,
        "cmd": call.command.name,
        "cmdline": call.line,
        "depvar": model.depvar,
        "lasso_depvars": " ".join(model.settings),
        **{key: " ".join(members) for key, members in lists.items()},
        "exog": " ".join(names(Role.EXOGENOUS)) if endogenous else "",
        "endog": " ".join(endogenous),
        "model": model.family.name,
        "title": f"Cross-fit partialing-out {'IV ' if endogenous else ''}{model.family.name} model",
        "chi2type": "Wald",
        "vce": "robust",
        "vcetype": "Robust",
        "rngstate": state,
    }
    equation = "" if model.family.name == "linear" else model.depvar
    post_estimates(workspace, stored, shown, b, variance, mask, equation)


def show_results(workspace: Workspace, call: Call) -> None:
    out, scalars, macros = workspace.out, workspace.e.scalars, workspace.e.macros
    rows = [
        (label, f"{scalars[key]:,.0f}") for key, label in _HEADER_COUNTS.items() if key in scalars
    ]
    rows.append((f"Wald chi2({scalars['df']:.0f})", format_value(scalars["chi2"], "%10.2f")))
    rows.append(("Prob > chi2", format_value(scalars["p"], "%10.4f")))
    titles = macros["title"].replace("-out ", "-out\n").splitlines()
    indent = 35 if "endog" in macros else 37
    out.line()
    for title, (label, value) in zip(chain(titles, repeat("")), rows, strict=False):
        out.line(f"{title:<{indent}}{label:<{66 - indent}}=", result(value.rjust(11)))
    out.line()
    show_coefficients(workspace, call, "Odds ratio" if macros["model"] == "logit" else "")
    for key, label in (("endog", "Endogenous:"), ("exog", "Exogenous: ")):
        if key in macros:
            out.line(f"{label} {macros[key]}")
    out.note(
        "The chi-squared statistic tests that all coefficients of interest are zero. "
        "Lassos chose the controls; lassoinfo shows how many each one kept."
    )
