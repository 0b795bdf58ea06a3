"""The layout of oneway's tables."""

import math
from collections.abc import Sequence

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general
from stcmd.engines.descriptive.anova import Anova, Bartlett, Welch
from stcmd.output.text import BAR, Table, result


def anova_table(anova: Anova) -> Table:
    def cells(squares: float, df: float) -> str:
        mean_square = squares / df if df > 0 else math.nan
        return f"{general(squares, 11):>16} {df:6.0f}{general(mean_square, 11):>13}"

    test = "" if math.isnan(anova.f) else f"{format_value(anova.f, '%9.2f'):>10}{anova.p:11.4f}"
    table = Table()
    table.add(" " * 24 + "Analysis of variance")
    table.add("    Source              SS         df      MS            F     Prob > F")
    table.rule(72)
    table.add("Between groups", result(cells(anova.between, anova.between_df) + test))
    table.add(" Within groups", result(cells(anova.within, anova.within_df)))
    table.rule(72)
    total = cells(anova.between + anova.within, anova.between_df + anova.within_df)
    table.add("    Total     ", result(total))
    return table


def bartlett_lines(test: Bartlett) -> list[Table]:
    if not test.df:
        return []
    line, note = Table(), Table()
    line.add(
        f"Bartlett's equal-variances test: chi2({test.df}) = ",
        result(format_value(test.chi2, "%8.4f")),
        "    Prob>chi2 = ",
        result(f"{test.p:5.3f}"),
    )
    note.add("note: Bartlett's test performed on cells with positive variance:")
    for count, kind in ((test.single_rows, "single"), (test.constant, "multiple")):
        if count:
            note.add(f"      {count} {kind}-observation cells not used")
    return [line, note] if test.single_rows or test.constant else [line]


def welch_line(test: Welch, between_df: int) -> Table:
    line = Table()
    if math.isnan(test.f):
        line.add("note: Welch's test needs two or more groups, each with positive variance")
    else:
        line.add(
            f"Welch's test of equal means: F({between_df}, {test.within_df:.2f}) = ",
            result(format_value(test.f, "%8.2f")),
            "    Prob>F = ",
            result(f"{test.p:6.4f}"),
        )
    return line


def comparison_table(
    titles: tuple[str, str],
    labels: Sequence[str],
    differences: Sequence[Sequence[str]],
    p_values: Array,
    linesize: int | None,
) -> Table:
    """The lower triangle, cut into panels that fit `linesize`."""
    table = Table()
    for title, width in zip(titles, (78, 77), strict=True):
        table.add(" " * ((width - len(title)) // 2) + title)
    count = len(labels) - 1
    step = count if linesize is None else max((linesize - 10) // 11, 1)
    for start in range(0, count, step):
        stop = min(start + step, count)
        if start:
            table.add()
        table.add("Row Mean-", BAR)
        table.add("Col Mean ", BAR, "".join(f"{label:>11}" for label in labels[start:stop]))
        table.rule(9, 11 * (stop - start))
        for row in range(start + 1, len(labels)):
            if row > start + 1:
                table.add(" " * 9, BAR)
            shown = slice(start, min(row, stop))
            cells = "".join(f" {text:>10}" for text in differences[row][shown])
            table.add(f"{labels[row][:9]:>8}".ljust(9), BAR, result(cells))
            cells = "".join(format_value(p, "%11.3f") for p in p_values[row, shown])
            table.add(" " * 9, BAR, result(cells))
    return table
