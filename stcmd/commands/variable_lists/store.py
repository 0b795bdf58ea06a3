"""The lists of `vl`. They are kept in characteristics, so they are saved with the data."""

from __future__ import annotations

import json
from dataclasses import dataclass, field

from stcmd.data.dataset import Dataset
from stcmd.errors import StataError, did_you_mean
from stcmd.language.parsing.arguments import Piece
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace

SYSTEM_LISTS = {
    "vldummy": "0/1 variable{s}",
    "vlcategorical": "categorical variable{s}",
    "vlcontinuous": "continuous variable{s}",
    "vluncertain": "perhaps continuous, perhaps categorical variable{s}",
    "vlother": "all missing or constant variable{s}",
}
_CATALOGUE = "_vl_catalogue"  # of the data set: the names of the lists, and the settings
_MEMBERSHIP = "_vl_membership"  # of a variable, so that it follows a rename: its place by list


@dataclass
class Lists:
    members: dict[str, list[str]] = field(default_factory=dict)
    formulas: dict[str, str] = field(default_factory=dict)  # as typed in `vl substitute`
    expansions: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    most_categorical: int = 10
    most_uncertain: int = 100

    @staticmethod
    def of(data: Dataset) -> Lists:
        try:
            lists = Lists(**json.loads(data.characteristics.get("_dta", {}).get(_CATALOGUE, "{}")))
            placed = [
                (place, name, variable)
                for variable in data.names
                for name, place in _membership(data, variable).items()
            ]
            lists.members = {name: [] for name in lists.members}
            for _, name, variable in sorted(placed):
                lists.members.get(name, []).append(variable)
        except (ValueError, TypeError, AttributeError):
            raise StataError(459, "the vl lists of these data are damaged", "`vl clear`") from None
        return lists

    @property
    def system(self) -> list[str]:
        return [name for name in SYSTEM_LISTS if name in self.members]

    @property
    def user(self) -> list[str]:
        return [name for name in self.members if name not in SYSTEM_LISTS] + list(self.formulas)

    def check_known(self, name: str) -> str:
        if name not in self.members and name not in self.formulas:
            hint = did_you_mean(name, self.system + self.user)
            hint = hint or "type a list's name without $, and variables in parentheses"
            raise StataError(111, f"{name} not a vlname", hint, name)
        return name

    def variables_of(self, piece: Piece, data: Dataset) -> list[str]:
        """The variables of `(varlist)` or of a list's name."""
        if piece.inside is not None:
            return list(dict.fromkeys(parse_varlist(piece.inside, data))) if piece.inside else []
        if self.check_known(piece.text) in self.formulas:
            raise StataError(198, f"{piece.text} is a factor-variable list", culprit=piece.text)
        return list(self.members[piece.text])

    def remove(self, name: str) -> None:
        for named in (self.members, self.formulas, self.expansions, self.labels):
            named.pop(name, None)

    def publish(self, workspace: Workspace, removed: list[str] | None = None) -> None:
        """Store the lists with the data, and set the global macro of each."""
        data = workspace.data
        places: dict[str, dict[str, int]] = {variable: {} for variable in data.names}
        for name, variables in self.members.items():
            for place, variable in enumerate(variables):
                places[variable][name] = place
        for variable, membership in places.items():
            _set_characteristic(data, variable, _MEMBERSHIP, membership)
        catalogue = vars(self) | {"members": list(self.members)}
        _set_characteristic(data, "_dta", _CATALOGUE, catalogue if self.system + self.user else {})
        texts = {name: " ".join(variables) for name, variables in self.members.items()}
        for name, text in (dict.fromkeys(removed or [], "") | texts | self.expansions).items():
            workspace.macros.set_global(name, text)


def _membership(data: Dataset, variable: str) -> dict[str, int]:
    return json.loads(data.characteristics.get(variable, {}).get(_MEMBERSHIP, "{}"))


def _set_characteristic(data: Dataset, owner: str, name: str, value: dict) -> None:
    named = {key: text for key, text in data.characteristics.get(owner, {}).items() if key != name}
    if value:
        named[name] = json.dumps(value)
    if named:
        data.characteristics[owner] = named
    else:
        data.characteristics.pop(owner, None)
