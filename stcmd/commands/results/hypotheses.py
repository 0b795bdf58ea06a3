"""test and testparm. They need only e(b), e(V) and the model's columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stcmd.commands.results.wald_report import MTEST, TEST_STORES, report_wald
from stcmd.data.factors import Column, Term
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficients_and_variance
from stcmd.estimation.restrictions import (
    DF,
    Combination,
    parse_restrictions,
    residual_freedom,
    single,
)
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result


@dataclass
class _LastTest:
    """What `test` alone repeats and `accumulate` adds to, for as long as e(b) is the same."""

    coefficients: Matrix | None = None
    restrictions: list[Combination] = field(default_factory=list)


@command(
    "TEst",
    "Wald test of linear hypotheses about the coefficients",
    usage="coefficients | exp = exp [= ...] | (hypothesis) (hypothesis) ...",
    options=[
        Option("Accumulate", "test jointly with the hypotheses of the last test"),
        Option("NOTest", "only list the hypotheses"),
        MTEST,
        DF,
    ],
    notes="Name a coefficient as coeflegend shows it, with or without _b[]. "
    "After anova, `test terms [/ terms]` tests whole terms.",
    stores=TEST_STORES,
    examples=[
        "sysuse auto\nregress mpg weight length i.rep78\ntest weight length\ntest 2.rep78 = 3.rep78"
    ],
)
def wald_test(workspace: Workspace, call: Call) -> None:
    coefficients_and_variance(workspace.e)
    if workspace.e.macros.get("cmd") == "anova":
        from stcmd.estimation.anova.model import report_test_of_terms

        if report_test_of_terms(call):
            return
    last = workspace.state(_LastTest)
    earlier = last.restrictions if last.coefficients is workspace.e.matrices["b"] else []
    if not call.arguments.body and not earlier:
        raise StataError(302, "last test not found")
    typed = parse_restrictions(workspace, call.arguments.body) if call.arguments.body else []
    _test(workspace, call, earlier + typed if call.options["accumulate"] or not typed else typed)


@command(
    "testparm",
    "Wald test that the coefficients of some variables or factor terms are zero",
    usage="varlist",
    options=[Option("Equal", "test that they are equal instead"), DF],
    stores=TEST_STORES,
    examples=["sysuse auto\nregress mpg weight i.rep78\ntestparm i.rep78"],
)
def wald_test_of_terms(workspace: Workspace, call: Call) -> None:
    e = workspace.e
    coefficients_and_variance(e)
    terms = parse_terms(call.arguments.body, workspace.data)
    if not terms:
        raise StataError(100, "varlist required")
    chosen = [
        single(e, place)
        for place, column in enumerate(e.columns)
        if not column.status and any(_belongs(column, term) for term in terms)
    ]
    if len(chosen) <= call.options["equal"]:
        message = (
            "no such variables;\nthe specified varlist does not identify any testable coefficients"
        )
        raise StataError(111, message)
    if call.options["equal"]:
        chosen = [other.plus(chosen[0], -1) for other in chosen[1:]]
    _test(workspace, call, chosen)


def _belongs(column: Column, term: Term) -> bool:
    own = sorted((part.name, part.level is not None) for part in column.parts)
    if own != sorted((factor.name, factor.categorical) for factor in term):
        return False
    levels = {part.name: part.level for part in column.parts if part.level is not None}
    return all(levels[factor.name] in factor.levels for factor in term if factor.levels)


def list_restrictions(workspace: Workspace, restrictions: Sequence[Combination]) -> None:
    workspace.out.line()
    for number, restriction in enumerate(restrictions, 1):
        workspace.out.line(f" ({number:2})  ", result(restriction.text(workspace.e)))


def _test(workspace: Workspace, call: Call, restrictions: list[Combination]) -> None:
    e, last = workspace.e, workspace.state(_LastTest)
    last.coefficients, last.restrictions = e.matrices["b"], restrictions
    list_restrictions(workspace, restrictions)
    if call.options.get("notest"):
        return
    b, _ = coefficients_and_variance(e)
    weights = np.array([restriction.weights for restriction in restrictions])
    distances = weights @ b + [restriction.constant for restriction in restrictions]
    workspace.r = Results(report_wald(call, distances, weights, residual_freedom(call)))
