"""A scrolling, read-only grid on the whole terminal. Only the cells in view are ever formatted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from prompt_toolkit.application import Application, get_app
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout import FormattedTextControl, Layout, Window
from rich.cells import cell_len, set_cell_size

from stcmd.output.text import harmless

_WIDEST = 40
_BREAKS = str.maketrans("\t\n", "␉␊")
_KEYS = "arrows, PgUp, PgDn, Home and End move; q leaves"


@dataclass
class Grid:
    names: Sequence[str]
    rows: int
    cells: Callable[[int, slice], list[str]]  # of a column; column -1 has the rows' numbers
    top: int = 0
    left: int = 0

    def show(self) -> None:
        keys = KeyBindings()
        moves = {
            "up": lambda: (-1, 0),
            "down": lambda: (1, 0),
            "left": lambda: (0, -1),
            "right": lambda: (0, 1),
            "pageup": lambda: (-self._height(), 0),
            "pagedown": lambda: (self._height(), 0),
            "home": lambda: (-self.rows, -len(self.names)),
            "end": lambda: (self.rows, 0),
        }
        for key, move in moves.items():
            keys.add(key)(self._mover(move))
        for key in ("q", "escape", "c-c", "c-d"):
            keys.add(key)(lambda event: event.app.exit())
        window = Window(FormattedTextControl(self._text, show_cursor=False))
        Application[None](Layout(window), key_bindings=keys, full_screen=True).run()

    def _mover(self, move: Callable[[], tuple[int, int]]) -> Callable[[KeyPressEvent], None]:
        def handle(event: KeyPressEvent) -> None:
            down, right = move()
            self.top = max(min(self.top + down, self.rows - self._height()), 0)
            self.left = max(min(self.left + right, len(self.names) - 1), 0)

        return handle

    @staticmethod
    def _height() -> int:
        return max(get_app().output.get_size().rows - 2, 1)

    def _text(self) -> StyleAndTextTuples:
        width, shown = (
            get_app().output.get_size().columns,
            slice(self.top, self.top + self._height()),
        )
        lines = _padded(["", *self.cells(-1, shown)])
        for column in range(self.left, len(self.names)):
            if cell_len(lines[0]) >= width:
                break
            own = _padded([self.names[column], *self.cells(column, shown)])
            lines = [f"{line}  {cell}" for line, cell in zip(lines, own, strict=True)]
        place = f"Rows {self.top + 1:,} to {min(shown.stop, self.rows):,} of {self.rows:,}; {_KEYS}"
        body = "\n".join(lines[1:]) + "\n" * (self._height() + 2 - len(lines))
        return [("bold", lines[0] + "\n"), ("", body), ("reverse", place)]


def _padded(texts: list[str]) -> list[str]:
    texts = [harmless(text[: 2 * _WIDEST]).translate(_BREAKS) for text in texts]
    width = min(max(map(cell_len, texts)), _WIDEST)
    return [
        set_cell_size(text, width - 1) + "~"
        if cell_len(text) > width
        else " " * (width - cell_len(text)) + text
        for text in texts
    ]
