"""Finding the file that a command names, on disk or on the web."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stcmd.data.dataset import Dataset
from stcmd.data.files.dta_reader import Chooser, read_dta
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.files.paths import existing_file
from stcmd.language.parsing.arguments import unquote
from stcmd.language.workspace import Workspace

CLEAR = Option("clear", "replace the data in memory even if they have unsaved changes")


def protect_unsaved_data(workspace: Workspace, call: Call) -> None:
    if workspace.data.changed and workspace.data.names and not call.options["clear"]:
        message = "no; dataset in memory has changed since last saved"
        raise StataError(4, message, "save the data first, or add the option clear")


def is_address(name: str) -> bool:
    return name.lower().startswith(("http://", "https://"))


@contextmanager
def named_file(typed: str, suffix: str) -> Iterator[tuple[Path, str]]:
    """A path to read from, and the file's name for messages. An address is downloaded first."""
    address = unquote(typed)
    if not is_address(address):
        path = existing_file(typed, suffix)
        yield path, str(path)
        return
    from tempfile import TemporaryDirectory

    from stcmd.data.files.download import download

    if "?" not in address and not Path(address).suffix:
        address += suffix
    with TemporaryDirectory(prefix="stcmd-") as folder:
        path = Path(folder, "downloaded" + suffix)
        download(address, path)
        yield path, address


def read_named_dta(
    typed: str, choose: Chooser | None = None, encoding: str | None = None
) -> Dataset:
    """The data in a .dta file whose name is as typed: quoted or not, with or without `.dta`."""
    with named_file(typed, ".dta") as (path, name):
        data = read_dta(path, choose, encoding, name)
    data.filename = name
    return data
