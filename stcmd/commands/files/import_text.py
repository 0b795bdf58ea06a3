"""import delimited and insheet."""

from typing import Any

from stcmd.commands.files import text_options as takes
from stcmd.commands.files.imports import SIZE_RESULTS, check_new_names, install, words_and_file
from stcmd.data.files.cells import BLANK_GROUPS, Notation
from stcmd.data.files.column_types import TypeRules
from stcmd.data.files.delimited import TextOptions, read_delimited
from stcmd.data.files.imported import MOST_COLUMNS
from stcmd.data.files.records import Dialect
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.sources import CLEAR, named_file, protect_unsaved_data
from stcmd.language.parsing.options import TEXT, choice
from stcmd.language.workspace import Workspace


@command(
    "import DELIMited",
    "Load comma-separated text and its relatives",
    usage="filename | [newvars]",
    qualifiers="using",
    options=[
        CLEAR,
        Option("DELIMiters", "what separates values; guessed by default", takes.DELIMITERS),
        Option("VARNames", "the row that holds the names; guessed by default", takes.NAMES_ROW),
        Option("case", "the case of the names; lower by default", takes.CASE, "lower"),
        Option("ENCoding", "the encoding of the file; guessed by default", TEXT),
        Option("STRINGCols", "read these columns as strings", takes.COLUMNS, ()),
        Option("NUMERICCols", "read these as numbers; other text is missing", takes.COLUMNS, ()),
        Option("ASDOUBle", "store fractions as double"),
        Option("ASFLoat", "store fractions as float, even after `set type double`"),
        Option("ROWRange", "load only these rows of the file", takes.SPAN, (1, None)),
        Option("COLRange", "load only these columns", takes.SPAN, (1, None)),
        Option("DECIMALSEParator", "the character before a fraction", takes.CHARACTER),
        Option("GROUPSEParator", "the character between thousands", takes.CHARACTER),
        Option("EMPTYLines", "whether blank rows are observations", choice("skip", "include")),
        Option(
            "BINDQuotes",
            "with nobind, quotes do not protect delimiters and line breaks",
            choice("loose", "strict", "nobind"),
        ),
        Option(
            "STRIPQuotes",
            "remove all quotes, none, or by default those around a value",
            choice("yes", "no", "default"),
        ),
        Option("MAXQUOTEDrows", "refuse a quoted value of more lines", takes.ROW_LIMIT),
        Option("FAVORSTRFixed", "prefer str# to strL, as is done by default"),
    ],
    notes="What was guessed is said in a note. A column with any text in it, NA included, is a "
    "string; a note names the value. Rows of uneven length are kept and reported.",
    stores=SIZE_RESULTS | {"r(delimiters)": "the delimiters", "r(encoding)": "the encoding"},
    examples=["sysuse auto\nexport delimited cars\nimport delimited cars, stringcols(1 4) clear"],
)
def import_delimited(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    given = call.options
    names, typed = words_and_file(call)
    delimiters, collapse = given["delimiters"] or ((), False)
    options = TextOptions(
        encoding=given["encoding"],
        dialect=Dialect(
            delimiters, collapse, given["bindquotes"] != "nobind", given["stripquotes"] == "no"
        ),
        names_row=given["varnames"],
        names=check_new_names(names.split()),
        case=given["case"],
        rows=given["rowrange"],
        columns=given["colrange"],
        keep_blank_rows=given["emptylines"] == "include",
        keep_bare_delimiters=given["varnames"] == 0 and not given["emptylines"],
        strip_all_quotes=given["stripquotes"] == "yes",
        most_quoted_rows=given["maxquotedrows"],
    )
    rules = _type_rules(given, workspace)
    with named_file(typed, ".csv") as (path, _):
        imported = read_delimited(path, options, rules)
    if not given["encoding"]:
        encoding = imported.encoding.replace("Windows", "windows")
        workspace.out.line(f"(encoding automatically selected: {encoding})")
    install(workspace, imported)


@command(
    "insheet",
    "Load comma- or tab-separated text; import delimited has more options",
    usage="[newvars]",
    qualifiers="using",
    options=[
        CLEAR,
        Option("Tab", "tabs separate the values"),
        Option("Comma", "commas separate the values"),
        Option("DELIMiter", "this character separates the values", takes.CHARACTER),
        Option("Names", "whether the first row holds names; guessed by default", negatable=True),
        Option("Double", "store fractions as double", negatable=True),
        Option("case", "keep the case of the names"),
    ],
    stores=SIZE_RESULTS,
    examples=["sysuse auto\noutsheet using cars.txt\ninsheet using cars.txt, clear"],
)
def insheet(workspace: Workspace, call: Call) -> None:
    given = call.options
    if call.arguments.using is None:
        raise StataError(100, "using required")
    if workspace.data.names and not given["clear"]:
        raise StataError(18, "you must start with an empty dataset", "add the option clear")
    chosen = ["\t" * given["tab"], "," * given["comma"], given["delimiter"]]
    delimiters = tuple({delimiter for delimiter in chosen if delimiter})
    if len(delimiters) > 1:
        raise StataError(198, "only one of tab, comma and delimiter() may be specified")
    options = TextOptions(
        dialect=Dialect(delimiters),
        names_row=None if given["names"] is None else int(given["names"]),
        names=check_new_names(call.arguments.body.split()),
        case="preserve" if given["case"] else "lower",
    )
    as_double = workspace.settings.type == "double" if given["double"] is None else given["double"]
    with named_file(call.arguments.using, ".raw") as (path, _):
        install(workspace, read_delimited(path, options, TypeRules(as_double, has_options=False)))


def _type_rules(given: dict[str, Any], workspace: Workspace) -> TypeRules:
    if given["asdouble"] and given["asfloat"]:
        raise StataError(184, "options asfloat and asdouble may not be combined")
    strings, numerics = frozenset(given["stringcols"]), frozenset(given["numericcols"])
    if len(strings) == MOST_COLUMNS > len(numerics):  # _all means all the others
        strings -= numerics
    elif len(numerics) == MOST_COLUMNS > len(strings):
        numerics -= strings
    if strings & numerics:
        message = f"column {min(strings & numerics)} is in both stringcols() and numericcols()"
        raise StataError(198, message)
    decimal, group = given["decimalseparator"], given["groupseparator"]
    if decimal and decimal == group:
        raise StataError(198, "decimalseparator() and groupseparator() must differ")
    groups = BLANK_GROUPS.replace(decimal or ".", "") if group == " " else group or ""
    notation = Notation(decimal or ("," if group == "." else "."), groups)
    as_double = given["asdouble"] or (workspace.settings.type == "double" and not given["asfloat"])
    return TypeRules(as_double, False, notation if decimal or group else None, strings, numerics)
