"""Nesting statements into the blocks that they open."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from stcmd.errors import StataError
from stcmd.language.dofiles.statements import Block, Statement

DEEPEST_BLOCK = 100
_PREFIXES = r"(?:(?:cap[ture]*|qui[etly]*|no?|noi[sily]*)[\s:]+)*"
_INPUT = re.compile(_PREFIXES + r"inp(?:ut?)?(?:\s|$)")
_PROGRAM = re.compile(
    _PREFIXES + r"pr(?:o|og|ogr|ogra|ogram)?\s+(?!(?:drop|dir?|l|li|lis|list)(?:\s|$))"
)
_OTHER_LANGUAGE = re.compile(_PREFIXES + r"(?:mata|python|java)\s*:?$")


def nest(statements: Iterable[Statement]) -> Iterator[Statement]:
    """The outermost statements, each with its block. Reads no further than it must."""
    nester = _Nester(statements)
    while statement := nester.next():
        yield nester.with_block(statement, 0)


def flatten(block: Block) -> Iterator[Statement]:
    """Every line of a block in the order of the file, the closing one too."""
    for statement in block.body:
        yield statement
        if statement.block:
            yield from flatten(statement.block)
    if block.closing:
        yield block.closing


def is_cut_short(statement: Statement) -> bool:
    """Whether a block lacks its closing line. `input` may end by itself, at the last row."""
    block = statement.block
    return bool(block and block.closing is None and not _INPUT.match(statement.text))


def unclosed_block(statement: Statement) -> StataError:
    """The error for a statement that is cut short. It blames the innermost open block."""
    while statement.block and any(map(is_cut_short, statement.block.body[-1:])):
        statement = statement.block.body[-1]
    closer = "}" if statement.text.endswith("{") else "end"
    hint = f"the block that opens on line {statement.line} has no {closer}"
    return StataError(612, "unexpected end of file", hint)


def _opens_braces(text: str) -> bool:
    return text.endswith("{") and not text.endswith("${")


class _Nester:
    def __init__(self, statements: Iterable[Statement]) -> None:
        self._statements = iter(statements)
        self._put_back: Statement | None = None

    def next(self) -> Statement | None:
        statement, self._put_back = self._put_back, None
        return statement or next(self._statements, None)

    def with_block(self, head: Statement, depth: int) -> Statement:
        if depth > DEEPEST_BLOCK:
            hint = f"blocks nest at most {DEEPEST_BLOCK} deep"
            error = StataError(1000, "system limit exceeded", hint)
            error.location = f"{head.source}:{head.line}" if head.source else None
            raise error
        if _opens_braces(head.text):
            return replace(head, block=self._commands(head.text, "}", depth))
        if _PROGRAM.match(head.text):
            return replace(head, block=self._commands(head.text, "end", depth))
        if _INPUT.match(head.text) or _OTHER_LANGUAGE.match(head.text):
            return replace(head, block=self._plain_lines(head.text))
        return head

    def _commands(self, head: str, closer: str, depth: int) -> Block:
        body: list[Statement] = []
        while statement := self.next():
            if statement.text == closer:
                return Block(head, tuple(body), statement)
            if closer == "}" and statement.text.startswith("}"):  # as in `} else {`
                self._put_back = replace(statement, text=statement.text[1:].strip(), typed=())
                return Block(head, tuple(body), replace(statement, text="}"))
            body.append(self.with_block(statement, depth + 1))
        return Block(head, tuple(body), None)

    def _plain_lines(self, head: str) -> Block:
        body: list[Statement] = []
        while statement := self.next():
            text = statement.text
            if text == "end":
                return Block(head, tuple(body), statement)
            if _INPUT.match(head) and (text == "}" or _opens_braces(text)):
                self._put_back = statement
                break
            body.append(statement)
        return Block(head, tuple(body), None)
