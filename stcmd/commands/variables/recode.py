"""recode."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.variables.recode_rules import Rule, resolve, split_varlist_and_rules
from stcmd.data.missing import MISSING
from stcmd.data.value_labels import define_labels, widened
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import NEWVARS, raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace


@command(
    "recode",
    "Change values by rules",
    usage='varlist (old ... = new ["label"]) ...',
    qualifiers="if in",
    by=By.OWN,
    options=[
        Option("Generate", "put the results into new variables", NEWVARS),
        Option("into", "the same as generate()", NEWVARS),
        Option("PREfix", "name the new variables with this prefix", raw("text")),
        Option("Label", "the name of the value label that the rules define", raw("lblname")),
        Option("COPYrest", "outside if and in, copy the old values"),
        Option("Test", "warn of rules that overlap or match nothing"),
    ],
    notes="Old values are numbers, ranges such as 1/5 or min/0, missing, nonmissing or else. "
    "The first rule that matches counts, and values that match none stay.",
    examples=['sysuse auto\nrecode rep78 (1/2 = 1 "Poor") (3/max = 2 "Good"), generate(record)'],
)
def recode(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    typed, rules = split_varlist_and_rules(call.arguments.body)
    names = list(dict.fromkeys(parse_varlist(typed, data)))
    new_names = _new_names(call, names)
    if not new_names and any(rule.label for rule in rules):
        message = "rules defining value labels not allowed when overwriting a variable"
        raise StataError(198, message, "add generate() or prefix()")
    selected = call.selected()
    for i, name in enumerate(names):
        old = data[name]
        values = old.doubles().copy()
        if new_names and not options["copyrest"]:
            values[~selected] = MISSING
        values[selected] = _apply(workspace, rules, old, selected, options["test"])
        new = old.with_numbers(values)
        changes = np.count_nonzero((new.doubles() != old.doubles()) & selected)
        if new_names:
            label_name = options["label"] or new_names[0]
            data.add(_as_new_variable(workspace, new, new_names[i], rules, label_name))
            workspace.out.line(f"({changes:,} differences between {name} and {new_names[i]})")
        else:
            data.put(new)
            workspace.out.line(f"({changes:,} changes made to {name})")


def _new_names(call: Call, names: list[str]) -> list[str]:
    given, prefix = call.options["generate"] or call.options["into"], call.options["prefix"]
    if not names:
        raise StataError(100, "varlist required")
    if given and prefix:
        raise StataError(198, "options generate() and prefix() may not be combined")
    if given and len(given) != len(names):
        message = "the number of new and transformed varnames should be the same"
        raise StataError(198, message)
    return [prefix + name for name in names] if prefix else given or []


def _apply(
    workspace: Workspace, rules: list[Rule], variable: Variable, selected: Array, test: bool
) -> Array:
    old = variable.doubles(selected)
    numbers = old[old < MISSING] if (old < MISSING).any() else np.array([MISSING])
    extremes = {"min": float(numbers.min()), "max": float(numbers.max())}
    new, free = old.copy(), np.ones(len(old), dtype=bool)
    for number, rule in enumerate(rules, 1):
        matches = rule.matches(old, extremes, variable)
        if test and not (matches & free).any():
            workspace.out.line(f"({variable.name}: rule {number} is never used)")
        elif test and (matches & ~free).any() and not matches.all():
            workspace.out.line(f"({variable.name}: rule {number} overlaps an earlier one)")
        new[matches & free] = resolve(rule.target, extremes)
        free &= ~matches
    return new


def _as_new_variable(
    workspace: Workspace, recoded: Variable, name: str, rules: list[Rule], label_name: str
) -> Variable:
    texts = {}
    for rule in (rule for rule in rules if rule.label):
        if isinstance(rule.target, str) or rule.target % 1 or rule.target == MISSING:
            raise StataError(198, f'may not label the new value of the rule for "{rule.label}"')
        texts[rule.target] = rule.label
    if texts:
        check_name(label_name)
        define_labels(workspace.data, label_name, texts)
    label = f"RECODE of {recoded.name}" + (f" ({recoded.label})" if recoded.label else "")
    value_label = label_name if texts else ""
    new = Variable(name, recoded.values, recoded.storage, "%9.0g", label[:80], value_label)
    return widened(new, workspace.data)
