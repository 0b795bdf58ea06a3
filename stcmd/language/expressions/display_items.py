"""The arguments of `display`: values, formats and directives, laid out as text."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from stcmd.data.formats import format_value, general, parse_format
from stcmd.errors import StataError
from stcmd.keyboard import has_keyboard
from stcmd.language.expressions.evaluator import as_scalar, check_functions, evaluate
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node, parse_with_constants
from stcmd.language.expressions.values import numeric, repeated
from stcmd.language.parsing.words import abbreviates
from stcmd.output.smcl import Page, checked_count
from stcmd.output.text import plain

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace

_STYLES = {
    "as": {"TExt": "text", "txt": "text", "RESult": "result", "ERRor": "error", "INPut": "input"},
    "in": {"Green": "text", "Blue": "text", "Yellow": "result", "Red": "error", "White": "input"},
}


def display_text(workspace: Workspace, text: str) -> str:
    """What `display` would show, as one string with its SMCL tags left in."""
    page = Page(workspace.out.linesize)
    lay_out(workspace, text, page, smcl=False)
    return "".join(map(plain, page.finished()))


def lay_out(workspace: Workspace, text: str, page: Page, smcl: bool = True) -> bool:
    """Write the items onto the page. Returns whether `_continue` was among them."""
    tree, constants = parse_with_constants(_closed(text), "display")
    scope = Scope(workspace, constants=constants)
    format, copies, continued, markup = None, 1, False, smcl
    for item in _items(tree, scope):
        word = item.value.rstrip("( ") if item.kind == "directive" else ""
        if not word:
            shown = repeated(_shown(as_scalar(evaluate(item, scope)), format), copies)
            (page.markup if markup and "{" in shown else page.write)(shown)
            format, copies = None, 1
        elif word[0] == "%":
            format = word
        elif word[:2] in _STYLES:
            if word.split()[1] == "smcl":
                markup = smcl
            else:
                page.style = _style(*word.split())
        elif word == "_asis":
            markup = False
        elif word[:2] == "_r":
            _request(workspace, word.partition("(")[2].strip(" )"), page)
        elif word[0] != "_":
            page.write(" " if word == "," else "")
        elif word[1] == "c" and not item.children:
            continued = True
        else:
            count = (
                checked_count(numeric(evaluate(item.children[0], scope))) if item.children else 1
            )
            if word[1] == "d":
                copies = count
            elif word == "_char":
                page.write(repeated(chr(count) if count < 256 else "", copies))
                copies = 1
            else:
                page.repeat(
                    "\n" if word[1] == "n" else " ",
                    count - 1 - page.column if word[1] == "c" else count,
                )
    return continued


def _request(workspace: Workspace, name: str, page: Page) -> None:
    """Put a line of input into a macro. Without a keyboard the answer is empty."""
    answer = ""
    if has_keyboard():
        workspace.out.screen.flush()
        with suppress(EOFError):
            answer = input("".join(map(plain, page.finished())) + ". ")
        page.lines, page.column = [[]], 0  # the prompt has shown them
    workspace.macros.set_global(name, answer.strip())


def check_items(text: str) -> None:
    check_functions(_closed(text), "display")


def _closed(text: str) -> str:
    """Stata closes a string that runs to the end of the line."""
    return text + '"' if text.count('"') % 2 and "`" not in text else text


def _items(tree: Node, scope: Scope) -> Iterator[Node]:
    """The items, where `"text" -5` counts as two although it parses as a subtraction."""
    for item in tree.children:
        if item.kind == "binary" and item.value[0] == "-" and _is_quoted(item.children[0], scope):
            text, first, *rest = item.children
            yield text
            yield Node("binary", item.value[1:], (Node("unary", "-", (first,)), *rest))
        else:
            yield item


def _is_quoted(node: Node, scope: Scope) -> bool:
    return node.kind in ("literal", "constant") and isinstance(evaluate(node, scope), str)


def _shown(value: float | str, format: str | None) -> str:
    """A format of the wrong kind for the value is passed over, as in Stata."""
    if format and isinstance(value, str) == (parse_format(format).kind == "s"):
        return format_value(value, format)
    return value if isinstance(value, str) else general(value, 10)


def _style(word: str, typed: str) -> str:
    for spelling, style in (
        _STYLES["as"] | _STYLES["in"] if word == "in" else _STYLES["as"]
    ).items():
        if abbreviates(typed, spelling):
            return style
    raise StataError(198, "invalid syntax", "the styles are text, result, error and input", typed)
