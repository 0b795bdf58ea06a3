"""Local and global macros."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

from stcmd.data.formats import macro_text
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.words import split_words

LONGEST_MACRO = 16_000_000  # characters, in a macro or an expanded line
MOST_WORDS = 1_000_000


class Macros:
    def __init__(self) -> None:
        self.globals: dict[str, str] = {}
        self.locals: dict[str, str] = {}
        self._callers: list[dict[str, str]] = []

    @contextmanager
    def own_locals(self, arguments: str) -> Iterator[None]:
        """The private locals of a do-file or program, starting with its arguments."""
        self._callers.append(self.locals)
        self.locals = {}
        self.set_local("0", arguments.strip())
        self.set_positional(split_words(arguments))
        try:
            yield
        finally:
            self.locals = self._callers.pop()

    @contextmanager
    def setting_callers_local(self, name: str) -> Iterator[None]:
        """What is stored under this name meanwhile goes to the caller's locals instead."""
        before = self.locals.get(name, "")
        try:
            yield
            _store(self._callers[-1] if self._callers else {}, name, self.locals.get(name, ""))
        finally:
            self.set_local(name, before)

    def set_local(self, name: str, text: str) -> None:
        _store(self.locals, name, text)

    def set_global(self, name: str, text: str) -> None:
        """As in Stata, the global `_x` is the local `x`."""
        if name.startswith("_"):
            _store(self.locals, name[1:], text)
        else:
            _store(self.globals, name, text)

    def global_text(self, name: str) -> str:
        return self.locals.get(name[1:], "") if name[:1] == "_" else self.globals.get(name, "")

    def positional(self) -> list[str]:
        last = max((int(name) for name in self.locals if name.isdecimal()), default=0)
        return [self.locals.get(str(place + 1), "") for place in range(min(last, MOST_WORDS))]

    def set_positional(self, words: Sequence[str]) -> None:
        """Replace `1', `2' and so on."""
        for name in [name for name in self.locals if name.isdecimal() and name != "0"]:
            del self.locals[name]
        for place, word in enumerate(words, 1):
            self.set_local(str(place), word)

    def step(self, name: str, sign: str) -> None:
        """Add one to a local for `++`, or take one away for `--`."""
        number = parse_number(self.locals.get(name, "0"))
        if number is None:
            raise StataError(198, "invalid syntax", f"local {name} does not hold a number", name)
        self.locals[name] = macro_text(number + (1 if sign == "++" else -1))


def _store(macros: dict[str, str], name: str, text: str) -> None:
    if len(text) > LONGEST_MACRO:
        raise macro_too_long()
    if text:
        macros[name] = text
    else:
        macros.pop(name, None)


@lru_cache(maxsize=1024)
def check_macro_name(name: str, local: bool = True) -> None:
    fits = 0 < len(name) <= (31 if local else 32) and f"_{name}".isidentifier()
    if not fits or (not local and name[0].isdigit()):
        raise StataError(198, f"{'_' * local}{name} invalid name", culprit=name)


def as_macro(value: float | str | Matrix | None) -> str:
    if isinstance(value, Matrix):
        return "matrix"
    return macro_text(value) if isinstance(value, float) else value or ""


def macro_too_long(hint: str = f"the limit is {LONGEST_MACRO:,} characters") -> StataError:
    return StataError(920, "macro substitution results in line that is too long", hint)
