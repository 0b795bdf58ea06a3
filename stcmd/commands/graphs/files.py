"""graph export, graph save and graph use."""

from stcmd.data.variable import is_valid_name
from stcmd.errors import StataError
from stcmd.graphing.compose import deliver, save
from stcmd.graphing.options.overall import DESTINATION, PAGE, SUFFIX, Destination
from stcmd.graphing.options.rules import apply, lacks, option_check, take
from stcmd.graphing.options.words import words
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.paths import existing_file, file_path
from stcmd.language.files.targets import noting_new_file
from stcmd.language.parsing.options import TEXT, choice, integer, real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.archive import load_graph
from stcmd.output.graphs.gallery import DEFAULT_NAME, FORMATS, format_of

_REPLACE = Option("replace", "overwrite an existing file")
_FORMAT_NAMES = {"jpg": "JPEG", "tif": "TIFF"}
_EXPORT_LACKS = lacks(
    "fontface fontfacesans fontfaceserif fontfacemono fontfacesymbol fontdir logo PREview "
    "mag cmyk ORientation bgfill ignorefont nbsp baselineshift"
)


@command(
    "GRaph export",
    "Write a graph as a PNG, JPEG, TIFF, SVG, PDF or EPS file",
    usage="filename",
    options=[
        Option("as", "the format; the default follows the file's suffix", choice(*FORMATS)),
        Option("name", "the graph to write; the default is the current one", TEXT),
        Option("WIDth", "inches for PDF and EPS, and otherwise pixels", real(0, exclusive=True)),
        Option(
            "HEIght",
            "likewise; with only one of the two, the shape is kept",
            real(0, exclusive=True),
        ),
        Option("Quality", "of a JPEG, from 0 to 100; the default is 90", integer(0, 100)),
        _REPLACE,
    ],
    other_options=True,
    check=option_check("GRaph export", _EXPORT_LACKS),
    examples=["sysuse auto\nscatter mpg weight\ngraph export mpg.png, width(1200) replace"],
)
def export(workspace: Workspace, call: Call) -> None:
    options = call.options
    apply(workspace, None, call.other_options, _EXPORT_LACKS)
    path = file_path(call.arguments.body, f".{options['as']}" if options["as"] else "")
    kind = options["as"] or format_of(path)
    if options["quality"] is not None and kind != "jpg":
        raise StataError(198, "option quality() not allowed", "it is for JPEG files", "quality")
    low, high, unit = (1, 100, "inches") if kind in ("pdf", "eps") else (32, 16_000, "pixels")
    for name in ("width", "height"):
        if options[name] and not low <= options[name] <= high:
            raise StataError(198, f"{name}() must be between {low} and {high:,} {unit}")
    with noting_new_file(workspace, path, options["replace"]):
        chosen = (options[name] for name in ("name", "width", "height", "quality"))
        remarks = workspace.graphs.export(path, options["replace"], kind, *chosen)
    workspace.out.line(f"file {path} saved as {_FORMAT_NAMES.get(kind, kind.upper())} format")
    for remark in remarks:
        workspace.out.hint(f"note: {remark}")


@command(
    "GRaph save",
    "Save a graph for graph use or graph combine",
    usage="[name] filename",
    options=[_REPLACE, Option("asis", "accepted, since a saved graph always keeps its look")],
    notes="The file holds plain data in stcmd's own format, which Stata cannot read.",
    examples=["sysuse auto\nscatter mpg weight\ngraph save mpg, replace"],
)
def graph_save(workspace: Workspace, call: Call) -> None:
    typed = words(call.arguments.body)
    if len(typed) not in (1, 2):
        raise StataError(198, "invalid file specification", "put a name with blanks in quotes")
    drawing = workspace.graphs.find(TEXT.read(typed[0], workspace) if len(typed) == 2 else None)
    save(workspace, drawing, file_path(typed[-1], SUFFIX), call.options["replace"])


@command(
    "GRaph use",
    "Show a graph that stcmd saved",
    usage="filename",
    other_options=True,
    check=option_check("GRaph use", PAGE, DESTINATION),
    notes="The graph is named after the file. name(), nodraw, scheme(), xsize() and ysize() apply.",
    examples=["sysuse auto\nscatter mpg weight, saving(mpg, replace)\ngraph use mpg"],
)
def graph_use(workspace: Workspace, call: Call) -> None:
    path = existing_file(call.arguments.body, SUFFIX)
    typed = any(option.name == "name" for option in call.other_options)
    named = Destination(path.stem if is_valid_name(path.stem) else DEFAULT_NAME, not typed)
    destination, options = take(workspace, named, call.other_options, DESTINATION)
    deliver(workspace, apply(workspace, load_graph(path), options, PAGE), destination)
