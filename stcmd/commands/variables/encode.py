"""encode and decode."""

import numpy as np

from stcmd.data.grouping import level_codes
from stcmd.data.missing import MISSING
from stcmd.data.value_labels import define_labels, widened
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import NEWVAR, integer, raw
from stcmd.language.workspace import Workspace

_MOST_LABELS = 65_536
_GENERATE = Option("Generate", "the new variable", NEWVAR, required=True)


@command(
    "ENcode",
    "Turn a string variable into numbers with value labels",
    varlist=Varlist(1, 1),
    qualifiers="if in",
    options=[
        _GENERATE,
        Option("Label", "the value label to use and extend, or to create", raw("lblname")),
        Option("NOExtend", "fail if a text is not in that label"),
    ],
    notes="New texts are numbered in sort order. For digits stored as text, use destring.",
    examples=["sysuse auto\nencode make, generate(model)\nlist model in 1/3, nolabel"],
)
def encode(workspace: Workspace, call: Call) -> None:
    data, name = workspace.data, call.options["generate"]
    source, label_name = data[call.varlist[0]], call.options["label"] or name
    if not source.is_string:
        raise StataError(107, "not possible with numeric variable")
    check_name(label_name)
    rows = call.sample(call.varlist).rows
    levels, codes = level_codes(source, rows)
    texts = dict(data.value_labels.get(label_name, {}))
    numbers = {text: value for value, text in sorted(texts.items(), reverse=True)}
    new = [text for text in levels.tolist() if text not in numbers]
    if new and call.options["noextend"]:
        message = f"{source.name} contains values not present in label {label_name}"
        raise StataError(459, message, f'one is "{new[0]}"')
    if len(texts) + len(new) > _MOST_LABELS:
        raise StataError(134, "too many values", "`egen group()` numbers them without labels")
    highest = max([0.0, *(value for value in texts if value < MISSING)])
    numbers |= {text: highest + i for i, text in enumerate(new, 1)}
    define_labels(data, label_name, texts | {numbers[text]: text for text in new})
    values = np.full(data.nobs, MISSING)
    values[rows] = np.array([numbers[text] for text in levels.tolist()])[codes]
    stored = Variable.of(name, values, "long").values
    data.add(widened(Variable(name, stored, "long", "%8.0g", source.label, label_name), data))


@command(
    "DECode",
    "Turn the value labels of a variable into a string variable",
    varlist=Varlist(1, 1),
    qualifiers="if in",
    options=[_GENERATE, Option("MAXLength", "cut the texts off after # characters", integer(1))],
    examples=["sysuse auto\ndecode foreign, generate(origin)"],
)
def decode(workspace: Workspace, call: Call) -> None:
    data, source = workspace.data, workspace.data[call.varlist[0]]
    if source.is_string:
        raise StataError(108, "not possible with string variable")
    if not source.value_label:
        raise StataError(182, f"{source.name} not labeled", "`tostring` turns numbers into text")
    rows = call.sample().rows
    levels, codes = level_codes(source, rows)
    labels = [data.label_of(source, value) or "" for value in levels.tolist()]
    texts = np.full(data.nobs, "", dtype=object)
    texts[rows] = np.array([label[: call.options["maxlength"]] for label in labels], object)[codes]
    data.add(Variable.of(call.options["generate"], texts, label=source.label))
