"""What the methods of power share: their options, and a study for each combination of values."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.numlists import NumlistRule
from stcmd.language.parsing.options import choice, one_of, raw

_MOST_STUDIES = 10_000


def numbers(bounds: str = "") -> Argument[list[float]]:
    rule = NumlistRule(bounds=bounds)
    return Argument("numlist", lambda text, workspace: rule.read(text), needs_no_data=True)


POSITIVE, CHANCE = numbers(">0"), numbers(">0 <1")
DESIGN = [
    Option("Alpha", "the significance level; the default is .05", CHANCE),
    Option("Power", "the power; the default is .8", CHANCE),
    Option("Beta", "one less the power", CHANCE),
    Option("n", "the total size, to solve for the power or the effect", POSITIVE),
    Option("NFRACtional", "allow sizes that are not whole"),
    Option("PARallel", "take the lists side by side, not in all combinations"),
    Option("TABle", "show a table, of these columns", raw("columns"), bare=""),
    Option("noTABle", "show none"),
    Option(
        "GRaph", "draw; takes y(column), x(column) and twoway's options", raw("options"), bare=""
    ),
]
ONE_SIDED = Option("ONESIDed", "a one-sided test")
DIRECTION = Option("DIRection", "the side of the effect to solve for", choice("Upper", "Lower"))
STORES = {
    "r(alpha), r(power), r(beta), r(N), r(delta)": "of the last study, as are its other parameters",
    "r(N_a)": "the size that was used, after rounding each group's",
    "r(pss_table)": "a row for each study",
}


@dataclass(frozen=True)
class Study:
    """One combination of the typed values, by their names."""

    call: Call
    given: Mapping[str, float]

    @property
    def alpha(self) -> float:
        return self.given.get("alpha", 0.05)

    @property
    def power(self) -> float:
        power = 1 - self.given["beta"] if "beta" in self.given else self.given.get("power", 0.8)
        if power <= self.alpha:
            raise StataError(198, "the power must be greater than the significance level")
        return power

    @property
    def one_sided(self) -> bool:
        return self.call[ONE_SIDED]

    @property
    def sign(self) -> int:
        return -1 if self.call[DIRECTION] == "lower" else 1

    def unknown(self, has_size: bool, effect: float | None) -> str:
        """What to solve for: size, power or effect."""
        has_power = "power" in self.given or "beta" in self.given
        if effect is None:
            if not (has_size and has_power):
                hint = "give the effect; or n() and power(), to solve for it"
                raise StataError(198, "too few parameters specified", hint)
            return "effect"
        if self.call.options.get("direction"):
            raise StataError(198, "option direction() is only for solving for the effect")
        if has_size and has_power:
            hint = "leave out the one to solve for: the size, the power or the effect"
            raise StataError(198, "too many parameters specified", hint)
        if not has_size and effect == 0:
            raise StataError(198, "no sample size can detect an effect of zero")
        return "power" if has_size else "size"

    def rounded_up(self, size: float) -> float:
        return size if self.call.options["nfractional"] else math.ceil(size - 1e-9)

    def rounded_down(self, size: float) -> float:
        return size if self.call.options["nfractional"] else math.floor(size + 1e-9)


@dataclass(frozen=True)
class Solution:
    test: str  # as in "a two-sample means test"
    description: list[str]
    unknown: str
    alpha: float
    power: float
    sizes: Mapping[str, float]  # N first
    effect: Mapping[str, float]  # delta first; then the others, as they are shown
    solved: tuple[str, ...]  # the names of what was not given
    effect_name: str = ""  # what goes with the effect size
    more: Mapping[str, float] = field(default_factory=dict)  # only stored

    @property
    def values(self) -> dict[str, float]:
        return {"alpha": self.alpha, "power": self.power, **self.sizes, **self.effect}


Method = Callable[[Study], Solution]


def typed_lists(call: Call, names: Iterator[str], bounds: str = "") -> dict[str, list[float]]:
    """The arguments, each a number or a numlist in parentheses, under these names."""
    words = re.findall(r"\((?:[^()]|\([^()]*\))*\)|\S+", call.arguments.body)
    rule = NumlistRule(bounds=bounds)
    lists = {
        name: rule.read(word[1:-1] if word[0] == "(" else word)
        for word, name in zip(words, names, strict=False)
    }
    if len(lists) < len(words):
        raise StataError(198, "too many arguments specified", "put a list in parentheses")
    return lists


def studies(call: Call, arguments: Mapping[str, list[float]]) -> list[Study]:
    one_of(call.options, "power", "beta")
    options = {name: value for name, value in call.options.items() if isinstance(value, list)}
    slowest: list[str] = ["alpha", "power", "beta"]
    lists = {name: options[name] for name in slowest if name in options}
    lists |= {**arguments, **options}
    if call.options["parallel"]:  # a shorter list repeats its last value
        count = max(map(len, lists.values()), default=1)
        rows = [tuple(own[min(i, len(own) - 1)] for own in lists.values()) for i in range(count)]
    elif math.prod(map(len, lists.values())) > _MOST_STUDIES:
        raise StataError(123, f"too many combinations; the limit is {_MOST_STUDIES:,}")
    else:
        rows = list(product(*lists.values()))
    for name, values in lists.items():
        is_size = re.fullmatch(r"n\d*|npergroup", name)
        if is_size and not call.options["nfractional"] and any(value % 1 for value in values):
            raise StataError(198, f"{name}() must hold whole numbers", "or add nfractional")
    return [Study(call, dict(zip(lists, row, strict=True))) for row in rows]


def too_small() -> StataError:
    return StataError(198, "the sample is too small for the test")


def hypotheses(study: Study, left: str, right: str, effect: float) -> str:
    sign = ("<" if effect < 0 else ">") if study.one_sided else "!="
    return f"H0: {left} = {right}  versus  Ha: {left} {sign} {right}"
