"""File names as commands take them."""

from pathlib import Path

from stcmd.errors import StataError
from stcmd.language.arguments import unquote
from stcmd.language.binding import Call


def file_path(typed: str, suffix: str = "") -> Path:
    """The path for a typed name, which gets `suffix` if it has none."""
    name = unquote(typed)
    if not name or "\0" in name:
        raise StataError(198, "invalid file specification")
    path = Path(name).expanduser()
    return path if path.suffix or not path.name else path.with_name(path.name + suffix)


def existing_file(typed: str, suffix: str = "") -> Path:
    path = file_path(typed, suffix)
    if not path.is_file():
        raise StataError(601, f"file {path} not found", culprit=unquote(typed))
    return path


def typed_file_name(call: Call) -> str:
    """The name in `command filename` or `command using filename`."""
    if call.arguments.using and call.arguments.body:
        raise StataError(101, "varlist not allowed")
    return call.arguments.using or call.arguments.body
