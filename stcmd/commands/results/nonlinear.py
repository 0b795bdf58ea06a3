"""nlcom and testnl: nonlinear functions of the coefficients, by the delta method."""

import re
from itertools import pairwise

import numpy as np

from stcmd.commands.results.wald_report import MTEST, TEST_STORES, report_wald
from stcmd.data.factors import Column, Part
from stcmd.data.matrix import Matrix
from stcmd.data.variable import check_name
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficients_and_variance, variance_of_combinations
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.nonlinear import expression_and_gradient
from stcmd.estimation.ratios import RATIO_OPTIONS, ratio_heading
from stcmd.estimation.restrictions import DF
from stcmd.estimation.run import is_replay, refuse_on_replay
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.results import Estimates, Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_POST = Option("post", "make the results the active estimates")
_NAMED = re.compile(r"\s*(\w+)\s*:(.*)", re.DOTALL)
_AUTO = "sysuse auto\nregress mpg c.weight##c.weight\n"


def _groups(text: str) -> list[str]:
    """What stands in each of several parentheses; or else the whole text."""
    insides = [piece.inside for piece in split_pieces(text)]
    return [text] if None in insides or not insides else [inside or "" for inside in insides]


@command(
    "nlcom",
    "Estimate nonlinear functions of the coefficients",
    usage="[name:] exp | ([name:] exp) ([name:] exp) ...",
    options=[_POST, DF, *RATIO_OPTIONS, *DISPLAY_OPTIONS],
    notes="Name coefficients with _b[]. Tests and intervals take z unless df() is given.",
    stores={"r(b), r(V), r(table)": "the estimates, their variance, and the table"},
    examples=[_AUTO + "nlcom lowest: -_b[weight] / (2 * _b[c.weight#c.weight])"],
)
def nlcom(workspace: Workspace, call: Call) -> None:
    model = workspace.e
    if is_replay(workspace, call):
        refuse_on_replay(call, [option.name for option in RATIO_OPTIONS])
    else:
        workspace.e = _combinations(workspace, call)
    found = workspace.e
    workspace.out.line()
    show_coefficients(workspace, call, ratio_heading(call))
    kept = {key: found.values[key] for key in ("N", "df_r", "b", "V") if key in found.values}
    workspace.r = Results({**kept, **workspace.r.values})
    workspace.e = found if call[_POST] else model


def _combinations(workspace: Workspace, call: Call) -> Estimates:
    e, expressions = workspace.e, dict[str, str]()
    coefficients_and_variance(e)
    for number, text in enumerate(_groups(call.arguments.body), 1):
        name, expression = (
            named.groups() if (named := _NAMED.match(text)) else (f"_nl_{number}", text)
        )
        check_name(name)
        if name in expressions:
            raise StataError(198, f"the name {name} is given twice")
        expressions[name] = expression.strip()
    names = list(expressions)
    values, gradient = expression_and_gradient(workspace, list(expressions.values()))
    for text, slopes in zip(expressions.values(), gradient, strict=True):
        if not slopes.any() and not re.search(r"_(b|coef)\[|\]\w", text):
            message = f"expression ({text}) contains reference to X rather than _b[X]"
            raise StataError(198, message, "it uses no coefficient")
    if not call.options["noheader"]:
        workspace.out.line()
        for name, text in expressions.items():
            workspace.out.line(f"{name:>12}: ", result(text))
    stored: dict[str, Stored] = {
        "b": Matrix.of(values, ["y1"], names),
        "V": Matrix.of(variance_of_combinations(e, gradient), names, names),
        **{key: e.values[key] for key in ("N", "depvar") if key in e.values},
        **({"df_r": freedom} if (freedom := call[DF]) else {}),
        "cmd": "nlcom",
        "properties": "b V",
        "marginsnotok": "_ALL",
    }
    return Estimates(stored, tuple(Column((Part(name),)) for name in names), e.sample)


@command(
    "testnl",
    "Wald test of nonlinear hypotheses about the coefficients",
    usage="exp = exp [= ...] | (hypothesis) (hypothesis) ...",
    options=[MTEST, DF],
    notes="The result can depend on how a hypothesis is written; use test for linear ones.",
    stores={**TEST_STORES, "r(R), r(G)": "the distances from the hypotheses, and their gradients"},
    examples=[_AUTO + "testnl _b[weight] / _b[c.weight#c.weight] = -10000"],
)
def testnl(workspace: Workspace, call: Call) -> None:
    coefficients_and_variance(workspace.e)
    hypotheses = []
    for text in _groups(call.arguments.body.replace("==", "=")):
        signs = [piece.start for piece in split_pieces(text) if piece.text == "="]
        first, *others = (text[a + 1 : b].strip() for a, b in pairwise([-1, *signs, len(text)]))
        if not (others and first and all(others)):
            raise StataError(198, "invalid syntax", "each hypothesis needs an equals sign")
        hypotheses += [(first, other) for other in others]
    differences = [f"({left}) - ({right})" for left, right in hypotheses]
    distances, gradient = expression_and_gradient(workspace, differences)
    workspace.out.line()
    for number, (left, right) in enumerate(hypotheses, 1):
        workspace.out.line(f"{f'({number})':>5}  ", result(f"{left} = {right}"))
    stored = report_wald(call, distances, gradient, call[DF])
    about = {"R": Matrix.of(np.c_[distances]), "G": Matrix.of(gradient)}
    workspace.r = Results(stored | about)
