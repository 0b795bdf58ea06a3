"""What the tests of this folder share."""

import math
from collections.abc import Mapping, Sequence

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general
from stcmd.data.missing import MISSING
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Option, Syntax, Varlist
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.options import VARNAME
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.samples import read_comparison

BY = Option("by", "compare the groups of this variable", VARNAME, required=True)
BY_PAIR = Option("by", "compare the two groups of this variable", VARNAME)
ON_A_SAMPLE: Syntax = {"qualifiers": "if in", "by": By.EACH_GROUP}
ONE_VARIABLE: Syntax = {**ON_A_SAMPLE, "varlist": Varlist(1, 1, numeric=True)}
TAILS = {"r(p)": "two-sided p-value; r(p_l) and r(p_u) are the one-sided ones"}


def variable_and_expression(call: Call) -> tuple[str, str, Array, Array]:
    """`varname = exp`: both as text, and their values where neither is missing."""
    name, text = read_comparison(call)
    sample = call.sample([name])
    rows = sample.mask.nonzero()[0] if call.by or sample.count < len(sample.mask) else sample.rows
    other = numeric(evaluate_column(text, call.scope(rows)))
    values, present = call.workspace.data[name].doubles(rows), other < MISSING
    if not present.any():
        raise no_observations()
    return (
        (name, text, values, other)
        if present.all()
        else (name, text, values[present], other[present])
    )


def normal_tails(difference: float, variance: float) -> dict[str, float]:
    z = difference / math.sqrt(variance) if variance > 0 else math.nan
    return {"z": z, **tails(math.erfc(-z / math.sqrt(2)) / 2, math.erfc(z / math.sqrt(2)) / 2)}


def tails(below: float, above: float, suffix: str = "") -> dict[str, float]:
    both = min(2 * min(below, above), 1)
    return {f"p{suffix}": both, f"p_l{suffix}": below, f"p_u{suffix}": above}


def totalled_table(
    title: str,
    corner: str,
    headings: Sequence[str],
    rows: Sequence[tuple[str, Sequence[float]]],
    total: str,
) -> Table:
    """Counts or rank sums for each row, and their totals."""

    def line(name: str, texts: Sequence[str]) -> tuple[str, str]:
        return f"{name:>12} ", "".join(f" {t:>{w}}" for t, w in zip(texts, widths, strict=True))

    widths, table = [8 if heading == "Obs" else 11 for heading in headings], Table()
    table.add()
    table.add(title)
    table.add()
    stub, cells = line(corner, headings)
    table.add(stub, BAR, cells)
    totals = [sum(column) for column in zip(*(numbers for _, numbers in rows), strict=True)]
    for block in (rows, [(total, totals)]):
        table.rule(13, len(cells))
        for name, numbers in block:
            stub, cells = line(name, [general(number, 10) for number in numbers])
            table.add(stub, BAR, result(cells))
    table.add()
    return table


def add_variance_and_test(
    table: Table, parts: Mapping[str, float], hypothesis: str, stored: Mapping[str, float]
) -> None:
    for name, value in parts.items():
        table.add(name.ljust(21), result(format_value(value + 0.0, "%10.2f")))
    table.rule(10, indent=21)
    table.add("Adjusted variance".ljust(21), result(format_value(stored["Var_a"], "%10.2f")))
    table.add()
    table.add(f"H0: {hypothesis}")
    table.add("         z = ", result(format_value(stored["z"], "%9.3f").strip().rjust(6)))
    for name, key in (("Prob > |z|", "p"), ("Exact prob", "p_exact")):
        if key in stored:
            table.add(f"{name} = ", result(format_value(stored[key], "%6.4f")))


def wants_exact(call: Call, count: int, most: int) -> bool:
    """Up to 200 observations the exact p-value is the default."""
    if call.options["exact"] and count > most:
        raise StataError(198, f"option exact allows at most {most:,} observations")
    return call.options["exact"] or count <= 200
