"""e() of lasso inference."""

import numpy as np
from scipy.special import chdtrc

from stcmd.arrays import Array
from stcmd.commands.inference.record import FullInference
from stcmd.engines.inference.model import Model, Role
from stcmd.engines.regression.wald import wald_statistic
from stcmd.estimation.design import offset_name
from stcmd.estimation.post import post_estimates
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace


def store_results(
    workspace: Workspace, record: FullInference, model: Model, state: str, sample: Array
) -> None:
    specification, found = record.specification, record.found
    estimator, plan, selected = specification.estimator, specification.plan, found.selected

    order = [model.names.index(column.name) for column in specification.shown if not column.status]
    b, variance = found.estimate.coefficients[order], found.estimate.variance[np.ix_(order, order)]
    chi2, rank = wald_statistic(b, variance)
    lists = {"varsofinterest": [model.names[j] for j in order]}
    groups = {"controls": (Role.ALWAYS, Role.CONTROL), "inst": (Role.INSTRUMENT,)}
    for key in groups if model.endogenous else ["controls"]:
        columns = model.having(*groups[key])
        lists[key] = [model.names[j] for j in columns]
        lists[f"{key}_sel"] = [model.names[j] for j in np.intersect1d(columns, selected)]
    stored: dict[str, Stored] = {
        "N": found.rows.sum(),
        **({} if found.clusters is None else {"N_clust": found.clusters.max() + 1}),
        **{f"k_{key}": len(members) for key, members in lists.items()},
        "df": rank,
        "chi2": chi2,
        "p": chdtrc(rank, chi2),
        **({"n_xfolds": plan.folds, "n_resample": plan.resamples} if plan.method == "xpo" else {}),
        "rank": rank,
        "cmd": estimator.name,
        "cmdline": specification.line,
        "depvar": model.depvar,
        "lasso_depvars": " ".join(model.settings),
        **{key: " ".join(members) for key, members in lists.items()},
        "exog": " ".join(model.names[j] for j in model.having(Role.EXOGENOUS) if model.endogenous),
        "endog": " ".join(model.endogenous),
        "model": model.family.name,
        "title": estimator.title,
        "offset": offset_name(*specification.offset),
        "clustvar": specification.vce.cluster,
        "chi2type": "Wald",
        "vce": specification.vce.kind,
        "vcetype": specification.vce.title,
        "rngstate": state,
        "predict": "predict",
        "select_cmd": "lassoselect",
        "marginsnotok": "_ALL",
    }
    equation = "" if model.family.name == "linear" else model.depvar
    post_estimates(workspace, stored, specification.shown, b, variance, sample, equation, record)
