"""outfile."""

from stcmd.data.dataset import Dataset
from stcmd.data.formats import parse_format
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.targets import REPLACE, exported_part, saving
from stcmd.language.parsing.options import one_of
from stcmd.language.workspace import Workspace


@command(
    "OUTfile",
    "Write the data as text that infile reads",
    usage="[varlist]",
    qualifiers="if in using",
    options=[
        REPLACE,
        Option("Comma", "separate the values with commas"),
        Option("Dictionary", "put a dictionary before the data"),
        Option("NOLabel", "write numbers, not their value labels"),
        Option("NOQuote", "put no quotes around strings"),
        Option("Wide", "one line for each observation, which is always so"),
        Option("Missing", "with comma, write missing values as . and not as nothing"),
    ],
    notes="Numbers are rounded to their display formats.",
    examples=["sysuse auto\noutfile make mpg using cars, comma"],
)
def outfile(workspace: Workspace, call: Call) -> None:
    if not call.arguments.using:
        raise StataError(100, "using required")
    style = one_of(call.options, "comma", "dictionary")
    data, path = exported_part(workspace, call, ".dct" if style == "dictionary" else ".raw")
    columns = [_cells(data, variable, call) for variable in data]
    lines = [("," if style == "comma" else "  ").join(row) for row in zip(*columns, strict=True)]
    if style == "dictionary":
        entries = [f'\t{v.storage} {v.name} "{v.label.replace(chr(34), chr(39))}"' for v in data]
        lines = ["dictionary {", *entries, "}", *lines]
    with saving(workspace, path, call.options["replace"]) as draft:
        draft.write_text("".join(line + "\n" for line in lines), "utf-8", "replace")


def _cells(data: Dataset, variable: Variable, call: Call) -> list[str]:
    options, cells, spec = call.options, [], parse_format(variable.format)
    labels = not (options["nolabel"] or options["dictionary"])
    plain = variable.but(format="%18.0g" if spec.is_date else variable.format.rstrip("c"))
    for value in variable.read().tolist():
        text = data.shown_value(plain, value, labels)
        if variable.is_string or (labels and data.label_of(variable, value) is not None):
            text = text if options["noquote"] else f'"{text}"'
        elif value == MISSING and options["comma"] and not options["missing"]:
            text = ""
        cells.append(text)
    width = 0 if options["comma"] else max([spec.width, *map(len, cells)])
    return [cell.ljust(width) if variable.is_string else cell.rjust(width) for cell in cells]
