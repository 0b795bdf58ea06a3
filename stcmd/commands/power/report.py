"""The results of power: as text for one study, and as a table or a graph for several."""

from collections.abc import Mapping

import numpy as np

from stcmd.commands.power.study import Method, Solution, studies
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import raw, read_options
from stcmd.language.results import Results
from stcmd.output.text import BAR, Table, frame, result

_LABELS = {"nratio": "N2/N1", "N_per_group": "N per group", "N_avg": "Average N"}
_TITLES = {
    "alpha": "Significance level",
    "power": "Power",
    "N": "Sample size",
    "delta": "Effect size",
}
_COLUMN_OF = {"n": "N", "npergroup": "N_per_group", "varmeans": "Var_m", "varerror": "Var_e"}
_Y, _X = (Option(f"{axis}dimension", "", raw("column")) for axis in "YX")
_Rows = list[dict[str, float]]


def report(call: Call, arguments: Mapping[str, list[float]], method: Method) -> None:
    out, options, asked = call.workspace.out, call.options, studies(call, arguments)
    solutions = [method(study) for study in asked]
    last = solutions[-1]
    rows = [{"beta": 1 - each.power, **each.more, **each.values} for each in solutions]
    names = [name for name in last.values if all(name in row for row in rows)]
    as_table = options["table"] is not None or (len(rows) > 1 and options["graph"] is None)
    if not options["notable"] and (as_table or options["graph"] is None):
        out.line()
        for line in (f"Estimated {_subject(last)} for {last.test}", *last.description):
            out.line(line)
        chosen = [_known(name, rows) for name in (options["table"] or "").split()]
        out.table(_table(rows, chosen or names) if as_table else _text(last))
    matrix = Matrix.of([[row[name] for name in names] for row in rows], (), names)
    flags = {"nfractional": options["nfractional"], "onesided": options.get("onesided", False)}
    kind = {"type": "test", "method": call.command.name.split()[1], "columns": " ".join(names)}
    if options["graph"] is not None:
        varied = [name for name in asked[0].given if len({s.given[name] for s in asked}) > 1]
        columns = [
            _COLUMN_OF.get(n, n.upper() if n[0] == "n" and n[1:].isdigit() else n) for n in varied
        ]
        _draw(call, last, rows, [name for name in columns if name in rows[0]])
    call.workspace.r = Results({**rows[-1], **flags, **kind, "pss_table": matrix})


def _subject(solution: Solution) -> str:
    if solution.unknown == "size":
        return "sample size" + "s" * ("N2" in solution.solved and "N_avg" not in solution.solved)
    return "power" if solution.unknown == "power" else solution.effect_name


def _known(name: str, rows: _Rows) -> str:
    if not all(name in row for row in rows):
        raise StataError(198, f"column {name} not found", "there are " + ", ".join(rows[0]), name)
    return name


def _text(solution: Solution) -> Table:
    values, solved, table = solution.values, set(solution.solved), Table()
    if (
        values.get("N1", 0) == values.get("N2")
        and "N_avg" not in values
        and ("N1" in solved) == ("N2" in solved)
    ):
        values = {"N_per_group" if k == "N1" else k: v for k, v in values.items() if k != "N2"}
        solved |= {"N_per_group"} if "N1" in solved else set()
    estimated = {
        "size": "sample size" + "s" * (len(solved) > 1),
        "power": "power",
        "effect": f"effect size and {solution.effect_name}",
    }[solution.unknown]
    for heading, is_solved in (("Study parameters:", False), (f"Estimated {estimated}:", True)):
        table.add()
        table.add(heading)
        table.add()
        for name, value in values.items():
            if (name in solved) == is_solved:
                whole = name[0] == "N" and name != "N_avg" and value % 1 == 0
                text = format_value(value, "%9.0gc" if whole else "%9.4f")
                table.add(f"{_LABELS.get(name, name):>13} = ", result(text))
    return table


def _table(rows: _Rows, names: list[str]) -> Table:
    def text(name: str, value: float) -> str:
        return (
            f"{value:,.0f}"
            if name[0] == "N" and value % 1 == 0
            else general(value, 6 + (value < 0))
        )

    lines = [[_LABELS[name] if name == "nratio" else name for name in names]]
    lines += [[text(name, row[name]) for name in names] for row in rows]
    widths = [max(8, 1 + max(map(len, column))) for column in zip(*lines, strict=True)]
    dashes, table = "-" * (sum(widths) + 1), Table()
    table.add()
    table.add("  ", frame(f"+{dashes}+"))
    for i, line in enumerate(lines):
        cells = "".join(map(str.rjust, line, widths)) + " "
        table.add("  ", BAR, result(cells) if i else cells, BAR)
        if not i:
            table.add("  ", frame(f"|{dashes}|"))
    table.add("  ", frame(f"+{dashes}+"))
    return table


def _draw(call: Call, last: Solution, rows: _Rows, varied: list[str]) -> None:
    """What was solved for against one list, with a line for each combination of the others."""
    from stcmd.graphing.compose import show
    from stcmd.output.graphs.model import Graph, Layer

    others: list = []
    typed = parse_arguments("," + call.options["graph"]).options
    own = read_options(typed, [_Y, _X], call.workspace, others)
    longest = max(varied, key=lambda name: len({row[name] for row in rows}), default="alpha")
    y, x = _known(own[_Y.name] or last.solved[0], rows), _known(own[_X.name] or longest, rows)
    lines: dict[str, list[tuple[float, float]]] = {}
    apart = [] if call.options["parallel"] else [name for name in varied if name not in (x, y)]
    for row in rows:
        label = ", ".join(f"{name} = {general(row[name])}" for name in apart)
        lines.setdefault(label, []).append((row[x], row[y]))
    layers = []
    for label, points in lines.items():
        across, up = np.array(sorted(points), dtype=np.float64).T
        layers.append(Layer("connected", across, up, label))
    fixed = [n for n in last.values if n not in (x, y) and len({row.get(n) for row in rows}) == 1]
    note = "Parameters: " + ", ".join(f"{n} = {general(last.values[n], 6)}" for n in fixed)
    titles = (
        f"Estimated {_subject(last)} for {last.test}",
        note,
        _TITLES.get(x, x),
        _TITLES.get(y, y),
    )
    show(call.workspace, Graph.of(layers, *titles, bool(apart)), others)
