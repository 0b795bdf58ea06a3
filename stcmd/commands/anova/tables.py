"""The layout of oneway's tables."""

import math
from collections.abc import Sequence

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general
from stcmd.engines.anova import Anova, Bartlett
from stcmd.output.text import BAR, Table, result


def anova_table(anova: Anova) -> Table:
    def cells(squares: float, df: float) -> str:
        mean_square = squares / df if df else math.nan
        return f"{general(squares, 11):>16}{df:7.0f}{general(mean_square, 11):>13}"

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


def comparison_table(
    title: str, method: str, labels: Sequence[str], differences: Array, p_values: Array
) -> Table:
    subtitle = f"({method.capitalize()})"
    table = Table()
    table.add(" " * ((78 - len(title)) // 2) + title)
    table.add(" " * ((77 - len(subtitle)) // 2) + subtitle)
    table.add("Row Mean-", BAR)
    table.add("Col Mean ", BAR, "".join(f"{label[:8]:>11}" for label in labels[:-1]))
    table.rule(9, 11 * (len(labels) - 1))
    for row in range(1, len(labels)):
        if row > 1:
            table.add(" " * 9, BAR)
        cells = "".join(f"{general(value, 8):>11}" for value in differences[row, :row])
        table.add(f"{labels[row][:8]:>8} ", BAR, result(cells))
        table.add(
            " " * 9, BAR, result("".join(format_value(p, "%11.3f") for p in p_values[row, :row]))
        )
    return table
