"""How often the 95% interval of lasso inference covers the truth, on awkward but ordinary data.

A cell passes if it covers 91% of the time, or if most draws that miss carry a note whose remedy
does. On clean data at most 5% of the draws may carry a note. The exit status says if all pass.
"""

import argparse
import sys
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks.coverage_designs import Design
from benchmarks.harness import session
from benchmarks.lasso_data import TRUE_EFFECT
from stcmd.errors import StataError

LEAST_COVERAGE, MOST_FALSE_ALARMS = 0.91, 0.05
_WEAK_ROBUST = "estat weakrobust"
_REMEDIES = {  # each with the keys of the notes that name it
    "small": {"influential", "few_events", "few_clusters"},
    "clusterfolds": {"split_clusters"},
    "onepass": {"two_passes"},
    "technique(dml2)": {"small_folds"},
    "selection(bic)": {"many_controls"},
    _WEAK_ROBUST: {"weak_instruments"},
}


@dataclass(frozen=True)
class Cell:
    data: str
    design: Design
    command: str
    options: str = ""

    @property
    def model(self) -> str:
        models = ("ivregress", "regress", "logit", "poisson", "telasso")
        return next(model for model in models if model in self.command)

    @property
    def line(self) -> str:
        interest = "(d = z*)" if self.model == "ivregress" else "d"
        always = "(i.g) " * self.design.fixed_effects
        options = self.options
        if self.command == "telasso":
            return f"telasso (y {always}x*) (d {always}x*), rseed(1) nolog {options}"
        if self.command.startswith("xpo") and "xfolds" not in options:
            options += " xfolds(5)"  # half the time of the default
        return f"{self.command} y {interest}, controls({always}x*) rseed(1) nolog {options}"

    def remedied(self, option: str) -> "Cell":
        options = self.options.replace("technique(dml1)", "")
        return replace(self, options=f"{options} {option}")


def _cells(data: str, design: Design, commands: str, options: str = "") -> list[Cell]:
    return [Cell(data, design, command, options) for command in commands.split()]


_CLEAN, _BOTH, _BY_CLUSTER = "clean", "xpologit xpoivregress", "vce(cluster g)"
GRID = [
    *_cells(_CLEAN, Design(), _BOTH, "xfolds(10)"),
    *_cells(_CLEAN, Design(), "xporegress xpopoisson"),
    *_cells("15 added to d", Design(shift=15), "xpologit pologit xpopoisson popoisson"),
    *_cells("2,000 added to d", Design(shift=2000), "xpologit"),
    *_cells("independent rows", Design(), "xpologit dslogit", _BY_CLUSTER),
    *_cells("correlated clusters", Design(correlated=True), _BOTH, _BY_CLUSTER),
    *_cells("unequal clusters", Design(correlated=True, unequal=True), _BOTH, _BY_CLUSTER),
    *_cells("12 clusters", Design(correlated=True, clusters=12), "pologit", _BY_CLUSTER),
    *_cells("1% events", Design(constant=-6), "xpologit"),
    *_cells("rare counts", Design(constant=-3), "popoisson"),
    *_cells("overdispersed counts", Design(overdispersed=True), "popoisson"),
    *_cells("heavy tails", Design(heavy_tails=True), "xpologit xporegress"),
    *_cells("heteroskedastic", Design(heteroskedastic=True), "xpoivregress"),
    *_cells("300 rows, 500 controls", Design(rows=300, controls=500), _BOTH),
    *_cells("weak instruments", Design(strength=0.15), "xpoivregress"),
    *_cells("100 instruments", Design(instruments=100, spread=True, strength=1), "xpoivregress"),
    *_cells("30 fixed effects", Design(fixed_effects=True, clusters=30), _BOTH),
    *_cells("plain", Design(), _BOTH, "technique(dml1)"),
    *_cells("plain", Design(), "xpoivregress xpologit", "selection(cv, folds(3)) xfolds(3)"),
    *_cells(_CLEAN, Design(), "telasso"),
    *_cells(_CLEAN, Design(), "telasso", "xfolds(5)"),
    *_cells("correlated clusters", Design(correlated=True), "telasso", f"xfolds(5) {_BY_CLUSTER}"),
    *_cells("300 rows, 500 controls", Design(rows=300, controls=500), "telasso", "xfolds(5)"),
]


