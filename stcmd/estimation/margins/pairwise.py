"""Margins with their pairwise differences, and the tables that show them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from string import ascii_uppercase
from typing import Any

import numpy as np

from stcmd.errors import StataError
from stcmd.estimation.margins.adjustment import Adjustment, report_statistics
from stcmd.estimation.margins.cells import Cells
from stcmd.estimation.margins.display import (
    Layout,
    effect_layouts,
    report_results,
    show_comparison_counts,
    show_report,
)
from stcmd.estimation.margins.report import Report, level_text, margins_report, pairwise_report
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.results import Stored

PAIRWISE_OPTIONS = [
    Option("CIMargins", "show the margins themselves, with confidence intervals"),
    Option("GROups", "show the margins with letters; those that share one do not differ"),
    Option("SORT", "sort each term's rows by their values"),
]


@dataclass(frozen=True)
class Pairwise:
    margins: Report
    differences: Report
    layout: Layout

    @staticmethod
    def of(
        call: Call, blocks: Sequence[Cells], freedom: float | None, layout: Layout
    ) -> "Pairwise":
        e, text = call.workspace.e, level_text(call.workspace.data)
        against_first = layout.adjustment.method == "dunnett"
        differences = pairwise_report(e, blocks, text, freedom, against_first)
        if not differences.rows:
            raise StataError(198, "there are no pairs to compare", "name a factor with two levels")
        layout = replace(layout, names_adjustment=True)
        return Pairwise(margins_report(e, blocks, freedom), differences, layout)

    def show(self, call: Call, options: Mapping[str, Any], heading: str = "Margin") -> None:
        """`options` hold PAIRWISE_OPTIONS and EFFECT_TABLES."""
        layout = replace(self.layout, sort=options["sort"])
        own = replace(
            layout, heading=layout.heading if layout.exponentiate else heading, tests=False
        )
        show_comparison_counts(call, self.differences, layout.adjustment)
        if options["cimargins"]:
            show_report(call, self.margins, replace(own, adjustment=Adjustment()))
        if options["groups"]:
            show_report(
                call, self.margins, replace(own, intervals=False), self._letters(call.level)
            )
            call.workspace.out.note(
                f"Margins that share a letter do not differ at the {100 - call.level:g}% level."
            )
        for each in effect_layouts(
            options, layout, not (options["cimargins"] or options["groups"])
        ):
            show_report(call, self.differences, each)

    def results(self, level: float) -> dict[str, Stored]:
        plain = replace(self.layout, adjustment=Adjustment())
        differences = report_results(self.differences, level, self.layout, "_vs")
        return report_results(self.margins, level, plain) | differences

    def _letters(self, level: float) -> list[str]:
        """A letter for each largest set of two or more margins among which no pair differs."""
        if self.layout.adjustment.method == "dunnett":
            raise StataError(198, "option groups not allowed with method dunnett")
        p = report_statistics(self.differences, level, self.layout.adjustment)[3]
        letters = [""] * len(self.margins.rows)
        for family in {row.family for row in self.differences.rows}:
            places = [j for j, row in enumerate(self.margins.rows) if row.family == family]
            own = p[[row.family == family for row in self.differences.rows]]
            sets = [{j for j in places if not np.isnan(self.margins.values[j])}]
            for pair, chance in zip(combinations(places, 2), own, strict=True):
                if chance < 1 - level / 100:
                    split = [s - {j} if set(pair) <= s else s for s in sets for j in pair]
                    sets = [s for i, s in enumerate(split) if s not in split[:i]]
                    sets = [s for s in sets if not any(s < other for other in sets)]
            sets = [members for members in sets if len(members) > 1]
            sets.sort(key=lambda members: sorted(self.margins.values[list(members)]))
            if len(sets) > len(ascii_uppercase):
                raise StataError(198, "too many groups to show", "use option pveffects")
            for j in places:
                pairs = zip(ascii_uppercase, sets, strict=False)
                letters[j] = "".join(letter if j in s else " " for letter, s in pairs)
        return letters
