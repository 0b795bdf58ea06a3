"""power twoproportions."""

import math

from scipy import special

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
from stcmd.engines.descriptive.power import solve_rising, z_power
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import choice, one_of
from stcmd.language.workspace import Workspace

_MEASURES = ("diff", "rdiff", "ratio", "rrisk", "oratio")
_TEST = Option("test", "Pearson's test or the likelihood ratio", choice("chi2", "lrchi2"), "chi2")
_CONTINUITY = Option("CONTINuity", "Pearson's test with a continuity correction")
_EFFECT = Option("effect", "what delta measures", choice(*_MEASURES))


@command(
    "power TWOPROPortions",
    "The same for a comparison of two proportions",
    usage="p1 [p2]",
    options=[
        *two_groups.GROUP_SIZES,
        Option("diff", "p2 - p1, in place of p2", numbers()),
        Option("RDiff", "the same", numbers()),
        Option("RATio", "p2/p1, in place of p2", POSITIVE),
        Option("RRisk", "the same", POSITIVE),
        Option("ORatio", "the odds ratio, in place of p2", POSITIVE),
        _EFFECT,
        _TEST,
        _CONTINUITY,
        ONE_SIDED,
        DIRECTION,
        *DESIGN,
    ],
    notes="The power is that of the test's normal approximation.",
    stores={**STORES, "r(N1), r(N2), r(nratio)": "the groups' sizes, and their ratio"},
    examples=["power twoproportions .3 .5", "power twoproportions .3, n(200) power(.8)"],
)
def two_proportions(workspace: Workspace, call: Call) -> None:
    if call[_CONTINUITY] and call[_TEST] != "chi2":
        raise StataError(198, "option continuity requires test(chi2)")
    report(call, typed_lists(call, iter(["p1", "p2"]), ">0 <1"), _solve)


def _second(study: Study, measure: str | None) -> float | None:
    given = study.given
    if "p1" not in given:
        raise StataError(198, "too few arguments specified", "give p1")
    if not measure:
        return given.get("p2")
    if "p2" in given:
        raise StataError(198, f"only one of p2 and option {measure}() may be specified")
    p1, value = given["p1"], given[measure]
    p2 = p1 + value if measure.endswith("diff") else p1 * value
    if measure == "oratio":
        p2 /= 1 - p1 + p2
    if not 0 < p2 < 1:
        raise StataError(198, f"option {measure}() puts p2 outside 0 to 1")
    return p2


def _power(study: Study, n1: float, n2: float, p1: float, p2: float) -> float:
    pooled, alpha = (n1 * p1 + n2 * p2) / (n1 + n2), study.alpha
    if study.call[_TEST] == "lrchi2":
        divergence = sum(
            n * (special.rel_entr(p, pooled) + special.rel_entr(1 - p, 1 - pooled))
            for n, p in ((n1, p1), (n2, p2))
        )
        return z_power(math.sqrt(2 * max(divergence, 0)), alpha, study.one_sided)
    error, sizes = math.sqrt(p1 * (1 - p1) / n1 + p2 * (1 - p2) / n2), 1 / n1 + 1 / n2
    critical = math.sqrt(pooled * (1 - pooled) * sizes)
    if study.call[_CONTINUITY]:
        critical -= sizes / 2 / special.ndtri(alpha / (2 - study.one_sided))
    return z_power((p2 - p1) / error, alpha, study.one_sided, critical / error)


def _solve(study: Study) -> Solution:
    measure = one_of(study.call.options, *_MEASURES)
    second, pair = _second(study, measure), two_groups.given_sizes(study)
    p1 = study.given["p1"]
    unknown = study.unknown(pair is not None, None if second is None else second - p1)
    p2 = second or p1
    n1, n2 = pair or two_groups.needed_sizes(study, lambda a, b: _power(study, a, b, p1, p2), 1)
    if min(n1, n2) < 1 - 1e-9:
        raise too_small()
    if unknown == "effect":
        room = (1 - p1 if study.sign > 0 else p1) * (1 - 1e-12)
        p2 += study.sign * solve_rising(
            lambda gap: _power(study, n1, n2, p1, p1 + study.sign * gap), study.power, 0, room
        )
    measures = dict.fromkeys(_MEASURES[:2], p2 - p1) | dict.fromkeys(_MEASURES[2:4], p2 / p1)
    measures["oratio"] = p2 * (1 - p1) / (p1 * (1 - p2))
    effect = {"delta": measures[study.call[_EFFECT] or measure or "diff"], "p1": p1, "p2": p2}
    test = "Pearson's chi-squared test" if study.call[_TEST] == "chi2" else "Likelihood-ratio test"
    sizes, more = two_groups.named_sizes(study, (n1, n2))
    solved = {
        "size": two_groups.solved_sizes(study),
        "power": ("power",),
        "effect": ("delta", "p2"),
    }
    reached = _power(study, n1, n2, p1, p2)
    return Solution(
        "a two-sample proportions test",
        [test, hypotheses(study, "p2", "p1", p2 - p1)],
        unknown,
        study.alpha,
        reached if unknown == "power" else study.power,
        sizes,
        effect | ({measure: measures[measure]} if measure else {}),
        solved[unknown],
        "experimental-group proportion",
        more | measures | {"power_a": reached, "continuity": study.call[_CONTINUITY]},
    )
