"""Which settings each lasso of an inference command gets."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Term
from stcmd.engines.families import Family
from stcmd.engines.inference.model import Role, prediction_name
from stcmd.engines.lasso.model import Settings
from stcmd.errors import StataError
from stcmd.estimation.lassos.options import TUNING, as_square_root, read_settings
from stcmd.language.binding import Call
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import read_options
from stcmd.language.parsing.varlists import parse_terms


@dataclass(frozen=True)
class Tuning:
    """selection(), lasso() and sqrtlasso(), before they are matched with the lassos."""

    usual: Settings
    own: tuple[tuple[str, Settings], ...]  # each varlist as typed
    all_square_roots: bool


def read_tuning(call: Call) -> Tuning:
    selection, own = call.options["selection"] or {"selection": "plugin"}, []
    for option in ("lasso", "sqrtlasso"):
        root = option != "lasso"
        for text in filter(lambda text: text or not root, call.options[option]):
            parts = parse_arguments(text)
            options = read_options(parts.options, TUNING, call.workspace)
            own.append((parts.body, read_settings(options, selection, root)))
    return Tuning(read_settings({}, selection, False), tuple(own), "" in call.options["sqrtlasso"])


def lasso_settings(
    tuning: Tuning, data: Dataset, depvar: str, family: Family, roles: dict[Column, Role]
) -> dict[str, Settings]:
    """By the name of the outcome. The lasso of a prediction follows that of its variable."""
    outcomes = [column for column, role in roles.items() if role < Role.ALWAYS]
    not_linear = [] if family.name == "linear" else [depvar]
    own: dict[str, Settings] = {}
    for varlist, settings in tuning.own:
        for name in _names(varlist, data, depvar, outcomes):
            if settings.square_root and name in not_linear:
                if varlist in ("*", "_all"):
                    continue
                raise StataError(198, f"sqrtlasso() may not be used for {name}", "it is linear")
            if name in own:
                raise StataError(198, f"{name} is in more than one lasso() or sqrtlasso()")
            own[name] = settings

    def usual(name: str) -> Settings:
        root = tuning.all_square_roots and name not in not_linear
        return as_square_root(tuning.usual) if root else tuning.usual

    found = {name: own.get(name) or usual(name) for name in [depvar, *(c.name for c in outcomes)]}
    if any(settings.selection == "none" for settings in found.values()):
        raise StataError(198, "selection(none) not allowed with lasso inference")
    endogenous = (column.name for column in outcomes if roles[column] == Role.ENDOGENOUS)
    return found | {prediction_name(name): found[name] for name in endogenous}


def _names(text: str, data: Dataset, depvar: str, outcomes: list[Column]) -> list[str]:
    """The lassos that a varlist means. `d`, `i.d` and `2.d` all find the levels of d."""
    if not text:
        raise StataError(198, "lasso() needs a varlist", "use * for all lassos")
    names = [depvar, *(column.name for column in outcomes)]
    found, rest = [], []
    for word in text.split():
        if word == "_all" or (set(word) & set("*?") and not set(word) & set(".#()")):
            pattern = word.replace("_all", "*")
            matches = [
                c.name for c in outcomes if any(fnmatchcase(p.name, pattern) for p in c.parts)
            ]
            matches += [depvar] * fnmatchcase(depvar, pattern)
            found += matches
            rest += [] if matches else [word]
        else:
            rest.append(word)
    for term in parse_terms(" ".join(rest), data):
        matches = [column.name for column in outcomes if _belongs(column, term)]
        if not matches and [factor.name for factor in term] != [depvar]:
            hint = "lassos are run for " + ", ".join(names)
            raise StataError(198, f"there is no lasso for {term[0].name}", hint, term[0].name)
        found += matches or [depvar]
    return list(dict.fromkeys(found))


def _belongs(column: Column, term: Term) -> bool:
    levels = {factor.name: factor.levels for factor in term}
    if sorted(part.name for part in column.parts) != sorted(factor.name for factor in term):
        return False
    return all(part.level in (levels[part.name] or [part.level]) for part in column.parts)
