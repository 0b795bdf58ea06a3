"""reshape long and reshape wide."""

import re
from dataclasses import replace
from functools import reduce

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.combining.reshape_plan import Plan, wide_name
from stcmd.data.dataset import Dataset
from stcmd.data.formats import macro_text
from stcmd.data.grouping import Partition, level_codes
from stcmd.data.notes import set_characteristics
from stcmd.data.storage import common_type, smallest_type
from stcmd.data.value_labels import widened
from stcmd.data.variable import Variable, is_valid_name
from stcmd.errors import StataError, no_observations, not_unique
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import TEXT, VARLIST, choice, raw
from stcmd.language.workspace import Workspace
from stcmd.memory import require_memory
from stcmd.output.text import Table, result

_SYNTAX: Syntax = {
    "usage": "[stubs]",
    "options": [
        Option("i", "the variables that identify a wide observation", VARLIST),
        Option("j", "the variable that holds the suffixes", raw("varname [values]")),
        Option("String", "the suffixes are texts"),
        Option("ATwl", "what stands for @ in the long names", TEXT),
        Option("favor", "accepted; it changes nothing here", choice("memory", "speed")),
    ],
    "notes": "An @ in a stub marks where the suffix stands, if not at the end. "
    "Without arguments, the last reshape of these data is repeated or undone.",
    "examples": [
        "sysuse auto\nrename (length turn) (size1 size2)\n"
        "reshape long size, i(make) j(measure)\nreshape wide"
    ],
}


@command("reshape long", "Stack variables that share a stub into one", shared=_SYNTAX)
def reshape_long(workspace: Workspace, call: Call) -> None:
    data, plan = workspace.data, Plan.of(call, workspace.data)
    before = data.nobs, len(data.names)
    if plan.j in data:
        raise StataError(110, f"variable {plan.j} already exists", "the data may be long already")
    suffixes = plan.typed_suffixes() or _suffixes_in_names(data, plan)
    suffixes.sort(key=str if plan.string else int)
    _print_suffixes(workspace, suffixes)
    units = Partition.of([data[name] for name in plan.i], data.nobs)
    if units.count < data.nobs:
        raise not_unique(plan.i, "the observations", code=9)
    data.require_room(data.nobs * len(suffixes))
    order, stacked = units.examples, []
    long_names: dict[str, str] = {}
    for stub in plan.stubs:
        names = [wide_name(stub, suffix) for suffix in suffixes]
        for name in names:
            if name not in data:
                workspace.out.line(f"(variable {name} not found)")
        stacked.append(_stack(data, plan.long_name(stub), names, order))
        long_names |= dict.fromkeys(names, plan.long_name(stub))
    places = [long_names.get(name, name) for name in data.names]
    data.drop(set(long_names) & set(data.names))
    data.take(np.repeat(order, len(suffixes)))
    for variable in [_j_variable(data, plan, suffixes, len(order)), *stacked]:
        data.add(variable)
    data.reorder(dict.fromkeys([*plan.i, plan.j, *places, *data.names]))
    data.sorted_by = (*plan.i, plan.j)
    _finish(workspace, plan, suffixes, before, to_long=True)


def _suffixes_in_names(data: Dataset, plan: Plan) -> list[str]:
    found = set()
    for stub in plan.stubs:
        start, _, end = map(re.escape, stub.partition("@"))
        pattern = re.compile(start + ("(.+)" if plan.string else "([0-9]+)") + end)
        matches = (pattern.fullmatch(name) for name in data.names if name not in plan.i)
        found |= {match[1] for match in matches if match}
    if not found:
        hint = "no name is a stub and a number; for other suffixes add the option string"
        raise StataError(111, "no xij variables found", hint)
    if not plan.string and (padded := sorted(s for s in found if s != str(int(s)))):
        hint = "add the option string, or `rename stub# stub(#)` to remove the zeros"
        raise StataError(198, f"suffix {padded[0]} starts with a zero", hint)
    return list(found)


def _stack(data: Dataset, name: str, wide_names: list[str], order: Array) -> Variable:
    present = {i: data[wide] for i, wide in enumerate(wide_names) if wide in data}
    if len({variable.is_string for variable in present.values()}) > 1:
        odd = next(v for v in present.values() if v.is_string).name
        raise StataError(198, f"variable {odd} type mismatch with other {name} variables")
    parts = list(present.values()) or [Variable.of(name, np.zeros(0))]
    model = parts[-1].recast(reduce(common_type, (part.storage for part in parts)))
    table = model.missing_values(len(order) * len(wide_names)).reshape(-1, len(wide_names))
    for i, variable in present.items():
        table[:, i] = variable.recast(model.storage).values[order]
    label = data.characteristics.get("_dta", {}).get(f"__XijVarLab{name}"[:32], "")
    value_label = next((part.value_label for part in parts if part.value_label), "")
    return replace(model, name=name, values=table.ravel(), label=label, value_label=value_label)


def _j_variable(data: Dataset, plan: Plan, suffixes: list[str], units: int) -> Variable:
    levels = np.array(suffixes, dtype=object if plan.string else np.float64)
    j = Variable.of(plan.j, levels, None if plan.string else smallest_type(levels))
    texts = data.characteristics.get("_dta", {})
    if texts.get("ReS_j") == plan.j:
        value_label = "" if plan.string else texts.get("__JValLabName", "")
        j = widened(replace(j, label=texts.get("__JVarLab", ""), value_label=value_label), data)
    return replace(j, values=np.tile(j.values, units))


