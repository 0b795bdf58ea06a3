"""xtdescribe: in which periods the panels are observed."""

from collections import Counter

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.panels.structure import declared_panel, declared_time
from stcmd.data.formats import format_value, general
from stcmd.data.grouping import distinct, level_codes
from stcmd.data.time_series import Timing
from stcmd.errors import no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import integer
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_PATTERNS = Option("Patterns", "how many patterns to show; the default is 9", integer(0), 9)
_WIDTH = Option("Width", "the most columns of a pattern; the default is 100", integer(1), 100)
_UNITS = {"td": "day", "tw": "week", "tm": "month", "tq": "quarter", "th": "halfyear", "ty": "year"}


@command(
    "XTDEScribe",
    "Describe the periods in which the panels are observed",
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[_PATTERNS, _WIDTH],
    stores={
        "r(N), r(sum)": "the number of panels, and of their periods together",
        "r(min), r(p50), r(mean), r(max)": "of the number of periods in a panel",
    },
    examples=["sysuse auto\nbysort turn: generate t = _n\nxtset turn t\nxtdescribe"],
)
def xtdescribe(workspace: Workspace, call: Call) -> None:
    data, table = workspace.data, Table()
    panel, time, delta = declared_panel(data), declared_time(data), Timing.of(data).delta
    sample = call.sample([panel, time])
    if not sample.count:
        raise no_observations()
    (panels, codes), (times, places) = (level_codes(data[v], sample.rows) for v in (panel, time))
    periods = np.rint((times - times[0]) / delta).astype(np.int64)[places]
    span = int(periods.max()) + 1
    cells = distinct(codes * span + periods)[0]
    sizes = np.bincount(cells // span)
    for name, levels, symbol in ((panel, panels, "n"), (time, times, "T")):
        texts = [format_value(v, data[name].format).strip() for v in (*levels[:2], levels[-1])]
        listed = ", ".join([*texts[:2], "...", texts[2]] if len(levels) > 1 else texts[:1])
        gap = " " * max(50 - len(listed) - max(len(name) - 8, 0), 1)
        table.add(f"{name:>8}:  ", result(listed), gap, f"{symbol} =", result(f"{len(levels):11}"))
    unit = _UNITS.get(data[time].format[1:3], "unit") + "s" * (delta != 1)
    table.add(f"{'':11}Delta({time}) = ", result(f"{general(delta)} {unit}"))
    table.add(f"{'':11}Span({time})  = ", result(f"{span} period" + "s" * (span > 1)))
    identifies = "uniquely identifies each observation"
    if len(cells) < sample.count:
        identifies = "does not uniquely identify observations"
    table.add(f"{'':11}({panel}*{time} {identifies})")
    table.add()
    table.add("Distribution of T_i:   min      5%     25%       50%       75%     95%     max")
    quantiles = np.percentile(sizes, [0, 5, 25, 50, 75, 95, 100], method="averaged_inverted_cdf")
    widths = (26, 8, 8, 10, 10, 8, 8)
    table.add(result("".join(f"{q:{w}.0f}" for q, w in zip(quantiles, widths, strict=True))))
    if call[_PATTERNS]:
        _add_patterns(table, cells // span, cells % span, call[_PATTERNS], call[_WIDTH])
    workspace.out.line()
    workspace.out.table(table)
    stored = {"min": sizes.min(), "p50": quantiles[3], "mean": sizes.mean(), "max": sizes.max()}
    workspace.r = Results({"N": len(sizes), "sum": sizes.sum(), **stored})


def _add_patterns(table: Table, panels: Array, periods: Array, most: int, widest: int) -> None:
    per_column = int(periods.max()) // widest + 1
    counts = np.zeros((panels.max() + 1, periods.max() // per_column + 1), dtype=np.int32)
    np.add.at(counts, (panels, periods // per_column), 1)
    symbols = np.frombuffer(b".123456789", dtype=np.uint8)[np.minimum(counts, 9)]
    found = Counter(row.tobytes().decode() for row in symbols)
    ranked = sorted(found.items(), key=lambda each: (-each[1], each[0]))
    if len(ranked) > most:
        ranked[most:] = [("(other patterns)", sum(count for _, count in ranked[most:]))]
    width, total, running = max(counts.shape[1], 7) + 2, len(counts), 0
    table.add()
    table.add("     Freq.  Percent    Cum. ", BAR, "  Pattern" + "*" * (per_column > 1))
    table.rule(27, width, indent=1)
    for pattern, count in ranked:
        running += count
        cells = f"{count:9}{100 * count / total:10.2f}{100 * running / total:8.2f} "
        table.add(result(cells), BAR, result(" " * (1 if pattern[0] == "(" else 2) + pattern))
    table.rule(27, width, indent=1)
    anywhere = "".join("X" if seen else "." for seen in counts.sum(axis=0))
    table.add(result(f"{total:9}{100:10.2f}{'':9}"), BAR, result(f"  {anywhere}"))
    if per_column > 1:
        table.add(f" *Each column represents {per_column} periods.")
