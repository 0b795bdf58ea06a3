"""The family and link of glm, and what follows from a fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.likelihoods.generalised import Generalised, distribution_named
from stcmd.engines.likelihoods.links import link_named
from stcmd.errors import StataError
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    SCORES,
    Cases,
    FittedModel,
    Prediction,
)
from stcmd.estimation.response import Response
from stcmd.language.declaration import Option
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import choice, real
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

# By spelling: the title, the variance function, and the default link with its power.
FAMILIES = {
    "GAUssian": ("Gaussian", "1", "identity", 0),
    "IGaussian": ("Inverse Gaussian", "u^3", "power", -2),
    "Binomial": ("Binomial", "u*(1-{p})", "logit", 0),
    "Poisson": ("Poisson", "u", "log", 0),
    "NBinomial": ("Neg. Binomial", "u+({k})u^2", "log", 0),
    "GAMma": ("Gamma", "u^2", "power", -1),
}
LINKS = (
    "Identity",
    "log",
    "Logit",
    "Probit",
    "Cloglog",
    "POWer",
    "OPOwer",
    "NBinomial",
    "LOGLog",
    "logc",
)
_BY_NAME = {spelling.lower(): facts for spelling, facts in FAMILIES.items()}
_SYNONYMS = {"normal": "gaussian", "bernoulli": "binomial"}


@dataclass(frozen=True)
class GeneralisedModel(FittedModel):
    family: str
    link: str
    power: float
    trials: str = "1"  # a number or a variable
    dispersion: float = 1.0  # of the negative binomial

    @staticmethod
    def read(workspace: Workspace, family: str, link: str | None) -> "GeneralisedModel":
        try:
            word, _, more = family.partition(" ")
            name = choice(*FAMILIES).read(_SYNONYMS.get(word, word), workspace)
            word, _, power = (link or "").partition(" ")
            own = (
                _BY_NAME[name][2]
                if link is None
                else "log"
                if word == "log"
                else choice(*LINKS).read(word, workspace)
            )
            if bool(power) != (link is not None and own.endswith("power")):
                raise ValueError("power and opower take a number, and the other links none")
            if more and name not in ("binomial", "nbinomial"):
                raise ValueError(f"{name} takes no argument")
            exponent = real().read(power, workspace) if power else _BY_NAME[name][3]
            dispersion = (
                real(0, exclusive=True).read(more, workspace) if more and name == "nbinomial" else 1
            )
        except ValueError as error:
            raise StataError(
                198, "option family() or link() incorrectly specified", str(error)
            ) from None
        trials = more.strip() if more and name == "binomial" else "1"
        trials = workspace.data[trials].name if parse_number(trials) is None else trials
        return GeneralisedModel(name, own, exponent, trials, dispersion)

    @property
    def likelihood(self) -> Generalised:
        link = link_named(self.link, self.dispersion if self.link == "nbinomial" else self.power)
        return Generalised(distribution_named(self.family, self.dispersion), link)

    def descriptions(self) -> tuple[str, str, str, str]:
        """The variance function and its name, and the link and its name."""
        single, link = self.trials == "1", self.likelihood.link
        words = {
            "p": "u" if single else f"u/{self.trials}",
            "q": f"{self.trials}-u",
            "k": f"{self.dispersion:g}",
        }
        title, variance = _BY_NAME[self.family][:2]
        title = "Bernoulli" if single and self.family == "binomial" else title
        return variance.format(**words), title, link.formula.format(**words), link.title

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        kinds = ("Response", "Pearson", "Deviance", "Working")
        return [
            Prediction(Option("Mu", ""), f"Predicted mean {e.macros['depvar']}", self._mean),
            LINEAR_PREDICTION,
            Prediction(Option("Eta", ""), "Linear prediction", lambda _: Response.linear()),
            ERROR_OF_PREDICTION,
            Prediction(SCORES, "Score residual", compute=partial(self._residuals, "Score")),
            *(
                Prediction(Option(k, ""), f"{k} residual", compute=partial(self._residuals, k))
                for k in kinds
            ),
        ]

    def _mean(self, cases: Cases) -> Response:
        trials, link = cases.column(self.trials), self.likelihood.link
        return Response.of_one_index(
            lambda x: trials * link.mean(x),
            lambda x: trials * link.slope(x),
            lambda x: trials * link.curvature(x),
        )

    @np.errstate(all="ignore")
    def _residuals(self, kind: str, cases: Cases) -> Array:
        own, trials, index = self.likelihood, cases.column(self.trials), cases.indexes[0]
        y, mean = cases.outcomes / trials, own.mean(index)
        if kind == "Deviance":
            return np.sign(y - mean) * np.sqrt(
                np.maximum(trials * own.distribution.deviance(y, mean), 0)
            )
        variance = own.distribution.variance(mean)
        factors = {
            "Response": trials,
            "Pearson": np.sqrt(trials / variance),
            "Working": 1 / own.mean_slope(index),
            "Score": trials * own.mean_slope(index) / variance,
        }
        return factors[kind] * (y - mean)