@command("reshape wide", "Spread variables into one for each value of another", shared=_SYNTAX)
def reshape_wide(workspace: Workspace, call: Call) -> None:
    data, plan = workspace.data, Plan.of(call, workspace.data)
    before = data.nobs, len(data.names)
    j = data[plan.j]
    plan = replace(plan, j=j.name, stubs=[s if "@" in s else data[s].name for s in plan.stubs])
    sources = [data[plan.long_name(stub)] for stub in plan.stubs]
    roles = [*plan.i, j.name, *(source.name for source in sources)]
    if len(set(roles)) < len(roles):
        raise StataError(198, "a variable may be only one of a stub, i() and j()")
    suffixes, columns = _suffixes_in_values(j, plan)
    _print_suffixes(workspace, suffixes)
    units = Partition.of([data[name] for name in plan.i], data.nobs)
    cell_bytes = 8 + sum(source.values.itemsize for source in sources)
    require_memory(units.count * len(suffixes) * cell_bytes, "the wide data")
    rows = np.full((len(suffixes), units.count), -1)
    rows[columns, units.codes] = np.arange(data.nobs)
    within = " ".join(plan.i)
    if np.count_nonzero(rows >= 0) < data.nobs:
        hint = f"`duplicates list {within} {j.name}` shows the repeats"
        raise StataError(9, f"values of variable {j.name} not unique within {within}", hint)
    constants = [name for name in data.names if name not in roles]
    for name in constants:
        if (data[name].values != data[name].values[units.examples][units.codes]).any():
            hint = "drop it, or name it among the stubs"
            raise StataError(9, f"variable {name} not constant within {within}", hint)
    data.drop(roles[len(plan.i) :])
    data.take(units.examples)
    spread = [
        _spread(plan, *pair, suffixes, rows) for pair in zip(plan.stubs, sources, strict=True)
    ]
    new = [variable for of_suffix in zip(*spread, strict=True) for variable in of_suffix]
    for variable in new:
        data.add(variable)
    data.reorder([*plan.i, *(variable.name for variable in new), *constants])
    data.sorted_by = tuple(plan.i)
    labels = {f"__XijVarLab{source.name}"[:32]: source.label for source in sources}
    labels |= {"__JVarLab": j.label, "__JValLabName": j.value_label}
    set_characteristics(data, "_dta", labels)
    _finish(workspace, plan, suffixes, before, to_long=False)


def _suffixes_in_values(j: Variable, plan: Plan) -> tuple[list[str], Array]:
    """The suffixes, and each row's place among them."""
    if not len(j.values):
        raise no_observations()
    if j.is_string != plan.string:
        kind = "string; specify option string" if j.is_string else "numeric"
        raise StataError(109, f"variable {j.name} is {kind}")
    if j.is_missing().any():
        raise StataError(498, f"variable {j.name} contains missing values")
    levels, codes = level_codes(j)
    found = [level if j.is_string else macro_text(level) for level in levels.tolist()]
    place = {suffix: i for i, suffix in enumerate(plan.typed_suffixes() or found)}
    if left_out := [suffix for suffix in found if suffix not in place]:
        hint = "drop those observations first, if they are not wanted"
        raise StataError(9, f"variable {j.name} takes the value {left_out[0]}, not in j()", hint)
    return list(place), np.array([place[suffix] for suffix in found])[codes]


def _spread(
    plan: Plan, stub: str, source: Variable, suffixes: list[str], rows: Array
) -> list[Variable]:
    variables = []
    for suffix, values in zip(suffixes, source.taken_or_missing(rows).values, strict=True):
        name = wide_name(stub, suffix)
        if not is_valid_name(name):
            hint = f"each value of {plan.j} must make a name of at most 32 characters"
            raise StataError(198, f"{name} invalid variable name", hint)
        variables.append(replace(source, name=name, values=values, label=f"{suffix} {source.name}"))
    return variables


def _print_suffixes(workspace: Workspace, suffixes: list[str]) -> None:
    workspace.out.line(f"(j = {' '.join(suffixes)})")


def _finish(
    workspace: Workspace, plan: Plan, suffixes: list[str], before: tuple[int, int], to_long: bool
) -> None:
    data, table = workspace.data, Table()
    plan.remember(data)
    data.forget_marks()
    data.filename = ""

    def row(title: str, old: str, new: str) -> None:
        table.add(title, result(old.rjust(39 - len(title))), "   ->   ", result(new))

    table.add()
    row("Data", *(("Wide", "Long") if to_long else ("Long", "Wide")))
    table.rule(77)
    row("Number of observations", f"{before[0]:,}", f"{data.nobs:,}")
    row("Number of variables", f"{before[1]:,}", f"{len(data.names):,}")
    title = f"j variable ({len(suffixes)} values)"
    row(title, *(("", plan.j) if to_long else (plan.j, "(dropped)")))
    table.add("xij variables:")
    for stub in plan.stubs:
        names = [wide_name(stub, suffix) for suffix in suffixes]
        wide = " ".join(names if len(names) <= 3 else [*names[:2], "...", names[-1]])
        row("", *((wide, plan.long_name(stub)) if to_long else (plan.long_name(stub), wide)))
    table.rule(77)
    workspace.out.table(table)
