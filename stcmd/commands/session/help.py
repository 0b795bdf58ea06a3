"""help."""

import textwrap
from collections import Counter
from collections.abc import Sequence

from stcmd.commands.registry import SYNONYMS, load, modules_by_spelling
from stcmd.commands.session.manual import option_rows, subjects, syntax_of, syntax_remarks
from stcmd.commands.unsupported import refusal
from stcmd.errors import StataError, did_you_mean
from stcmd.language.binding import Call
from stcmd.language.command import Command, command
from stcmd.language.declaration import Form
from stcmd.language.expressions.functions import FAMILIES, find_function, functions_by_family
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace
from stcmd.output.text import Span, Table, result

_INDENT = " " * 4
_WIDEST_PAGE = 100
_WIDEST_TERM = 24
_HEADLINES = ("xpologit", "xpoivregress", "oneway", "lpoly")
_WAYS_ON = [
    ("use FILE", "load your data; import reads text files and workbooks"),
    ("describe, browse", "look at them"),
    ("do FILE", "run a do-file"),
    ("help NAME", "read about a command, with examples"),
    ("search WORD", "find a command"),
    ("help contents", "list all commands by subject"),
    ("help functions", "list what expressions can call"),
]
_RANDOM_NOTE = (
    "Apart from runiform(), runiformint() and rnormal(), the random functions draw from the right "
    "distribution, but not the numbers that Stata draws."
)


@command(
    "Help",
    "List the commands, or explain one",
    usage="[command | contents | functions | function()]",
    form=Form.RAW,
    atomic=False,
    examples=["help", "help contents", "help xpologit", "help label", "help substr()"],
)
def help_(workspace: Workspace, call: Call) -> None:
    page = _Page(min(workspace.out.linesize, _WIDEST_PAGE))
    topic = call.rest.split()
    if not topic:
        _opening(page)
    elif topic in (["contents"], ["commands"]):
        _contents(page)
    elif topic == ["functions"]:
        for family, members in functions_by_family().items():
            page.heading(family)
            page.paragraph("  ".join(f"{function.name}()" for function in members), "result")
        page.heading("Notes")
        page.paragraph(_RANDOM_NOTE)
    elif topic[0].endswith("()") and len(topic) == 1:
        function = find_function(topic[0].removesuffix("()"))
        page.heading(FAMILIES[function.family])
        page.paragraph(function.usage, "result")
    else:
        meant = _commands_named(topic)
        if main := next((one for one in meant if len(one.name.split()) == len(topic)), None):
            _explain(page, main)
        if others := [one for one in meant if one is not main]:
            page.heading("Subcommands" if main else f"Forms of {others[0].name.split()[0]}")
            page.terms([(one.name, one.summary) for one in others])
    workspace.out.table(page.table)


@command(
    "search",
    "Find the commands whose help holds some words",
    usage="words",
    form=Form.RAW,
    atomic=False,
    examples=["search odds"],
)
def search(workspace: Workspace, call: Call) -> None:
    def text_of(one: Command) -> str:
        return " ".join([one.name, one.summary, one.notes, *(o.help for o in one.options)]).lower()

    words = call.rest.lower().split()
    if not words:
        raise StataError(198, "invalid syntax", "say what to search for")
    everything = (one for members in subjects().values() for one in members)
    found = [one for one in everything if all(word in text_of(one) for word in words)]
    page = _Page(min(workspace.out.linesize, _WIDEST_PAGE))
    page.heading(f"Commands that mention {' '.join(words)}" if found else "Nothing found")
    page.terms([(one.name, one.summary) for one in found])
    workspace.out.table(page.table)


def _commands_named(topic: list[str]) -> list[Command]:
    """The command that these words name, and its subcommands. Full names beat abbreviations."""
    spellings = [
        s for s in sorted(modules_by_spelling(), key=str.lower) if len(s.split()) >= len(topic)
    ]
    for place, typed in enumerate(topic):
        typed = typed if place else SYNONYMS.get(typed, typed)
        exact = [s for s in spellings if s.split()[place].lower() == typed]
        spellings = exact or [s for s in spellings if abbreviates(typed, s.split()[place])]
    if not spellings:
        name = " ".join(topic)
        hint = did_you_mean(name, map(str.lower, modules_by_spelling())) or f"try: search {name}"
        raise refusal(name) or StataError(111, f"help for {name} not found", hint, name)
    return [load(spelling) for spelling in spellings]


class _Page:
    def __init__(self, width: int) -> None:
        self.width = width
        self.table = Table()

    def heading(self, text: str) -> None:
        self.table.add()
        self.table.add(Span(text, "heading"))

    def paragraph(self, text: str, style: str = "text", hanging: int = 0) -> None:
        for line in _wrapped(text, self.width - len(_INDENT), hanging):
            self.table.add(_INDENT, Span(line, style))

    def terms(self, rows: Sequence[Sequence[str]]) -> None:
        """Terms, each with what it means in its last column, which wraps."""
        columns = list(zip(*rows, strict=True))[:-1]
        widths = [min(max(map(len, column)), _WIDEST_TERM) + 2 for column in columns]
        for *terms, meaning in rows:
            if len(terms[0]) > _WIDEST_TERM:
                self.table.add(_INDENT, result(terms[0]))
                terms[0] = ""
            term, *between = map(str.ljust, terms, widths)
            lines = _wrapped(meaning, self.width - len(_INDENT) - sum(widths)) or [""]
            self.table.add(_INDENT, result(term), *between, lines[0])
            for line in lines[1:]:
                self.table.add(_INDENT, " " * sum(widths), line)


def _wrapped(text: str, width: int, hanging: int = 0) -> list[str]:
    return textwrap.wrap(
        text,
        max(width, 20),
        subsequent_indent=" " * hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _opening(page: _Page) -> None:
    page.heading("The headline commands")
    page.terms([(one.name, one.summary) for name in _HEADLINES for one in _commands_named([name])])
    page.heading("Try")
    for line in ("sysuse synthetic", "xpologit y d1 i.d2, controls(x1-x100)"):
        page.table.add(_INDENT, Span(line, "input"))
    page.heading("How to go on")
    page.terms(_WAYS_ON)


def _contents(page: _Page) -> None:
    """A word with subcommands in several subjects stands where most of them are."""
    homes: dict[str, Counter[str]] = {}
    for subject, members in subjects().items():
        for one in members:
            homes.setdefault(one.name.split()[0], Counter())[subject] += 1
    for subject in subjects():
        page.heading(subject)
        words = (word for word, own in homes.items() if own.most_common(1)[0][0] == subject)
        page.paragraph("  ".join(sorted(words)), "result")


def _explain(page: _Page, declared: Command) -> None:
    page.heading(declared.name)
    page.paragraph(declared.summary)
    page.heading("Syntax")
    page.paragraph(syntax_of(declared), "result", hanging=4)
    page.paragraph(" ".join(syntax_remarks(declared)))
    if rows := option_rows(declared):
        page.heading("Options" + ", with their shortest forms" * any(row[1] for row in rows))
        page.terms(rows)
    if declared.notes:
        page.heading("Notes")
        for number, text in enumerate(declared.notes.split("\n\n")):
            if number:
                page.table.add()
            page.paragraph(" ".join(text.split()))
    if declared.stores:
        page.heading("Stored results")
        page.terms(list(declared.stores.items()))
    for example in declared.examples:
        page.heading("Example")
        for line in example.splitlines():
            page.table.add(_INDENT, Span(line, "input"))
