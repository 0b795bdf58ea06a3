"""The graphs of a session."""

from pathlib import Path

from stcmd.data.files.atomic import writing
from stcmd.errors import StataError
from stcmd.output.graphs.model import Graph

FORMATS = ("png", "svg", "pdf", "eps")


class Gallery:
    def __init__(self) -> None:
        self.current: Graph | None = None

    def export(self, path: Path, replace: bool) -> None:
        if self.current is None:
            raise StataError(693, "could not find Graph window", "no graph has been drawn")
        if path.suffix[1:].lower() not in FORMATS:
            message = f'output-file suffix "{path.suffix[1:]}" not recognized'
            raise StataError(198, message, "use one of " + ", ".join(FORMATS))
        from stcmd.output.graphs.render import draw

        with writing(path, replace) as draft:
            draw(self.current).savefig(draft)
