"""Fitting one lasso: screen the columns, then choose lambda."""

from dataclasses import replace

import numpy as np

from stcmd.engines.lasso.model import Lasso, LassoFit
from stcmd.engines.lasso.plugin import plugin_rounds
from stcmd.engines.lasso.screen import twins
from stcmd.engines.lockstep import Work


def fit_lasso(lasso: Lasso) -> Work[LassoFit]:
    sample, settings, penalties = lasso.sample, lasso.settings, lasso.penalties.copy()
    if settings.heteroskedastic is None:
        settings = replace(settings, heteroskedastic=lasso.family.name != "logit")
    constant = np.flatnonzero(sample.constant & np.isfinite(penalties))
    penalties[constant] = np.inf
    collinear = twins(sample, np.flatnonzero(np.isfinite(penalties)), penalties == 0)
    penalties[collinear] = np.inf
    rounds = yield from plugin_rounds(replace(lasso, penalties=penalties, settings=settings))
    return LassoFit((rounds[-1],), 0, settings, tuple(rounds), constant, collinear)
