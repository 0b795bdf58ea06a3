"""What stands above a table of coefficients: a title, fit statistics, an ANOVA table."""

from collections.abc import Sequence
from itertools import zip_longest

from stcmd.data.formats import format_value, general
from stcmd.data.missing import MISSING
from stcmd.output.text import BAR, Line, Table, as_line, frame, plain, result

Statistic = tuple[str, str]  # its label, and its value as text
_WIDTH = 78
_LARGEST_TEST = 99_999


def count_text(value: float) -> str:
    return format_value(value, "%16.0fc").strip()


def fixed_text(value: float, decimals: int = 4) -> str:
    return format_value(value, f"%10.{decimals}f").strip()


def f_text(value: float) -> str:
    """A leading `>` takes the place of the equals sign in `header`."""
    return f">{_LARGEST_TEST:.2f}" if _LARGEST_TEST < value < MISSING else fixed_text(value, 2)


def header(
    left: Sequence[Line | str],
    statistics: Sequence[Statistic],
    label_width: int = 0,
    value_width: int = 0,
    width: int = _WIDTH,
) -> Table:
    """Statistics flush right beside the left lines, in columns at least as wide as given."""
    label_width = max(label_width, *(len(label) for label, _ in statistics))
    value_width = max(value_width, *(len(text.lstrip(">")) for _, text in statistics))
    lines = [as_line(line) if isinstance(line, str) else line for line in left]
    start = max(width - label_width - value_width - 3, *(len(plain(line)) + 1 for line in lines))
    table = Table()
    for line, statistic in zip_longest(lines, statistics):
        spans = line or ()
        if statistic is None:
            table.add(*spans)
            continue
        label, text = statistic
        lead = " " * (start - len(plain(spans))) + label.ljust(label_width)
        sign = " > " if text.startswith(">") else " = "
        table.add(*spans, lead, sign, result(text.lstrip(">").rjust(value_width)))
    return table


def statistic_and_p(label: str, statistic: float, p_label: str, p: float) -> Table:
    """The two lines that end a test, aligned at their equals signs."""
    return aligned_statistics([(label, fixed_text(statistic, 2)), (p_label, fixed_text(p))])


def effects_test(label: str, tested: float, freedom: float, f: float, p: float) -> Line:
    """The line under a table that tests the absorbed effects."""
    left = as_line(f"{label}: F({tested:.0f}, {freedom:.0f}) = ", result(fixed_text(f, 2)))
    return as_line(
        *left, " Prob > F = ".rjust(_WIDTH - 6 - len(plain(left))), result(fixed_text(p))
    )


def aligned_statistics(rows: Sequence[Statistic]) -> Table:
    left, right = (max(map(len, texts)) for texts in zip(*rows, strict=True))
    table = Table()
    for name, text in rows:
        table.add(f"{name:>{left}} = ", result(text.rjust(right)))
    return table


def anova_lines(
    model: tuple[float, float], residual: tuple[float, float], narrow: bool = False
) -> list[Line]:
    """The table of sums of squares, from each source's sum and degrees of freedom."""
    freedom_width = 6 if narrow else 10

    def row(source: str, squares: float, freedom: float) -> Line:
        mean = general(squares / freedom if freedom else MISSING, 11)
        count = f"{freedom:.0f}" if narrow else format_value(freedom, "%9.0fc")
        cells = f"{general(squares, 11):>12}{count:>{freedom_width}}{mean:>12}"
        return as_line(f"{source:>12} ", BAR, result(cells))

    rule = as_line(frame("-" * 13 + "+" + "-" * (24 + freedom_width)))
    heading = as_line(f"{'Source':>12} ", BAR, f"{'SS':>9}{'df':>{freedom_width + 3}}{'MS':>9}")
    total = row("Total", model[0] + residual[0], model[1] + residual[1])
    return [heading, rule, row("Model", *model), row("Residual", *residual), rule, total]
