"""cs and cc: risks and odds in a two-by-two table of cases and exposure."""

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.engines.descriptive.contingency import fisher_exact, pearson_terms
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.parsing.options import LEVEL, one_of
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.named_rows import cells, named_rows
from stcmd.output.text import result

_EXACT = Option("Exact", "show Fisher's exact test in place of chi-squared")
_WOOLF = Option("Woolf", "Woolf's limits for the odds ratio")
_COHORT: Syntax = {
    "options": [Option("or", "add the odds ratio, with Cornfield's limits"), _WOOLF, _EXACT, LEVEL],
    "stores": {
        "r(rd), r(rr), r(or)": "the estimates; limits as in r(lb_rr)",
        "r(chi2), r(p)": "the test",
    },
}
_CASE_CONTROL: Syntax = {
    "options": [
        Option("COrnfield", "Cornfield's limits, not the exact ones"),
        _WOOLF,
        _EXACT,
        LEVEL,
    ],
    "stores": {"r(or), r(lb_or), r(ub_or)": "the odds ratio", "r(chi2), r(p)": "the test"},
}
_ON_DATA: Syntax = {
    "usage": "case exposed",
    "varlist": Varlist(2, 2, numeric=True),
    "qualifiers": "if in",
    "weights": ("fweight",),
}
_TYPED = "#exposed_cases #unexposed_cases #exposed_others #unexposed_others"
_Estimate = tuple[float, float, float]  # with its limits


@command(
    "cs",
    "Compare the risks of the exposed and the unexposed",
    _COHORT | _ON_DATA,
    examples=["sysuse auto\ngenerate dear = price > 5000\ncs dear foreign, or"],
)
@command("csi", "The same from typed counts", _COHORT, usage=_TYPED, examples=["csi 7 12 9 2"])
@command("cc", "Compare the odds of exposure among cases and controls", _CASE_CONTROL | _ON_DATA)
@command(
    "cci", "The same from typed counts", _CASE_CONTROL, usage=_TYPED, examples=["cci 4 386 4 1250"]
)
def two_by_two(workspace: Workspace, call: Call) -> None:
    counts, is_cohort, out = _counts(call), "or" in call.options, workspace.out
    if not (counts.sum(axis=0).all() and counts.sum(axis=1).all()):
        raise StataError(2000, "a row or column of the table is empty")
    z, found = special.ndtri(0.5 + call.level / 200), dict[str, _Estimate]()
    with np.errstate(all="ignore"):
        if is_cohort:
            found |= _risks(counts, z)
        method = one_of(call.options, "woolf", "cornfield") or (
            "cornfield" if is_cohort else "exact"
        )
        if call.options.get("or", True):
            found["or"] = _odds_ratio(counts, call.level, z, method)
    rows = dict(zip(("Cases", "Noncases" if is_cohort else "Controls"), counts, strict=True))
    lines = {
        name: cells([*row, row.sum()], "%11.0f", 12)
        for name, row in (rows | {"Total": counts.sum(axis=0)}).items()
    }
    risks = {
        "Risk": cells(
            [*counts[0] / counts.sum(axis=0), counts[0].sum() / counts.sum()], "%9.0g", 12
        )
    }
    heading = "     Exposed   Unexposed       Total"
    out.table(named_rows("", heading, lines, *[risks] * is_cohort, stub=16))
    titles = {"rd": "Risk difference", "rr": "Risk ratio", "or": "Odds ratio"}
    shown = {
        titles[key]: cells(own, "%9.0g", 12) + f" ({method.capitalize()})" * (key == "or")
        for key, own in found.items()
    }
    out.table(
        named_rows(
            "", f"    Estimate{f'[{general(call.level)}% conf. interval]':>24}", shown, stub=16
        )
    )
    chi2 = float(pearson_terms(counts).sum())
    stored = {"chi2": chi2, "p": upper_tail(chi2, 1, None)}
    out.line()
    if call[_EXACT]:
        stored["p_exact"] = fisher_exact(counts.astype(np.int64))
        out.line("2-sided Fisher's exact P = ".rjust(48), result(f"{stored['p_exact']:.4f}"))
    else:
        out.line(
            f"{'chi2(1) = ':>28}",
            result(f"{chi2:8.2f}"),
            "  Pr>chi2 = ",
            result(f"{stored['p']:.4f}"),
        )
    for key, own in found.items():
        stored |= dict(zip((key, f"lb_{key}", f"ub_{key}"), own, strict=True))
    workspace.r = Results(stored)


def _counts(call: Call) -> Array:
    """Cases in the first row, and the exposed in the first column."""
    if not call.varlist:
        words = call.arguments.body.split()
        if len(words) != 4 or not all(map(str.isdecimal, words)):
            raise StataError(198, "invalid syntax", "give four counts")
        return np.array(words, float).reshape(2, 2)
    sample = call.sample(call.varlist)
    free, unexposed = (call.workspace.data[name].doubles(sample.rows) == 0 for name in call.varlist)
    return 1.0 * np.bincount(2 * free + unexposed, sample.weights, 4).reshape(2, 2)


def _risks(counts: Array, z: float) -> dict[str, _Estimate]:
    totals, signs = counts.sum(axis=0), np.array([0, -z, z])
    risks = counts[0] / totals
    difference = risks[0] - risks[1] + signs * np.sqrt(np.sum(risks * (1 - risks) / totals))
    ratio = risks[0] / risks[1] * np.exp(signs * np.sqrt(np.sum((1 - risks) / counts[0])))
    return {"rd": tuple(difference), "rr": (risks[0] / risks[1], *ratio[1:])}


def _odds_ratio(counts: Array, level: float, z: float, method: str) -> _Estimate:
    from scipy.optimize import brentq
    from scipy.stats.contingency import odds_ratio

    def odds(table: Array) -> float:
        return table[0, 0] * table[1, 1] / (table[0, 1] * table[1, 0])

    if method == "exact":
        low, high = odds_ratio(counts.astype(np.int64)).confidence_interval(level / 100)
        return odds(counts), low, high
    if method == "woolf":
        low, high = odds(counts) * np.exp(np.array([-z, z]) * np.sqrt(np.sum(1 / counts)))
        return odds(counts), low, high

    def limit(move: Array) -> float:
        """Of the table with the same margins from which ours is z standard errors away."""
        if not (room := counts[move < 0].min()):
            return 0.0 if move[0, 0] < 0 else np.nan
        ends = 1e-12 * room, (1 - 1e-12) * room
        return odds(
            counts + move * brentq(lambda d: d**2 * np.sum(1 / (counts + d * move)) - z**2, *ends)
        )

    upwards = np.array([[1, -1], [-1, 1]])
    return odds(counts), limit(-upwards), limit(upwards)
