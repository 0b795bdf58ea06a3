"""The options of margins, and the effects and contrasts that they ask for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from stcmd.commands.margins.linear_margins import NO_CHECK, POST
from stcmd.commands.margins.scenes import AT, PREDICT
from stcmd.errors import StataError
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.margins.adjustment import MCOMPARE
from stcmd.estimation.margins.cells import Cells, Effect
from stcmd.estimation.margins.covariates import Covariates
from stcmd.estimation.margins.display import EFFECT_TABLES
from stcmd.estimation.margins.pairwise import PAIRWISE_OPTIONS
from stcmd.estimation.margins.terms import MarginTerm, read_factor
from stcmd.estimation.restrictions import DF
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option
from stcmd.language.files.targets import SAVED_FILE
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.parsing.options import choice, raw, read_options
from stcmd.language.parsing.varlists import parse_terms

DERIVATIVES = {"dydx": "dy/dx", "eyex": "ey/ex", "dyex": "dy/ex", "eydx": "ey/dx"}
CONTRAST_OPTIONS: Sequence[Option] = [
    *EFFECT_TABLES,
    Option("NOWALD", "leave out the table of tests"),
    Option("NOEFFects", "leave out the table of contrasts"),
    Option("ATcontrast", "contrast the at() scenarios, as in atcontrast(r)", raw("operator")),
    Option("OVERcontrast", "contrast the groups of over()", raw("operator")),
    Option("PREDICTcontrast", "contrast the predictions", raw("operator")),
]
PAIR_OPTIONS: Sequence[Option] = [*EFFECT_TABLES, *PAIRWISE_OPTIONS]


def _within(options: Sequence[Option]) -> Argument[dict[str, Any]]:
    names = " ".join(option.name + "()" * bool(option.argument) for option in options)
    return Argument(names, lambda text, w: read_options(parse_options(text), options, w))


OVER = Option("over", "average separately over each group of these variables", raw("varlist"))
SAVING = Option("SAVing", "save the results as a data set", SAVED_FILE)
OPTIONS: Sequence[Option] = [
    Option("dydx", "the marginal effects of these variables; * for all", raw("varlist")),
    Option("eyex", "their elasticities", raw("varlist")),
    Option("dyex", "the effects of their logarithms", raw("varlist")),
    Option("eydx", "their effects on the logarithm of the prediction", raw("varlist")),
    Option("at", "hold covariates at values or statistics", raw("atspec"), repeatable=True),
    Option("ATMEANs", "hold the other covariates at their means"),
    Option("ASBALanced", "give the levels of each factor equal weight"),
    Option("ASOBServed", "leave the other covariates as observed; the default"),
    OVER,
    Option("grand", "add the overall margin"),
    Option("PRedict", "the prediction, by the options of predict", raw("options"), repeatable=True),
    Option("EXPression", "an expression in predict(), xb(), _b[] and covariates", raw("exp")),
    Option("CONTrast", "contrast the margins", _within(CONTRAST_OPTIONS), bare={}),
    Option("PWCOMPare", "compare the margins pair by pair", _within(PAIR_OPTIONS), bare={}),
    MCOMPARE,
    Option("vce", "standard errors by the delta method; the default", choice("delta")),
    Option("nose", "compute no standard errors"),
    Option("NOWEIGHTs", "do not use the weights of the estimation"),
    Option("NOEsample", "do not keep to the estimation sample"),
    Option("NOATLegend", "leave out the values of at()"),
    Option("CHAINrule", "accepted; derivatives are always analytic", negatable=True),
    NO_CHECK,
    DF,
    POST,
    SAVING,
    *DISPLAY_OPTIONS,
]


def read_effects(call: Call, covariates: Covariates) -> tuple[list[Effect], str]:
    """The effects, and the heading of their column."""
    asked = [name for name in DERIVATIVES if call.options[name] is not None]
    if not asked:
        return [Effect()], "Margin"
    if len(asked) > 1:
        raise StataError(198, "only one of dydx(), dyex(), eydx(), or eyex() is allowed")
    in_logs, by_logs, data = asked[0][0] == "e", asked[0][2] == "e", call.workspace.data
    chosen: dict[str, tuple[int, ...] | None] = {}
    for word in call.options[asked[0]].split():
        if word in ("*", "_all", "_continuous", "_factor"):
            kinds = {"_continuous": [False], "_factor": [True]}.get(word, [False, True])
            chosen |= {name: None for name, own in covariates.levels.items() if bool(own) in kinds}
        else:
            factors = (factor for term in parse_terms(word, data) for factor in term)
            chosen |= {covariates.find(factor.name, data): factor.levels for factor in factors}
    effects = []
    for name, levels in covariates.levels.items():
        if name in chosen and not levels:
            effects.append(Effect(name, None, None, in_logs, by_logs))
        elif name in chosen:
            if by_logs:
                raise StataError(198, f"factor variables not allowed in option {asked[0]}()")
            # A lone indicator, as in `regress y 1.g`, is set against not having that level.
            base = covariates.base(name) if len(levels) > 1 else -1
            wanted = [level for level in levels if level in (chosen[name] or levels)]
            effects += [Effect(name, level, base, in_logs) for level in wanted]
    if not effects:
        raise StataError(198, f"invalid {asked[0]}() option", "it names no covariate of the model")
    return effects, DERIVATIVES[asked[0]]


def with_outer_contrasts(
    term: MarginTerm, cells: Cells, options: dict[str, Any], over: dict[str, str]
) -> MarginTerm:
    """The term with the scenarios, groups and predictions that are to be contrasted too.

    `over` has each variable of over() as it was typed.
    """
    operators = {AT: options["atcontrast"], PREDICT: options["predictcontrast"]}
    operators |= {n: typed if typed != n else options["overcontrast"] for n, typed in over.items()}
    outer = [name for name in cells.factors if name not in term.names]
    if not term.factors and not any(operators.values()):
        operators = {name: name for name in outer[-1:]}
    more = []
    for name, operator in operators.items():
        if operator and name not in outer:
            raise StataError(198, "invalid contrast() option", f"there is only one {name}")
        if operator:
            levels = sorted({key[cells.factors.index(name)] for key in cells.keys})
            more.append(read_factor(operator, name, tuple(levels)))
    if not (term.factors or more):
        raise StataError(198, "there is nothing to contrast", "name a factor, or several at()")
    return replace(term, factors=(*more, *term.factors))