@dataclass(frozen=True)
class Draw:
    error: float
    covers: bool
    robust_set_covers: bool  # that of estat weakrobust
    keys: frozenset[str]


@cache
def simulate(design: Design, model: str, line: str, count: int) -> list[Draw]:
    """The draws that gave an estimate. The others ended with one of Stata's errors."""
    workspace, draws = session({}), []
    workspace.interpreter.execute("set processors 1")
    for seed in range(count):
        workspace.data = session(design.draw(model, seed)).data
        try:
            workspace.interpreter.execute(f"quietly {line}")
        except StataError as error:
            if error.code not in (430, 481, 498, 2000):
                raise
            continue
        e = workspace.e
        miss = e.matrices["b"].values[0, 0] - TRUE_EFFECT
        covers = abs(miss) <= 1.959964 * e.matrices["V"].values[0, 0] ** 0.5
        if model == "ivregress":
            workspace.interpreter.execute(f"quietly {_WEAK_ROBUST}, null({TRUE_EFFECT})")
        accepted = workspace.r.scalars.get("p", 0) >= 0.05
        draws.append(Draw(miss, covers, accepted, frozenset(e.macros.get("warnings", "").split())))
    return draws


def _draws(cell: Cell, count: int) -> list[Draw]:
    return simulate(cell.design, cell.model, " ".join(cell.line.split()), count)


def _remedy(cell: Cell, count: int) -> tuple[str, bool]:
    """The cell's text, and whether a remedy that most misses name does cover."""
    draws, tried = _draws(cell, count), []
    misses = [draw for draw in draws if not draw.covers]
    shares = {
        remedy: float(np.mean([bool(keys & miss.keys) for miss in misses]))
        for remedy, keys in _REMEDIES.items()
    }
    for remedy in sorted(shares, key=lambda remedy: -shares[remedy]):
        if shares[remedy] <= 0.5:
            break
        if remedy == _WEAK_ROBUST:
            coverage = np.mean([draw.robust_set_covers for draw in draws])
        else:
            coverage = np.mean([draw.covers for draw in _draws(cell.remedied(remedy), count)])
        tried.append(f"`{remedy}`: {shares[remedy]:.0%}, {coverage:.1%}")
        if coverage >= LEAST_COVERAGE:
            return "; ".join(tried), True
    return "; ".join(tried), False


def report(cell: Cell, count: int) -> bool:
    """Print the cell's row, and say if it passes."""
    draws = _draws(cell, count)
    coverage, warned = np.mean([(draw.covers, bool(draw.keys)) for draw in draws], axis=0)
    remedy, passes = ("", True) if coverage >= LEAST_COVERAGE else _remedy(cell, count)
    passes &= cell.data != _CLEAN or warned <= MOST_FALSE_ALARMS
    command = f"{cell.command}, {cell.options}" if cell.options else cell.command
    figures = f"{np.median([draw.error for draw in draws]):.3f} | {coverage:.1%} | {warned:.0%}"
    row = f"{cell.data} | `{command}` | {count} | {count - len(draws)} | {figures} | {remedy}"
    print(f"| {row}{'' if passes else ' (fails)'} |", flush=True)
    return passes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cells that mention one of these")
    parser.add_argument("--draws", type=int, default=500)
    flags = parser.parse_args()
    cells = [c for c in GRID if any(word in f"{c.data} {c.line}" for word in flags.words or [""])]
    print("| Data | Command | Draws | Errors | Bias | Covers | Notes | Remedy: named, covers |")
    print("|---|---|--:|--:|--:|--:|--:|---|")
    failures = sum(not report(cell, flags.draws) for cell in cells)
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
