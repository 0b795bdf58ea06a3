"""lassoinfo."""

from collections.abc import Callable, Sequence
from statistics import median

from stcmd.commands.lasso.summary import criterion_name
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.variable import abbreviate
from stcmd.estimation.lassos.records import FittedLasso, LassoRecord, lasso_record
from stcmd.estimation.store import find_estimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, frame, result

_Heading = tuple[str, str, str]


@command(
    "lassoinfo",
    "Summarise the lassos behind estimates",
    usage="[names]",
    options=[Option("each", "after cross-fitting, show every lasso and not a summary")],
    stores={"r(table)": "the numbers of the last table", "r(names)": "the estimates shown"},
    examples=["sysuse synthetic\nxporegress outcome d1, controls(x1-x100) nolog\nlassoinfo, each"],
)
def lassoinfo(workspace: Workspace, call: Call) -> None:
    chosen = dict(find_estimates(workspace, call.arguments.body))
    for name, estimates in chosen.items():
        record, cmd = lasso_record(estimates), estimates.macros["cmd"]
        lassos = record.lassos
        if record.cross_fits:
            lassos = tuple(sorted(lassos, key=lambda lasso: lasso.name))
        summary = record.cross_fits and not call.options["each"]
        table, numbers = _by_variable(lassos) if summary else _by_lasso(lassos, record)
        workspace.out.line()
        workspace.out.line("    Estimate: ", result("active" if name == "." else name))
        workspace.out.line("     Command: ", result(cmd))
        workspace.out.table(table)
        workspace.r = Results({"names": " ".join(chosen), "table": numbers})


def _by_lasso(lassos: Sequence[FittedLasso], record: LassoRecord) -> tuple[Table, Matrix]:
    def strength(lasso: FittedLasso) -> float:
        return float("nan") if lasso.fit.chosen is None else lasso.step.strength

    def count(lasso: FittedLasso) -> float:
        return float("nan") if lasso.fit.chosen is None else len(lasso.step.columns)

    columns: list[tuple[_Heading, int, Callable[[FittedLasso], str]]] = [
        (("", "", "Model"), 9, lambda lasso: lasso.model),
        (("", "Selection", "method"), 11, _method),
    ]
    if any(lasso.resample for lasso in lassos):
        columns.append((("", "Resample", "number"), 10, lambda lasso: str(lasso.resample + 1)))
    if record.cross_fits:
        columns.append((("", "xfold", "no."), 7, lambda lasso: str(lasso.fold + 1)))
    if not all(lasso.fit.rounds for lasso in lassos):
        columns.append(
            (("", "Selection", "criterion"), 11, lambda lasso: criterion_name(lasso.fit))
        )
    if lassos[0].fit.settings.alphas:
        columns.append((("", "", "alpha"), 10, _alpha))
    columns.append((("", "", "lambda"), 10, lambda lasso: general(strength(lasso))))
    columns.append((("No. of", "selected", "variables"), 11, lambda lasso: general(count(lasso))))
    is_inference = len(record.lassos) > 1 and not record.cross_fits
    stubs = ("", "", "Variable") if is_inference else ("", "Dependent", "variable")
    headings = ["".join(h[line].rjust(width) for h, width, _ in columns) for line in range(3)]
    rows = [(each.name, "".join(cell(each).rjust(w) for _, w, cell in columns)) for each in lassos]
    numbers = [(strength(lasso), count(lasso)) for lasso in lassos]
    matrix = Matrix.of(numbers, [lasso.name for lasso in lassos], ["lambda", "nonzero"])
    return _table(stubs, headings, rows), matrix


def _by_variable(lassos: Sequence[FittedLasso]) -> tuple[Table, Matrix]:
    rows, numbers = [], {}
    for name in dict.fromkeys(lasso.name for lasso in lassos):
        own = [lasso for lasso in lassos if lasso.name == name]
        counts = [len(lasso.step.columns) for lasso in own]
        numbers[name] = min(counts), median(counts), max(counts)
        cells = "".join(f"{general(number):>9}" for number in numbers[name])
        rows.append((name, f"{own[0].model:>9}{own[0].fit.settings.selection:>11}{cells}"))
    headings = [
        f"{'No. of selected variables':>47}",
        f"{'Selection':>20}  " + "-" * 25,
        f"{'Model':>9}{'method':>11}{'min':>9}{'median':>9}{'max':>9}",
    ]
    matrix = Matrix.of(list(numbers.values()), list(numbers), ["min", "median", "max"])
    return _table(("", "", "Variable"), headings, rows), matrix


def _alpha(lasso: FittedLasso) -> str:
    return "." if lasso.fit.chosen is None else f"{lasso.fit.alpha(lasso.fit.chosen):.3f}"


def _method(lasso: FittedLasso) -> str:
    return "user" if lasso.fit.criterion == "user" else lasso.fit.settings.selection


def _table(stubs: _Heading, headings: list[str], rows: list[tuple[str, str]]) -> Table:
    table, body = Table(), len(headings[-1])
    table.rule(13 + body)
    for stub, heading in zip(stubs, headings, strict=True):
        words = heading.rstrip("-")
        table.add(f"{stub:>11} ", BAR, words, frame(heading[len(words) :]))
    table.rule(12, body)
    for name, cells in rows:
        table.add(f"{abbreviate(name, 11):>11} ", BAR, result(cells))
    table.rule(13 + body)
    return table
