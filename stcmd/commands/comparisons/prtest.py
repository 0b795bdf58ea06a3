"""prtest and prtesti."""

import math
from statistics import NormalDist
from typing import NamedTuple

from stcmd.arrays import Array
from stcmd.commands.comparisons import shared
from stcmd.data.formats import format_value, general
from stcmd.data.variable import abbreviate
from stcmd.errors import StataError, no_observations
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import LEVEL
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result
from stcmd.summaries import samples

_STORES = {
    "r(N), r(P), r(se), r(lb), r(ub)": "one sample; with two, r(N1), r(N2) and so on",
    "r(P_diff), r(se_diff), r(lb_diff), r(ub_diff)": "the difference",
    "r(se_diff0)": "its standard error under H0",
    "r(z)": "z statistic",
    **shared.TAILS,
    "r(warnings)": "few_events",
}
_FEW = Advice(
    "few_events",
    "Under H0 fewer than 5 successes or failures are expected in a sample, so z is far from "
    "normal. `ci proportions` and `tabulate, exact` are exact.",
)


class _Share(NamedTuple):
    name: str
    size: float
    value: float

    @property
    def variance(self) -> float:
        return self.value * (1 - self.value) / self.size


@command(
    "prtest",
    "Large-sample tests of one proportion, or of two",
    shared.ON_A_SAMPLE,
    usage="varname [== #|varname]",
    options=[shared.BY_PAIR, LEVEL],
    stores=_STORES,
    examples=["sysuse auto\nprtest foreign == .4"],
)
def prtest(workspace: Workspace, call: Call) -> None:
    name, right = samples.read_comparison(call)

    def share(label: str, values: Array, variable: str = name) -> _Share:
        if not len(values):
            raise no_observations()
        if ((values != 0) & (values != 1)).any():
            raise StataError(450, f"{variable} is not a 0/1 variable")
        return _Share(label, len(values), float(values.mean()))

    def whole(own: str) -> _Share:
        return share(own, workspace.data[own].doubles(call.sample([own]).rows), own)

    if call[shared.BY_PAIR]:
        found = samples.read_by_groups(call, name, pair=True)
        _report(
            call, "Group", [share(found.labels[i], found.values[found.codes == i]) for i in (0, 1)]
        )
    elif (null := parse_number(right)) is not None:
        _report(call, "Variable", [whole(name)], null)
    else:
        _report(call, "Variable", [whole(name), whole(samples.numeric_variable(workspace, right))])


@command(
    "prtesti",
    "The same from typed sizes and proportions",
    usage="#obs #p {#value | #obs2 #p2}",
    options=[Option("Count", "the numbers of successes are typed, not their proportions"), LEVEL],
    stores=_STORES,
    examples=["prtesti 50 .52 .7", "prtesti 30 12 45 30, count"],
)
def prtesti(workspace: Workspace, call: Call) -> None:
    typed = [parse_number(word) for word in call.arguments.body.split()]
    numbers = [number for number in typed if number is not None]
    if len(numbers) != len(typed) or len(numbers) not in (3, 4):
        raise StataError(198, "invalid syntax", "it takes three numbers or four")
    shares, counted = [], call.options["count"]
    for name, size, value in zip("xy", numbers[::2], numbers[1::2], strict=False):
        if not 1 <= size < 1e15 or size % 1 or (counted and value % 1):
            raise StataError(198, "sizes and counts must be whole numbers, and sizes positive")
        if not 0 <= value <= (size if counted else 1):
            raise StataError(
                198, f"{general(value)} is not a {'possible count' if counted else 'proportion'}"
            )
        shares.append(_Share(name, size, value / size if counted else value))
    _report(call, "", shares, numbers[2])


def _report(call: Call, corner: str, shares: list[_Share], null: float = 0) -> None:
    stored, table, paired = {"level": call.level}, Table(), len(shares) == 2
    critical = NormalDist().inv_cdf(0.5 + call.level / 200)

    def add_row(name: str, suffix: str, value: float, variance: float) -> None:
        error = math.sqrt(variance)
        numbers = {
            "P": value,
            "se": error,
            "lb": value - critical * error,
            "ub": value + critical * error,
        }
        stored.update({key + suffix: number for key, number in numbers.items()})
        cells = "{:>11}{:>11}{:>30}{:>12}".format(*map(general, numbers.values()))
        table.add(f"{abbreviate(name, 12):>12} ", BAR, result(cells))

    title = "Two-sample test of proportions" if paired else "One-sample test of proportion"
    table.add()
    for i, own in enumerate(shares):
        label = f"{abbreviate(own.name, 12)}: " * paired + "Number of obs = "
        table.add((title * (not i)).ljust(70 - len(label)) + label, result(f"{own.size:8.0f}"))
    table.rule(78)
    interval = f"[{general(call.level)}% conf. interval]".rjust(25)
    headings = "       Mean   Std. err." + ("      z    P>|z|" * paired).ljust(16) + interval
    table.add(f"{corner:>12} ", BAR, headings)
    table.rule(13, 64)
    for i, own in enumerate(shares, 1):
        stored["N" + str(i) * paired] = own.size
        add_row(own.name, str(i) * paired, own.value, own.variance)
    if paired:
        null = sum(s.value * s.size for s in shares) / sum(s.size for s in shares)
    elif not 0 < null < 1:
        raise StataError(198, "the proportion to test must lie between 0 and 1")
    variance = sum(own._replace(value=null).variance for own in shares)
    difference = shares[0].value - (shares[1].value if paired else null)
    stored |= shared.normal_tails(difference, variance)
    subject, value, definition = "p", f"{null:.9g}", f"proportion({shares[0].name})"
    if paired:
        subject, value, definition = "diff", "0", " - ".join(f"prop({s.name})" for s in shares)
        table.rule(13, 64)
        add_row("diff", "_diff", difference, sum(own.variance for own in shares))
        stored["se_diff0"] = math.sqrt(variance)
        test = format_value(stored["z"], "%9.2f") + format_value(stored["p"], "%8.3f")
        table.add(" " * 13, BAR, "  under H0:", result(f"{general(stored['se_diff0']):>11}{test}"))
    table.rule(78)
    margin = "    " * paired
    left = f"{margin}    {subject} = {definition}"
    samples.add_statistic(table, left, "z", format_value(stored["z"], "%8.4f"))
    table.add(f"{margin}H0: {subject} = {value}")
    tails = {"Pr(Z < z)": stored["p_l"], "Pr(|Z| > |z|)": stored["p"], "Pr(Z > z)": stored["p_u"]}
    samples.add_alternatives(table, subject, value, tails)
    call.workspace.out.table(table)
    call.workspace.r = Results(stored)
    if min(null, 1 - null) * min(own.size for own in shares) < 5:
        advise(call.workspace, [_FEW], "r")
