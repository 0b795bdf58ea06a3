"""export delimited and outsheet."""

from stcmd.commands.files.text_options import CHARACTER
from stcmd.data.files.delimited_writer import TextStyle, write_delimited
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.targets import REPLACE, exported_part, saving
from stcmd.language.workspace import Workspace

_NOLABEL = Option("NOLabel", "write numbers in place of their value labels")
_DELIMITER = Option("DELIMiter", "the character between values, or tab", CHARACTER)


@command(
    "export DELIMited",
    "Write the data as comma-separated text",
    usage="filename | [varlist]",
    qualifiers="if in using",
    options=[
        REPLACE,
        _DELIMITER,
        Option("NOVARnames", "leave out the row of names"),
        _NOLABEL,
        Option("DATAFmt", "write numbers in their display formats"),
        Option("QUOTE", "put quotes around all strings, not only those that need them"),
    ],
    notes="The file is UTF-8. Numbers have as many digits as it takes to read them back exactly.",
    examples=["sysuse auto\nexport delimited make mpg foreign using cars if mpg > 30, nolabel"],
)
def export_delimited(workspace: Workspace, call: Call) -> None:
    given = call.options
    data, path = exported_part(workspace, call, ".csv")
    style = TextStyle(
        given["delimiter"] or ",",
        names=not given["novarnames"],
        labels=not given["nolabel"],
        display_formats=given["datafmt"],
        quote_all=given["quote"],
    )
    with saving(workspace, path, given["replace"]) as draft:
        write_delimited(data, draft, style)
    workspace.out.line(f"file {path} saved")


@command(
    "OUTSheet",
    "Write the data as tab-separated text; export delimited has more options",
    usage="[varlist]",
    qualifiers="if in using",
    options=[
        REPLACE,
        Option("Comma", "separate values by commas"),
        _DELIMITER,
        Option("NONames", "leave out the row of names"),
        _NOLABEL,
        Option("NOQuote", "put quotes only around strings that need them"),
    ],
    examples=["sysuse auto\noutsheet make mpg using cars.csv, comma"],
)
def outsheet(workspace: Workspace, call: Call) -> None:
    given = call.options
    if call.arguments.using is None:
        raise StataError(100, "using required")
    if given["comma"] and given["delimiter"] not in (None, ","):
        raise StataError(184, "options comma and delimiter() may not be combined")
    data, path = exported_part(workspace, call, ".out")
    style = TextStyle(
        given["delimiter"] or ("," if given["comma"] else "\t"),
        names=not given["nonames"],
        labels=not given["nolabel"],
        quote_all=not given["noquote"],
    )
    with saving(workspace, path, given["replace"]) as draft:
        write_delimited(data, draft, style)
