"""Dropping the variables that predict a binary outcome perfectly, with the rows they predict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.data.formats import general
from stcmd.engines.regression.separation import Separation, find_separation, overlaps
from stcmd.errors import StataError
from stcmd.estimation.sample import ModelSample
from stcmd.output.transcript import Transcript


@dataclass(frozen=True)
class Rule:
    """Where `column` is not at the cut, the outcome is known."""

    column: Column
    separation: Separation

    def outcomes(self, values: Array) -> Array:
        """1 or 0 where the rule decides, and NaN elsewhere."""
        found = self.separation
        outcome = (values > found.cut) == found.success_above
        decided = outcome if found.only_outcome is None else found.only_outcome
        return np.where(np.abs(values - found.cut) > 0, decided, np.nan)


def require_both_outcomes(success: Array) -> None:
    if success.all() or not success.any():
        raise StataError(
            2000,
            "outcome does not vary; remember:\n"
            f"{'0':>35} = negative outcome,\n"
            f"{'all other nonmissing values':>35} = positive outcome",
        )


def drop_perfect_predictors(
    out: Transcript, rows: ModelSample, columns: Sequence[Column], success: Array, constant: bool
) -> tuple[ModelSample, list[Column], list[Rule]]:
    """Dropping rows can make another variable perfect, so this goes round until none is."""
    columns, rules = list(columns), list[Rule]()
    place = clean = 0
    probe = np.flatnonzero(rows.sample.mask)[:: _stride(success)]
    while clean < len(columns):
        column, clean = columns[place], clean + 1
        if _can_separate(column, constant) and not overlaps(
            column.values(rows.data, probe), success[:: _stride(success)]
        ):
            values = column.values(rows.data, rows.sample.rows)
            if found := find_separation(values, success, constant):
                keep = values == found.cut
                _report(out, column.name, found, rows.sample.nobs - rows.narrowed(keep).sample.nobs)
                rows, success, clean = rows.narrowed(keep), success[keep], 0
                probe = np.flatnonzero(rows.sample.mask)[:: _stride(success)]
                require_both_outcomes(success)
                has_levels = any(part.level is not None for part in column.parts)
                status = "empty" if has_levels and found.cut == 0 else "omitted"
                columns[place] = replace(column, status=status)
                rules.append(Rule(column, found))
        place = (place + 1) % len(columns)
    return rows, columns, rules


def _stride(success: Array) -> int:
    """A few thousand rows clear most columns."""
    return max(len(success) // 4096, 1)


def _can_separate(column: Column, constant: bool) -> bool:
    """A base cell counts too, since the constant and the other levels add up to it."""
    is_cell = all(part.level is not None for part in column.parts)
    return not column.status or (column.status == "base" and constant and is_cell)


def _report(out: Transcript, name: str, found: Separation, dropped: float) -> None:
    cut = general(found.cut)
    if found.complete:
        relation = ">" if found.success_above else "<="
        raise StataError(2000, f"outcome = {name} {relation} {cut} predicts data perfectly")
    if found.only_outcome is None:
        relation = ">" if found.success_above else "<"
        out.line(f"note: outcome = {name} {relation} {cut} predicts data perfectly except for")
        out.line(f"      {name} == {cut} subsample:")
    else:
        outcome = "success" if found.only_outcome else "failure"
        out.line(f"note: {name} != {cut} predicts {outcome} perfectly;")
    out.line(f"      {name} omitted and {dropped:.0f} obs not used.")
    out.line()
