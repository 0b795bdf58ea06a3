"""File names as commands take them."""

from pathlib import Path

from stcmd.data.files.system_paths import system_path
from stcmd.errors import StataError, did_you_mean
from stcmd.language.binding import Call
from stcmd.language.parsing.arguments import unquote


def file_path(typed: str, suffix: str = "") -> Path:
    """The path for a typed name, which gets `suffix` if it has none. `\\` separates folders."""
    name = unquote(typed)
    if not name or "\0" in name:
        raise StataError(198, "invalid file specification")
    path = Path(system_path(name))
    return path if path.suffix or not path.name else path.with_name(path.name + suffix)


def existing_file(typed: str, suffix: str = "") -> Path:
    path = file_path(typed, suffix)
    if not path.is_file():
        raise StataError(601, f"file {path} not found", _why_not_found(path), unquote(typed))
    return path


def typed_file_name(call: Call) -> str:
    """The name in `command filename` or `command using filename`."""
    if call.arguments.using and call.arguments.body:
        raise StataError(101, "varlist not allowed")
    return call.arguments.using or call.arguments.body


def _why_not_found(path: Path) -> str | None:
    if path.is_dir():
        return f"{path} is a folder"
    try:
        others = sorted(path.parent.iterdir())
    except OSError:
        return f"there is no folder {path.parent} to read from"
    for other in others:
        if other.is_file() and other.stem.lower() == path.stem.lower():
            return f"did you mean {other.name}?"
    return did_you_mean(path.stem, (other.stem for other in others if other.suffix == path.suffix))
