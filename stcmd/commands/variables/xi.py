"""xi: indicator variables as do-files made them before factor variables."""

import re
from dataclasses import dataclass
from itertools import product

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import macro_text
from stcmd.data.variable import Variable, abbreviate
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.parsing.arguments import parse_arguments, split_pieces
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import raw, read_options
from stcmd.language.workspace import Workspace
from stcmd.memory import require_memory

_OPTIONS = [
    Option("PREfix", "start the new names with this, not with _I", raw("text"), default="_I"),
    Option("NOOMIT", "make an indicator for every level"),
]
_TERM = re.compile(r'"[^"]*"|(?<![\w.#])[iI]\.(\w+)(?:([*|])([iI]\.)?(\w+))?(?![\w.#*|?~])')
_MADE = "__xi__Vars__To__Drop__"  # the characteristic in which Stata too lists xi's variables


@dataclass(frozen=True)
class _Level:
    number: int  # ends the indicator's name
    label: str
    indicator: Array  # NaN where the variable is missing


class _Expander:
    """Creates the variables of each term once, and gives the names that replace the term."""

    def __init__(self, workspace: Workspace, prefix: str, omits: bool) -> None:
        self.data, self.out = workspace.data, workspace.out
        self.prefix, self.omits = prefix, omits
        self.made: list[str] = []
        self._factors: dict[str, tuple[list[_Level], list[str]]] = {}
        self._stubs: set[str] = set()

    def expand(self, term: re.Match[str]) -> str:
        first, operator, is_factor, second = term.groups()
        if first is None:
            return term[0]
        name = self.data[first].name
        levels, names = self._factor(name)
        if operator is None:
            return " ".join(names)
        other = self.data[second]
        if is_factor and operator == "|":
            raise StataError(198, f"{term[0]} not allowed", "| takes a continuous variable")
        if is_factor:
            other_levels, other_names = self._factor(other.name)
            stub = self._stub(f"{name[:3]}X{other.name[:3]}")
            self._announce(_title(name, "*", f"i.{other.name}"), f"{stub}#_#", "coded as above")
            products = [
                self._add(
                    f"{stub}{a.number}_{b.number}",
                    a.indicator * b.indicator,
                    "byte",
                    f"{a.label} & {b.label}",
                )
                for a, b in product(levels, other_levels)
            ]
            return " ".join([*names, *other_names, *products])
        stub = self._stub(f"{name[:3]}X{other.name[:5]}")
        self._announce(_title(name, operator, other.name), f"{stub}#", "coded as above")
        values = np.where(other.is_missing(), np.nan, other.doubles())
        slopes = [
            self._add(
                f"{stub}{a.number}",
                a.indicator * values,
                other.storage,
                f"({a.label})*{other.name}",
            )
            for a in levels
        ]
        return " ".join([*(names if operator == "*" else []), other.name, *slopes])

    def _factor(self, name: str) -> tuple[list[_Level], list[str]]:
        if name not in self._factors:
            stub = self._stub(name[: 11 - len(self.prefix)])
            levels = self._levels(self.data[name], stub)
            names = [self._add(f"{stub}{a.number}", a.indicator, "byte", a.label) for a in levels]
            self._factors[name] = levels, names
        return self._factors[name]

    def _levels(self, variable: Variable, stub: str) -> list[_Level]:
        name, column, missing = variable.name, variable.read(), variable.is_missing()
        found, counts = np.unique(column[~missing], return_counts=True)
        values = found.tolist()
        if not values:
            raise StataError(2000, "no observations", f"{name} is always missing")
        require_memory(5 * len(values) * len(column), f"the indicators of {name}")
        natural = not variable.is_string and all(v >= 0 and v == int(v) for v in values)
        numbers = [int(v) if natural else i for i, v in enumerate(values, 1)]
        labels = [f"{name}=={v if isinstance(v, str) else macro_text(v)}" for v in values]
        omitted = self._omitted(variable, values, counts) if self.omits else None
        if omitted is not None:
            base = f"{stub}{numbers[omitted]}"
            coding = f"naturally coded; {base}" if natural else f"{base} for {labels[omitted]}"
            names = f"{stub}{numbers[0]}-{numbers[-1]}"
            self._announce(abbreviate(f"i.{name}", 15), names, f"{coding} omitted")
        blank = np.where(missing, np.nan, 0).astype(np.float32)
        return [
            _Level(numbers[i], labels[i], blank + (column == value))
            for i, value in enumerate(values)
            if i != omitted
        ]

    def _omitted(self, variable: Variable, values: list[float | str], counts: Array) -> int:
        """The place of the level that `char name[omit]` or `char _dta[omit]` asks to leave out."""
        characteristics = self.data.characteristics
        if typed := characteristics.get(variable.name, {}).get("omit"):
            number = None if variable.is_string else parse_number(typed)
            wanted = typed if number is None else variable.as_held(number)
            if wanted in values:
                return values.index(wanted)
            self.out.hint(f"note: {variable.name}[omit] is {typed}, which is not a level")
        return int(counts.argmax()) if characteristics.get("_dta", {}).get("omit") else 0

    def _stub(self, text: str) -> str:
        """Names are cut short, so two terms may need a letter to tell them apart."""
        for ending in "_abcdefghijklmnopqrstuvwxyz":
            if (stub := f"{self.prefix}{text}{ending}") not in self._stubs:
                self._stubs.add(stub)
                return stub
        raise StataError(110, f"too many terms have names that start with {text}")

    def _add(self, name: str, values: Array, storage: str, label: str) -> str:
        self.data.add(Variable.of(name, values.astype(float), storage, label[:80]))
        self.made.append(name)
        return name

    def _announce(self, term: str, names: str, coding: str) -> None:
        self.out.line(f"{term:<17} {names:<19} ({coding})")


