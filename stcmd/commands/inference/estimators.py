"""The lasso inference estimators: a method times a model."""

from dataclasses import dataclass
from typing import Literal

Method = Literal["ds", "po", "xpo"]  # double selection, partialing-out, cross-fit partialing-out
_METHOD_TITLES = {
    "ds": "Double-selection",
    "po": "Partialing-out",
    "xpo": "Cross-fit partialing-out",
}


@dataclass(frozen=True)
class Estimator:
    name: str
    method: Method
    family: Literal["linear", "logit", "poisson"]
    instrumented: bool = False

    @property
    def cross_fits(self) -> bool:
        return self.method == "xpo"

    @property
    def title(self) -> str:
        model = "IV linear" if self.instrumented else self.family.replace("poisson", "Poisson")
        return f"{_METHOD_TITLES[self.method]} {model} model"

    @property
    def variance_kinds(self) -> tuple[str, ...]:
        """What vce() takes besides clusters, the default first."""
        if self.method != "ds":
            return ("Robust",)
        return ("Robust", "ols", "hc2", "hc3") if self.family == "linear" else ("Robust", "oim")


ESTIMATORS = {
    each.name: each
    for each in (
        Estimator("dsregress", "ds", "linear"),
        Estimator("dslogit", "ds", "logit"),
        Estimator("dspoisson", "ds", "poisson"),
        Estimator("poregress", "po", "linear"),
        Estimator("pologit", "po", "logit"),
        Estimator("popoisson", "po", "poisson"),
        Estimator("poivregress", "po", "linear", instrumented=True),
        Estimator("xporegress", "xpo", "linear"),
        Estimator("xpologit", "xpo", "logit"),
        Estimator("xpopoisson", "xpo", "poisson"),
        Estimator("xpoivregress", "xpo", "linear", instrumented=True),
    )
}
