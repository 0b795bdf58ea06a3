"""use, sysuse and import delimited."""

from pathlib import Path

from stcmd.commands.files.paths import existing_file, typed_file_name
from stcmd.commands.wording import counted
from stcmd.data.files.dta_reader import read_dta
from stcmd.errors import StataError, did_you_mean
from stcmd.language.arguments import unquote
from stcmd.language.binding import Call
from stcmd.language.declaration import Option, command
from stcmd.language.workspace import Workspace
from stcmd.resources import bundled

CLEAR = Option("clear", "replace the data in memory even if they have unsaved changes")


def protect_unsaved_data(workspace: Workspace, call: Call) -> None:
    if workspace.data.changed and not call.options["clear"]:
        message = "no; dataset in memory has changed since last saved"
        raise StataError(4, message, "save the data first, or add the option clear")


@command("Use", "Load a .dta file", usage="filename", qualifiers="using", options=[CLEAR])
def use(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    _load_dta(workspace, existing_file(typed_file_name(call), ".dta"))


@command("sysuse", "Load a sample data set", usage="name", options=[CLEAR])
def sysuse(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    _load_dta(workspace, _sample(unquote(call.arguments.body)))


@command(
    "import DELIMited",
    "Load comma- or tab-separated text",
    usage="filename",
    qualifiers="using",
    options=[CLEAR, Option("ASDOUBle", "store fractions as double, not float")],
)
def import_delimited(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    _load_text(workspace, existing_file(typed_file_name(call), ".csv"), call.options["asdouble"])


def load_any(workspace: Workspace, name: str) -> None:
    """--use: a file, read according to its suffix, or a sample data set by name."""
    suffix = Path(name).suffix.lower()
    if suffix in (".csv", ".tsv", ".txt"):
        _load_text(workspace, existing_file(name), as_double=True)
    elif suffix or Path(name + ".dta").is_file():
        _load_dta(workspace, existing_file(name, ".dta"))
    else:
        _load_dta(workspace, _sample(name))


def _sample(name: str) -> Path:
    samples = {path.stem: path for path in sorted(bundled("sample_data").glob("*.dta"))}
    name = name.removesuffix(".dta")
    if name not in samples:
        hint = did_you_mean(name, samples) or "the samples are " + ", ".join(samples)
        raise StataError(601, f'file "{name}.dta" not found', hint, name)
    return samples[name]


def _load_dta(workspace: Workspace, path: Path) -> None:
    workspace.data = read_dta(path)
    workspace.data.filename = str(path)
    if workspace.data.label:
        workspace.out.line(f"({workspace.data.label})")


def _load_text(workspace: Workspace, path: Path, as_double: bool) -> None:
    from stcmd.data.files.delimited import read_delimited

    data = workspace.data = read_delimited(path, as_double)
    workspace.out.line(f"({counted(len(data.names), 'var')}, {data.nobs:,} obs)")
