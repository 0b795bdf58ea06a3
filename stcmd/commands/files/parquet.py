"""import parquet and export parquet."""

from stcmd.commands.files.imports import SIZE_RESULTS, install, words_and_file
from stcmd.commands.files.text_options import SPAN
from stcmd.data.files.imported import Imported
from stcmd.data.files.parquet import read_parquet, write_parquet
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.sources import CLEAR, named_file, protect_unsaved_data
from stcmd.language.files.targets import REPLACE, exported_part, note_merged_missing, saving
from stcmd.language.parsing.words import split_words
from stcmd.language.workspace import Workspace


@command(
    "import parquet",
    "Load a Parquet file",
    usage="filename | [columns]",
    qualifiers="using",
    options=[CLEAR, Option("ROWRange", "load only these rows", SPAN, (1, None))],
    notes="Dates become %td and times %tc. Categories become labelled numbers, counted from 0. "
    "Integers too long for a double become strings.",
    stores=SIZE_RESULTS,
    examples=["sysuse auto\nexport parquet cars\nimport parquet make m* using cars, clear"],
)
def import_parquet(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    columns, typed = words_and_file(call)
    first, last = call.options["rowrange"]
    with named_file(typed, ".parquet") as (path, _):
        data = read_parquet(path, split_words(columns), slice(first - 1, last))
    install(workspace, Imported(data))


@command(
    "export parquet",
    "Write the data as a Parquet file",
    usage="filename | [varlist]",
    qualifiers="if in using",
    options=[REPLACE],
    notes="Labelled variables are written as numbers; labels and formats travel in the file's "
    "metadata, where import parquet finds them. All missing values become null.",
    examples=["sysuse auto\nexport parquet make mpg using cars if foreign"],
)
def export_parquet(workspace: Workspace, call: Call) -> None:
    data, path = exported_part(workspace, call, ".parquet")
    with saving(workspace, path, call.options["replace"]) as draft:
        write_parquet(data, draft)
    workspace.out.line(f"file {path} saved")
    note_merged_missing(workspace, data)
