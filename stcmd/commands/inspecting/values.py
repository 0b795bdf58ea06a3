"""inspect, and the community's fre, from its documented behaviour."""

import numpy as np

from stcmd.data.formats import general
from stcmd.data.grouping import level_codes
from stcmd.data.missing import MISSING
from stcmd.errors import no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import integer, one_of
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result


@command(
    "INSpect",
    "Count negative, zero, positive, whole and missing values",
    varlist=Varlist(numeric=True, all_by_default=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    stores={"r(N)": "nonmissing values; also N_neg, N_0, N_pos, N_negint, N_posint and N_unique"},
    examples=["sysuse auto\ninspect mpg"],
)
def inspect(workspace: Workspace, call: Call) -> None:
    rows, out = np.flatnonzero(call.selected()), workspace.out
    for variable in (workspace.data[name] for name in call.varlist):
        x = variable.doubles(rows[~variable.is_missing(rows)])
        whole, unique = x % 1 == 0, len(np.unique(x))
        kinds = {"Negative": x < 0, "Zero": x == 0, "Positive": x > 0, "Total": x < MISSING}
        counts = {k: [int(m.sum()) for m in (v, v & whole, v & ~whole)] for k, v in kinds.items()}
        bars = np.histogram(x, 5)[0] * 5 / max(len(x), 1) if unique > 1 else np.array([len(x)])
        bars = np.ceil(5 * bars / max(bars.max(), 1e-9))
        out.line()
        out.line(f"{variable.name}:  {variable.label}"[:44].ljust(46), "Number of observations")
        out.line(" " * 34, "     Total    Integers Nonintegers")
        for level, (title, cells) in enumerate(
            [*counts.items(), ("Missing", [len(rows) - len(x)])]
        ):
            picture = "".join("  # " if bar >= 5 - level else "    " for bar in bars)
            numbers = "".join(f"{n or '-':>12}" for n in cells)
            out.line(BAR, picture.ljust(23), title.ljust(8), result(numbers))
        out.line("+" + "-" * 22)
        if len(x):
            out.line(general(x.min()).ljust(11), general(x.max()).rjust(11))
        out.line(f"  ({unique} unique values)")
        (negative, negint, _), (zero, *_), (positive, posint, _), _ = counts.values()
        signs = {"N_neg": negative, "N_0": zero, "N_pos": positive}
        rest = {
            "N_negint": negint,
            "N_posint": posint,
            "N_unique": unique if unique < 100 else MISSING,
        }
        workspace.r = Results({"N": len(x), **signs, **rest})


@command(
    "fre",
    "Show one-way frequencies with values, labels and missing values",
    varlist=Varlist(1),
    qualifiers="if in",
    weights=("fweight", "aweight", "iweight"),
    by=By.EACH_GROUP,
    options=[
        Option("NOMISsing", "leave out missing values"),
        Option("NOLabel", "leave out the value labels"),
        Option("AScending", "the rarest value first"),
        Option("DEscending", "the commonest value first"),
        Option("All", "show every value, which is always so"),
        Option("Format", "the decimals of percentages", integer(0, 6), 2),
    ],
    stores={"r(N)": "the number of observations", "r(N_valid)": "those that are not missing"},
    examples=["sysuse auto\nfre rep78 foreign"],
)
def fre(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    sign = {"ascending": 1, "descending": -1, None: 0}[one_of(options, "ascending", "descending")]
    for variable in (data[name] for name in call.varlist):
        sample = call.sample([variable.name] if options["nomissing"] else [])
        if not sample.count:
            raise no_observations()
        levels, codes = level_codes(variable, sample.rows)
        counts = np.bincount(codes, sample.normalised_weights()).astype(float)
        valid = levels != "" if variable.is_string else levels < MISSING
        total, known, running = counts.sum(), counts[valid].sum(), 0.0
        rows: list[tuple[str, float, list[float]]] = []
        for title, part in (("Valid", valid), ("Missing", ~valid)):
            for i, at in enumerate(sorted(np.flatnonzero(part), key=lambda k: sign * counts[k])):
                value, running = levels[at], running + counts[at]
                label = None if options["nolabel"] else data.label_of(variable, value)
                text = f"{data.shown_value(variable, value, False)} {label or ''}"
                shares = [counts[at] / known, running / known] if valid[at] else []
                rows.append((f"{'' if i else title:8}{text}", counts[at], shares))
            if title == "Valid" and valid.any() and not valid.all():
                rows.append((" " * 8 + "Total", known, [1]))
        rows.append(("Total", total, []))
        table, width = Table(), max(len(row[0]) for row in rows) + 1
        table.add()
        table.add(result(variable.name), f" -- {variable.label}" * bool(variable.label))
        table.rule(width + 45)
        table.add(" " * width, BAR, "      Freq.    Percent      Valid       Cum.")
        table.rule(width, 44)
        for stub, count, shares in rows:
            cells = "".join(f"{100 * s:11.{options['format']}f}" for s in (count / total, *shares))
            table.add(stub.ljust(width), BAR, result(general(count).rjust(11) + cells))
        table.rule(width + 45)
        workspace.out.table(table)
        workspace.r = Results({"N": total, "N_valid": known})
