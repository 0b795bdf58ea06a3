"""lrtest: the likelihood-ratio test of two nested models."""

from stcmd.data.missing import MISSING
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.store import ACTIVE, find_estimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import statistic_and_p
from stcmd.output.text import result


@command(
    "lrtest",
    "Likelihood-ratio test of a model against one that contains it",
    usage="name [name]",
    options=[Option("force", "test even if the models seem not to be comparable")],
    notes="With one name, the other model is the last one. The model with fewer parameters is "
    "taken to be nested in the other; that it really is cannot be checked.",
    stores={"r(chi2), r(df), r(p)": "the statistic, its degrees of freedom and the p-value"},
    examples=[
        "sysuse auto\nlogit foreign mpg\nestimates store small\nlogit foreign mpg weight\n"
        "lrtest small"
    ],
)
def lrtest(workspace: Workspace, call: Call) -> None:
    models = find_estimates(workspace, call.arguments.body) if call.arguments.body else []
    if len(models) == 1:
        models += find_estimates(workspace, ACTIVE)
    if len(models) != 2:
        raise StataError(198, "lrtest takes the names of one or two stored estimates")
    models = [(e.macros.get("_estimates_name", name), e) for name, e in models]
    for name, e in models:
        if any(e.scalars.get(key, MISSING) >= MISSING for key in ("ll", "rank", "N")):
            raise StataError(498, f"{name} does not contain scalar e(ll)")
    (inner, small), (outer, large) = sorted(models, key=lambda model: model[1].scalars["rank"])
    if not call.options["force"]:
        _require_comparable(small, large)
    tested = large.scalars["rank"] - small.scalars["rank"]
    if not tested:
        raise StataError(498, f"df(unrestricted) = df(restricted) = {small.scalars['rank']:.0f}")
    chi2 = 2 * (large.scalars["ll"] - small.scalars["ll"])
    p = upper_tail(max(chi2, 0), tested, None)
    out = workspace.out
    out.line()
    out.line("Likelihood-ratio test")
    out.line("Assumption: ", result(inner), " nested within ", result(outer))
    out.line()
    out.table(statistic_and_p(f"LR chi2({tested:.0f})", chi2, "Prob > chi2", p))
    workspace.r = Results({"p": p, "chi2": chi2, "df": tested})


def _require_comparable(small: Estimates, large: Estimates) -> None:
    both = (small, large)
    if any(e.macros.get("vcetype", "OIM") not in ("OIM", "EIM") for e in both):
        raise StataError(498, "LR test likely invalid for models with robust VCE", "use test")
    if len({e.macros.get("cmd", "").replace("logistic", "logit") for e in both}) > 1:
        raise StataError(498, "test involves different estimators")
    if small.scalars["N"] != large.scalars["N"]:
        counts = " vs. ".join(f"{e.scalars['N']:.0f}" for e in both)
        raise StataError(498, f"observations differ: {counts}", "fit both models `if e(sample)`")
    for key, what in (("depvar", "dependent variables"), ("wexp", "weights")):
        if small.macros.get(key) != large.macros.get(key):
            raise StataError(498, f"{what} differ")
