"""bitest and bitesti: the exact test of a probability."""

import numpy as np

from stcmd.data.formats import general
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.named_rows import named_rows
from stcmd.output.text import result
from stcmd.summaries.columns import moments_of

_STORES = {
    "r(N), r(k), r(P_p)": "the trials, the successes and the assumed probability",
    "r(p), r(p_l), r(p_u)": "the two-sided, lower and upper p-value",
}


@command(
    "bitest",
    "Exact binomial test that a 0/1 variable has a given mean",
    usage="varname == #",
    qualifiers="if in",
    weights=("fweight",),
    by=By.EACH_GROUP,
    stores=_STORES,
    examples=["sysuse auto\nbitest foreign == .4"],
)
def bitest(workspace: Workspace, call: Call) -> None:
    name, _, typed = call.arguments.body.replace("==", "=").partition("=")
    variable = workspace.data[name.strip()]
    own = moments_of(variable, call.sample([variable.name]))
    if not own.count:
        raise no_observations()
    if not np.isin(own.values, (0, 1)).all():
        raise StataError(450, f"{variable.name} is not a 0/1 variable")
    _test(workspace, variable.name, own.count, own.total, parse_number(typed.strip()))


@command(
    "bitesti",
    "The same from typed numbers",
    usage="#trials #successes #probability",
    stores=_STORES,
    examples=["bitesti 15 7 .3"],
)
def bitesti(workspace: Workspace, call: Call) -> None:
    trials, successes, p, *more = [
        *map(parse_number, call.arguments.body.split()),
        None,
        None,
        None,
    ]
    if any(more) or not trials or successes is None or not 0 <= successes <= trials < 1e9:
        raise StataError(198, "invalid syntax", "give the trials, the successes and a probability")
    _test(workspace, "", trials, successes * trials if successes < 1 else successes, p)


def _test(
    workspace: Workspace, name: str, trials: float, successes: float, p: float | None
) -> None:
    from scipy.stats import binomtest

    if p is None or not 0 <= p <= 1:
        raise StataError(198, "the probability must be between 0 and 1")
    n, k, out = round(trials), round(successes), workspace.out
    upper, lower, both = (
        binomtest(k, n, p, side).pvalue for side in ("greater", "less", "two-sided")
    )
    heading = "          N   Observed k   Expected k   Assumed p   Observed p"
    numbers = f"{n:11,}{k:13,}{general(n * p):>13}{p:12.5f}{k / n:13.5f}"
    out.line()
    out.line("Binomial probability test")
    out.table(named_rows("Variable" * bool(name), heading, {name: numbers}))
    out.line()
    for event, chance, sides in (
        (f"k >= {k}", upper, "one"),
        (f"k <= {k}", lower, "one"),
        ("as rare a k", both, "two"),
    ):
        out.line(
            f"  Pr({event})".ljust(22) + " = ", result(f"{chance:.6f}"), f"  ({sides}-sided test)"
        )
    workspace.r = Results({"N": n, "P_p": p, "k": k, "p_l": lower, "p_u": upper, "p": both})
