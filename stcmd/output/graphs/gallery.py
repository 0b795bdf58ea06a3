"""The graphs of a session."""

from collections.abc import Callable
from pathlib import Path

from stcmd.data.files.atomic import writing
from stcmd.errors import StataError, did_you_mean
from stcmd.output.graphs.model import Drawing

FORMATS = ("png", "jpg", "tif", "svg", "pdf", "eps")
DEFAULT_NAME = "Graph"


def format_of(path: Path) -> str:
    suffix = path.suffix[1:].lower()
    return {"jpeg": "jpg", "tiff": "tif"}.get(suffix, suffix)


class Gallery:
    """Graphs by name. The front end sets `viewer` to show each one as it is drawn."""

    survives_clear = True  # the settings do; `clear all` empties `named`

    def __init__(self) -> None:
        self.named: dict[str, Drawing] = {}
        self.current_name = DEFAULT_NAME
        self.viewer: Callable[[str, Drawing], None] | None = None
        self.graphics = True
        self.scheme = "stcolor"
        self._unseen = False
        self._exported = False

    @property
    def current(self) -> Drawing | None:
        return self.named.get(self.current_name)

    def add(self, drawing: Drawing, name: str = DEFAULT_NAME, draw: bool = True) -> None:
        """Keep a graph, make it the current one, and show it."""
        self.named[name] = drawing
        self.current_name = name
        if draw and self.graphics:
            if self.viewer:
                self.viewer(name, drawing)
            else:
                self._unseen = True

    def find(self, name: str | None = None) -> Drawing:
        """The graph of this name, or the current one."""
        if name is None:
            if self.current is None:
                raise StataError(693, "could not find Graph window", "no graph has been drawn")
            return self.current
        if name not in self.named:
            raise StataError(111, f"graph {name} not found", did_you_mean(name, self.named), name)
        return self.named[name]

    def export(
        self,
        path: Path,
        replace: bool,
        kind: str | None = None,
        name: str | None = None,
        width: float | None = None,
        height: float | None = None,
        quality: int | None = None,
    ) -> list[str]:
        """Write a picture file, and return remarks on what the file could not hold."""
        drawing, kind = self.find(name), kind or format_of(path)
        if kind not in FORMATS:
            message = f'output-file suffix "{path.suffix[1:]}" not recognized'
            raise StataError(198, message, "use one of " + ", ".join(FORMATS))
        from stcmd.output.graphs.pictures import picture

        with writing(path, replace) as draft:
            made = picture(drawing, kind, width, height, quality)
            draft.write_bytes(made.content)
        self._exported = True
        return made.remarks

    def png(self, drawing: Drawing | None = None, width: int = 900) -> bytes:
        from stcmd.output.graphs.pictures import picture

        return picture(drawing or self.find(), "png", width).content

    def reminder(self) -> str | None:
        """What to say at the end of a run whose graphs nobody saw."""
        if not self._unseen or self._exported:
            return None
        return (
            "note: a graph was drawn but not shown; "
            "save it with `graph export FILE.png` or `--graph FILE.png`"
        )
