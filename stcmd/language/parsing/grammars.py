"""Loading the Lark grammars, and turning their errors into Stata's."""

import zlib
from dataclasses import dataclass
from functools import cache
from typing import Any

from lark import Lark, Transformer, UnexpectedInput, UnexpectedToken

from stcmd.errors import StataError
from stcmd.resources import bundled, cache_folder


@dataclass(frozen=True, eq=False)
class Grammar:
    """A grammar file that is compiled, or read from the cache, when first used."""

    name: str
    builder: Transformer | None = None

    def parse(self, text: str, start: str) -> Any:
        try:
            return _parser(self, start).parse(text)
        except UnexpectedInput as error:
            raise _syntax_error(text, error) from None


@cache
def _parser(grammar: Grammar, start: str) -> Lark:
    """One parser for each start rule, so that the terminals of one cannot confuse another."""
    path, folder = bundled("grammar") / f"{grammar.name}.lark", cache_folder()
    key = f"{grammar.name}-{start}-{zlib.crc32(bytes(path)):08x}"
    return Lark.open(
        str(path),
        parser="lalr",
        start=start,
        transformer=grammar.builder,
        maybe_placeholders=False,
        cache=str(folder / f"{key}.grammar") if folder else False,
    )


def _syntax_error(text: str, error: UnexpectedInput) -> StataError:
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    rest = "" if at_end else text[error.pos_in_stream or 0 :]
    if rest.startswith(('"', '`"')) and text.count('"') % 2:
        return StataError(198, "unmatched quote", culprit=rest)
    surplus = sum(map(text.count, "([")) - sum(map(text.count, ")]"))
    if surplus > 0 and at_end:
        return StataError(132, "too few ')' or ']'")
    if surplus < 0 and rest.startswith((")", "]")):
        return StataError(132, "too many ')' or ']'", culprit=rest)
    if not rest.strip():
        return StataError(198, "invalid syntax", "the command ends too early")
    word = rest.split()[0]
    return StataError(198, f"invalid '{word}'", culprit=word)
