"""The option at(): values and statistics to hold covariates at."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError
from stcmd.estimation.margins.covariates import Covariates, Population, Setting, Value
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.parsing.numlists import parse_numlist
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace

_STATISTICS = ("ASOBServed", "MEANs", "median", "min", "max", "zero", "base", "ASBALanced")
_ONLY_FACTORS, _EITHER = ("base", "asbalanced"), ("asobserved", "mean", "zero")
_MOST_SCENARIOS = 10_000


@dataclass(frozen=True)
class Generated:
    expression: str


Rule = float | str | Generated  # a value, or the name of a statistic
Scenario = Mapping[str, Rule]  # in the model's order; the other covariates are as observed


def read_scenarios(
    workspace: Workspace, typed: Sequence[str], covariates: Covariates, defaults: Mapping[str, str]
) -> list[Scenario]:
    """Every combination within each at(). `defaults` hold for the variables that it leaves out."""
    scenarios: list[Scenario] = []
    for text in typed or [""]:
        rules = {name: [rule] for name, rule in defaults.items()} | _rules(
            workspace, text, covariates
        )
        names = [
            name for name in covariates.levels if rules.get(name) not in (None, ["asobserved"])
        ]
        if len(scenarios) + np.prod([float(len(rules[name])) for name in names]) > _MOST_SCENARIOS:
            raise StataError(198, "invalid at() option", f"the limit is {_MOST_SCENARIOS:,} values")
        for chosen in product(*(rules[name] for name in names)):
            scenarios.append(dict(zip(names, chosen, strict=True)))
    return scenarios


def setting_of(
    workspace: Workspace, scenario: Scenario, covariates: Covariates, population: Population
) -> Setting:
    values: dict[str, Value] = {}
    shares = {}
    for name, rule in scenario.items():
        levels = covariates.levels[name]
        if isinstance(rule, Generated):
            scope = Scope(workspace, population.rows)
            values[name] = missing_to_nan(numeric(evaluate_column(rule.expression, scope)))
            if levels and not np.isin(values[name], levels).all():
                raise _no_such_level(name, levels)
        elif not isinstance(rule, str):
            values[name] = rule
        elif rule == "base":
            values[name] = covariates.base(name)
        elif rule == "asbalanced":
            shares[name] = dict.fromkeys(levels, 1 / len(levels))
        else:
            values[name] = _statistic(rule, population, name)
            if levels and rule == "mean":
                shares[name] = population.level_shares(name, levels)
    return Setting(values, shares)


def _statistic(rule: str, population: Population, name: str) -> float:
    observed = population.observed(name)
    if rule in ("mean", "zero"):
        return population.mean(observed) if rule == "mean" else 0.0
    if rule in ("min", "max"):
        return float(observed.min() if rule == "min" else observed.max())
    percent = 50 if rule == "median" else int(rule[1:])
    return float(percentiles(observed, [percent], population.weights)[0])


def _rules(workspace: Workspace, text: str, covariates: Covariates) -> dict[str, list[Rule]]:
    pieces = split_pieces(text)
    general: dict[str, list[Rule]] = {}  # what _all and its kin say gives way to a named variable
    named: dict[str, list[Rule]] = {}
    statistic = "mean"
    while pieces:
        piece = pieces.pop(0)
        if piece.inside is not None:
            statistic = _statistic_named(piece.inside)
        elif pieces and pieces[0].text == "=":
            name = covariates.find(piece.text.removeprefix("c."), workspace.data)
            if len(pieces) < 2:
                raise StataError(198, "invalid at() option", f"a value must follow {name} =")
            typed, pieces = pieces[1], pieces[2:]
            if abbreviates(typed.text, "GENerate") and pieces and pieces[0].inside:
                named[name] = [Generated(pieces.pop(0).inside or "")]
                continue
            end = typed.end
            while pieces and pieces[0].start == end:  # as in 0(1)5
                end = pieces.pop(0).end
            numbers = (
                text[typed.start : end] if end > typed.end or not typed.inside else typed.inside
            )
            named[name] = list(_values(name, numbers, covariates.levels[name]))
        elif piece.text in ("_all", "_factor", "_continuous"):
            for name, levels in covariates.levels.items():
                wanted = piece.text in ("_all", "_factor" if levels else "_continuous")
                if wanted and _suits(statistic, levels):
                    general[name] = [statistic]
        else:
            for term in parse_terms(piece.text, workspace.data):
                name = covariates.find(term[0].name, workspace.data)
                if not _suits(statistic, covariates.levels[name]):
                    kind = "factor" if covariates.levels[name] else "continuous"
                    raise StataError(
                        198, f"({statistic}) is not allowed with {kind} variable {name}"
                    )
                named[name] = [statistic]
    return general | named


def _statistic_named(typed: str) -> str:
    if re.fullmatch(r"p[1-9]\d?", typed):
        return typed
    for spelling in _STATISTICS:
        if abbreviates(typed, spelling):
            return spelling.lower().removesuffix("s")
    hint = "it takes mean, median, p1 to p99, min, max, zero, base, asbalanced and asobserved"
    raise StataError(198, f"invalid at() option; statistic ({typed}) not allowed", hint, typed)


def _suits(statistic: str, levels: tuple[int, ...]) -> bool:
    return statistic in _EITHER or (statistic in _ONLY_FACTORS) == bool(levels)


def _values(name: str, text: str, levels: tuple[int, ...]) -> list[float]:
    values = parse_numlist(text)
    if not values or max(values) >= MISSING:
        raise StataError(198, "invalid at() option", f"{name} needs values that are not missing")
    if levels and not set(values) <= set(levels):
        raise _no_such_level(name, levels)
    return values


def _no_such_level(name: str, levels: tuple[int, ...]) -> StataError:
    hint = "its levels are " + ", ".join(map(str, levels))
    return StataError(198, f"at level for factor {name} not present in estimation", hint, name)
