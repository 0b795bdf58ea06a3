"""What mean, proportion, total and ratio share: quantities in the subgroups of over()."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column, Factor, Term, expand
from stcmd.data.matrix import Matrix
from stcmd.data.subgroups import SubgroupColumn
from stcmd.engines.regression.wald import wald_statistic
from stcmd.errors import StataError
from stcmd.estimation.display import table_of_estimates
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.post import post_estimates
from stcmd.estimation.sample import STORES, ModelSample, cell_codes, model_sample
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, By, Option, Syntax
from stcmd.language.parsing.options import VARLIST
from stcmd.language.results import Stored
from stcmd.output.layouts.coefficients import CoefficientTable, coefficient_table
from stcmd.output.layouts.model_header import count_text, header
from stcmd.output.text import plain

_NO_LABEL = re.compile(r",\s*nolab(el?)?\s*$")  # inside over(), before Stata 16
_OVER = Option(
    "over",
    "estimate for each group of these variables",
    Argument("varlist", lambda text, workspace: VARLIST.read(_NO_LABEL.sub("", text), workspace)),
)
_MOST_ESTIMATES = 5_000
SUBGROUP_STORES = {
    **STORES,
    "e(df_r)": "the degrees of freedom",
    "e(N_over)": "the number of groups",
    "e(_N)": "the number of observations behind each estimate",
}
SUBGROUP_SYNTAX: Syntax = {
    "usage": "varlist",
    "qualifiers": "if in",
    "weights": ("fweight", "iweight", "pweight"),
    "by": By.EACH_GROUP,
    "stores": SUBGROUP_STORES,
}


def subgroup_options(vce: str = "analytic") -> list[Option]:
    shown = (o for o in DISPLAY_OPTIONS if o.name not in ("nopvalues", "pformat", "sformat"))
    legend = Option("noLEGend", "leave out the legend of ratios")
    older = Option("noLABel", "the older name of nofvlabel")
    return [_OVER, *variance_options([vce]), legend, older, *shown]


@dataclass(frozen=True)
class Subgroups:
    call: Call
    rows: ModelSample
    cells: list[Column]  # none without over()
    codes: Array  # each row's place among them

    @staticmethod
    def of(call: Call, terms: list[Term], vce: str = "analytic") -> "Subgroups":
        over = call[_OVER] or []
        crossed = [tuple(Factor(name, categorical=True) for name in over)] if over else []
        rows = model_sample(call, read_vce(call, [vce]), [], terms + crossed, normalised=True)
        cells = expand(crossed, rows.data, rows.sample.rows, bases=False)
        return Subgroups(call, rows, cells, cell_codes(rows, over))

    @property
    def linearised(self) -> bool:
        return self.rows.sample.weight_kind == "pweight"

    def quantities(self, terms: Sequence[Term]) -> tuple[list[Column], Array]:
        """The terms' columns, and a row of values for each."""
        columns = expand(terms, self.rows.data, self.rows.sample.rows, bases=False)
        if len(columns) * max(len(self.cells), 1) > _MOST_ESTIMATES:
            message = f"too many {self.call.command.name}s; the limit is {_MOST_ESTIMATES:,}"
            raise StataError(103, message, "try collapse")
        if not columns:
            raise StataError(102, "too few variables specified")
        return columns, np.array([self.rows.column_values(column) for column in columns])

    def post(
        self,
        quantities: list[Column],
        estimates: Array,
        variance: Array,
        vectors: Mapping[str, Array],
        more: Mapping[str, Stored] | None = None,
    ) -> None:
        """`vectors` become matrices of e() with a column for each estimate."""
        call, rows, over = self.call, self.rows, self.call[_OVER] or []
        columns: list[Column] = [
            SubgroupColumn(quantity.parts + cell.parts, own_parts=len(quantity.parts))
            for quantity in quantities
            for cell in self.cells
        ]
        columns = columns or quantities
        names, nobs = [column.marked_name for column in columns], rows.sampling.whole_nobs
        stored: dict[str, Stored] = {
            "df_r": (rows.sampling.units if rows.vce.cluster else nobs) - 1,
            "N_over": max(len(self.cells), 1),
            "N": nobs,
            "k_eq": 1,
            "rank": wald_statistic(estimates, variance)[1],
            "cmdline": call.line,
            "cmd": call.command.name,
            "vce": rows.vce.kind,
            "title": f"{call.command.name.capitalize()} estimation",
            "varlist": " ".join(column.name for column in quantities),
            "over": " ".join(over),
            **rows.stored(),
            **(more or {}),
            **{key: Matrix.of(values, ["r1"], names) for key, values in vectors.items()},
        }
        post_estimates(call.workspace, stored, columns, estimates, variance, rows.sample.mask)


def show_subgroups(
    call: Call,
    legend: Sequence[str] = (),
    amend: Callable[[CoefficientTable], CoefficientTable] = lambda model: model,
) -> None:
    workspace, heading = call.workspace, call.command.name.capitalize()
    legend = () if call.options["nolegend"] else legend
    typed = (option.argument or "" for option in call.arguments.options)
    if call.options["nolabel"] or any(map(_NO_LABEL.search, typed)):
        call = replace(call, options={**call.options, "fvlabel": False})
    out, model = workspace.out, table_of_estimates(workspace, call)
    model = replace(model, depvar="", heading=heading, style=replace(model.style, tests=False))
    table = coefficient_table(amend(model), out.linesize)
    out.line()
    if not call.options["noheader"]:
        count = ("Number of obs", count_text(workspace.e.scalars["N"]))
        out.table(header([f"{heading} estimation"], [count], width=len(plain(table.lines[-1]))))
        for line in ["", *legend, ""] if legend else [""]:
            out.line(line)
    out.table(table)