def _title(name: str, operator: str, other: str) -> str:
    """An interaction in 15 characters."""
    first = abbreviate(f"i.{name}", max(7 if "." in other else 9, 14 - len(other)))
    return first + operator + abbreviate(other, 14 - len(first))


def _split(rest: str) -> tuple[str, str | None]:
    """What belongs to xi, and the command after the colon if there is one."""
    for piece in split_pieces(rest):
        if piece.text == ":":
            return rest[: piece.start], rest[piece.end :].strip()
    first = re.match(r"\s*(,|[iI]\.|$)", rest)
    return (rest, None) if first else ("", rest.strip())


@command(
    "xi",
    "Turn i.name into indicator variables, and run a command with them",
    usage="[, prefix(text) noomit] : command | terms",
    form=Form.RAW,
    check=lambda rest: _split(rest)[1],
    notes="The terms are i.a, i.a*i.b, i.a*x and i.a|x; a may be a string variable. The lowest "
    "level is left out unless `char a[omit] value` names another. Each xi drops the variables "
    "that the last one made with the same prefix.",
    examples=["sysuse auto\nxi: regress price mpg i.rep78"],
)
def xi(workspace: Workspace, call: Call) -> None:
    own, inner = _split(call.rest)
    terms, _, after_comma = own.partition(",")
    # Without a command, the terms may stand on either side of the options.
    late = " ".join(term[0] for term in _TERM.finditer(after_comma) if term[1])
    typed = parse_arguments("," + _TERM.sub("", after_comma)).options
    options = read_options(typed, _OPTIONS, workspace)
    terms, prefix, data = f"{terms} {late}".strip(), options["prefix"], workspace.data
    if bool(inner) == bool(terms) or len(prefix) > 4:
        hint = "write xi: command, or xi i.name; a prefix has at most 4 characters"
        raise StataError(198, "invalid syntax", hint)
    notes = data.characteristics.get("_dta", {})
    earlier = [name for name in notes.get(_MADE, "").split() if name in data]
    data.drop(name for name in earlier if name.startswith(prefix))
    kept = [name for name in earlier if name in data]
    for word in _TERM.sub("", terms).split():
        data[word]  # plain variables may stand among the terms
    expander = _Expander(workspace, prefix, not options["noomit"])
    expanded = _TERM.sub(expander.expand, inner or terms)
    data.characteristics["_dta"] = notes | {_MADE: " ".join(kept + expander.made)}
    if inner:
        workspace.interpreter.execute(expanded)
