"""power onemean and power twomeans."""

import math

from stcmd.commands.power import two_groups
from stcmd.commands.power.report import report
from stcmd.commands.power.study import (
    DESIGN,
    DIRECTION,
    ONE_SIDED,
    POSITIVE,
    STORES,
    Solution,
    Study,
    hypotheses,
    numbers,
    too_small,
    typed_lists,
)
from stcmd.engines.descriptive.power import solve_rising, t_power, z_power
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.workspace import Workspace

_SHARED = [
    Option("diff", "the difference of the means, in place of the second", numbers()),
    Option("sd", "the standard deviation; the default is 1", POSITIVE),
    ONE_SIDED,
    DIRECTION,
    *DESIGN,
]
_NOTES = """Give two of the effect, n() and power(), and the third is solved for. A list of values
stands in parentheses, as in `power twomeans 12 (13 14), n(50 100)`."""


@command(
    "power onemean",
    "Power, sample size or detectable effect of a test of one mean",
    usage="m0 [ma]",
    options=[*_SHARED, Option("KNOWNSD", "a z test, in place of the t test")],
    notes=_NOTES,
    stores=STORES,
    examples=["power onemean 15 40, sd(40)"],
)
def one_mean(workspace: Workspace, call: Call) -> None:
    report(call, typed_lists(call, iter(["m0", "ma"])), _one_mean)


@command(
    "power twomeans",
    "The same for a comparison of two means",
    usage="m1 [m2]",
    options=[
        *two_groups.GROUP_SIZES,
        *_SHARED,
        Option("sd1", "the control group's standard deviation, for Satterthwaite's test", POSITIVE),
        Option("sd2", "the experimental group's", POSITIVE),
        Option("KNOWNSDs", "a z test, in place of the t test"),
    ],
    notes=_NOTES,
    stores={**STORES, "r(N1), r(N2), r(nratio)": "the groups' sizes, and their ratio"},
    examples=["power twomeans 12 14, sd(4)", "power twomeans 12 (13 14), sd(4) n(50(50)200) graph"],
)
def two_means(workspace: Workspace, call: Call) -> None:
    report(call, typed_lists(call, iter(["m1", "m2"])), _two_means)


def _difference(study: Study, first: str, second: str) -> float | None:
    given = study.given
    if first not in given:
        raise StataError(198, "too few arguments specified", f"give {first}")
    if second in given and "diff" in given:
        raise StataError(198, f"only one of {second} and option diff() may be specified")
    return given[second] - given[first] if second in given else given.get("diff")


def _means(study: Study, first: str, second: str, difference: float) -> dict[str, float]:
    means = {
        first: study.given[first],
        second: study.given.get(second, study.given[first] + difference),
    }
    return means | ({"diff": difference} if "diff" in study.given else {})


def _one_mean(study: Study) -> Solution:
    difference, sd = _difference(study, "m0", "ma"), study.given.get("sd", 1)
    unknown, known = study.unknown("n" in study.given, difference), study.call.options["knownsd"]
    n, delta, least = study.given.get("n", 0), (difference or 0) / sd, 1 if known else 2

    def power_at(n: float, delta: float) -> float:
        if known:
            return z_power(delta * math.sqrt(n), study.alpha, study.one_sided)
        return t_power(delta * math.sqrt(n), n - 1, study.alpha, study.one_sided)

    if unknown == "size":
        n = study.rounded_up(solve_rising(lambda n: power_at(n, delta), study.power, least))
    elif n < least:
        raise too_small()
    elif unknown == "effect":
        delta = study.sign * solve_rising(lambda delta: power_at(n, delta), study.power, 0)
    difference = delta * sd if difference is None else difference
    return Solution(
        "a one-sample mean test",
        ["z test" if known else "t test", hypotheses(study, "m", "m0", delta)],
        unknown,
        study.alpha,
        power_at(n, delta) if unknown == "power" else study.power,
        {"N": n},
        {"delta": delta, **_means(study, "m0", "ma", difference), "sd": sd},
        {"size": ("N",), "power": ("power",), "effect": ("delta", "ma")}[unknown],
        "target mean",
        {"diff": difference, "knownsd": known, "power_a": power_at(n, delta)},
    )


def _two_means(study: Study) -> Solution:
    given, known = study.given, study.call.options["knownsds"]
    spreads = {name: given[name] for name in ("sd", "sd1", "sd2") if name in given} or {"sd": 1.0}
    if list(spreads) not in (["sd"], ["sd1", "sd2"]):
        raise StataError(198, "specify either sd(), or both sd1() and sd2()")
    sd1, sd2 = (spreads.get("sd") or spreads[name] for name in ("sd1", "sd2"))
    difference, pair = _difference(study, "m1", "m2"), two_groups.given_sizes(study)
    unknown, delta = study.unknown(pair is not None, difference), difference or 0
    least = 1 if known else 2

    def power_at(n1: float, n2: float, delta: float) -> float:
        first, second = 1 / n1, (sd2 / sd1) ** 2 / n2
        shift, df = delta / sd1 / math.sqrt(first + second), n1 + n2 - 2
        if known:
            return z_power(shift, study.alpha, study.one_sided)
        if "sd" not in spreads:
            df = (first + second) ** 2 / (first**2 / (n1 - 1) + second**2 / (n2 - 1))
        return t_power(shift, df, study.alpha, study.one_sided)

    n1, n2 = pair or two_groups.needed_sizes(study, lambda n1, n2: power_at(n1, n2, delta), least)
    if min(n1, n2) < least - 1e-9:
        raise too_small()
    if unknown == "effect":
        delta = study.sign * sd1 * solve_rising(lambda d: power_at(n1, n2, d * sd1), study.power, 0)
    test = ("z" if known else "t") + " test assuming sd1 = sd2 = sd"
    if "sd" not in spreads:
        test = "z test" if known else "Satterthwaite's t test assuming unequal variances"
    sizes, more = two_groups.named_sizes(study, (n1, n2))
    solved = {
        "size": two_groups.solved_sizes(study),
        "power": ("power",),
        "effect": ("delta", "m2"),
    }
    more |= {
        "diff": delta,
        "sd1": sd1,
        "sd2": sd2,
        "knownsds": known,
        "unequal": "sd" not in spreads,
    }
    return Solution(
        "a two-sample means test",
        [test, hypotheses(study, "m2", "m1", delta)],
        unknown,
        study.alpha,
        power_at(n1, n2, delta) if unknown == "power" else study.power,
        sizes,
        {"delta": delta, **_means(study, "m1", "m2", delta), **spreads},
        solved[unknown],
        "experimental-group mean",
        more | {"power_a": power_at(n1, n2, delta)},
    )
