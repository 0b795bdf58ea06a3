"""estat bootstrap and bstat."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.repetition.prefixes import REPORTING, show_replicated
from stcmd.data.factors import Column, Part
from stcmd.data.formats import general
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.errors import StataError
from stcmd.estimation.coefficients import not_valid_after
from stcmd.estimation.replication.bootstrap import TIES, bootstrap_estimates
from stcmd.estimation.replication.jackknife import MSE
from stcmd.estimation.replication.posting import note_failed_replicates, show_replicated_header
from stcmd.estimation.replication.statistics import Statistic
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.expressions.evaluator import evaluate_matrix
from stcmd.language.files.sources import read_named_dta
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import integer, raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import fitted
from stcmd.output.text import BAR, Table, result

_INTERVALS = {
    "normal": ("N", "Normal"),
    "percentile": ("P", "Percentile"),
    "bc": ("BC", "Bias-corrected"),
    "bca": ("BCa", "Bias-corrected and accelerated"),
}


@command(
    "estat BOOTstrap",
    "After bootstrap, show the bias and other confidence intervals",
    options=[
        Option("bc", "bias-corrected intervals; the default"),
        Option("bca", "accelerated ones, after bootstrap, bca"),
        Option("NORmal", "those from the standard error"),
        Option("Percentile", "percentiles of the replicates"),
        Option("all", "all that there are"),
        Option("noHeader", "leave out the header"),
    ],
    examples=["sysuse auto\nregress mpg weight, vce(bootstrap, seed(1))\nestat bootstrap, all"],
)
def estat_bootstrap(workspace: Workspace, call: Call) -> None:
    e, out, options = workspace.e, workspace.out, call.options
    if "ci_bc" not in e.matrices:
        raise not_valid_after(e, "was not bootstrapped")
    if options["bca"] and "ci_bca" not in e.matrices:
        raise StataError(198, "BCa confidence intervals are not available", "add bca to bootstrap")
    kinds = [k for k in _INTERVALS if options[k] or (options["all"] and f"ci_{k}" in e.matrices)]
    kinds, table = kinds or ["bc"], Table()
    table.rule(78)
    table.add(fitted("", 12), BAR, f"{'Observed':>12}{'Bootstrap':>24}")
    interval = f"[{general(e.scalars['level'])}% conf. interval]"
    headings = f"{'coefficient':>12}{'Bias':>11}{'std. err.':>13}{interval:>22}"
    table.add(fitted(e.macros.get("depvar", ""), 12), BAR, headings)
    table.rule(13, 64)
    for j, column in enumerate(e.columns):
        if column.status:
            continue
        b, bias, error = (e.matrices[key].values[0, j] for key in ("b", "bias", "se"))
        lead = f"{general(b, 10):>12}{general(bias):>11}{general(error, 10):>12}"
        name = column.name if len(set(e.equations)) < 2 else f"{e.equations[j]}:{column.name}"
        for i, kind in enumerate(kinds):
            low, high = map(general, e.matrices[f"ci_{kind}"].values[:, j])
            cells = f"{'' if i else lead:<35}{low:>12}{high:>11}"
            mark = f"({_INTERVALS[kind][0]})".rjust(6)
            table.add(fitted("" if i else name, 12), BAR, result(cells), mark)
    table.rule(78)
    if not options["noheader"]:
        show_replicated_header(out, e)
    out.line()
    out.table(table)
    for i, kind in enumerate(kinds):
        out.line("     " if i else "Key: ", "{:>3}: {}".format(*_INTERVALS[kind]))
    note_failed_replicates(out, e)


@command(
    "bstat",
    "Bootstrap results from a data set of replicates",
    usage="[varlist] [using filename]",
    qualifiers="if in using",
    options=[
        Option("Stat", "the observed values, as a row; by default those saved", raw("matrix")),
        Option("accel", "their accelerations", raw("matrix")),
        Option("n", "the number of observations", integer(1)),
        TIES,
        MSE,
        *(option for option in REPORTING if option.name != "title"),
    ],
    examples=[
        "sysuse auto\nbootstrap, seed(1) saving(draws): regress mpg weight\n"
        "bstat using draws, level(90)"
    ],
)
def bstat(workspace: Workspace, call: Call) -> None:
    arguments, own = call.arguments, workspace.data
    data = workspace.data = read_named_dta(arguments.using) if arguments.using else own
    names = parse_varlist(arguments.body, data) if arguments.body else data.names
    if not names:
        raise StataError(111, "no variables defined")
    rows = np.flatnonzero(call.selected())
    workspace.data = own

    def given(option: str, characteristic: str) -> Array | None:
        if call.options[option]:
            values = evaluate_matrix(workspace, call.options[option]).values.ravel()
            if len(values) != len(names):
                raise StataError(
                    503, "conformability error", f"{option}() needs {len(names)} values"
                )
            return missing_to_nan(values)
        texts = [data.characteristics.get(name, {}).get(characteristic, ".") for name in names]
        values = np.array([parse_number(text) for text in texts], dtype=np.float64)
        return values if (values < MISSING).all() else None

    if (observed := given("stat", "observed")) is None:
        raise StataError(198, "observed values are needed", "give them in option stat()")
    table = np.array([missing_to_nan(data[name].doubles(rows)) for name in names]).T
    statistics = [Statistic(name, name, Column((Part(name),))) for name in names]
    nobs = call.options["n"] or parse_number(data.characteristics.get("_dta", {}).get("N", ""))
    about: dict[str, Stored] = {"N": nobs} if nobs else {}
    acceleration = given("accel", "acceleration")
    workspace.e = bootstrap_estimates(
        statistics, observed, table, acceleration, call.options, call.level, about
    )
    show_replicated(call)
