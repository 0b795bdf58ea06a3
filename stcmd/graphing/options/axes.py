"""The options of the axes: titles, labels, ticks, scales and reference lines."""

import re
from dataclasses import replace
from itertools import groupby

from stcmd.data.formats import parse_format
from stcmd.data.missing import MISSING
from stcmd.graphing.options.colors import COLOR
from stcmd.graphing.options.named_styles import ANGLE, PATTERN, TEXT_SIZE, WIDTH
from stcmd.graphing.options.rules import (
    Edit,
    Rule,
    apply,
    changed,
    edits,
    flag,
    lacks,
    remark,
    sets,
    typed_options,
)
from stcmd.graphing.options.styles import LINE
from stcmd.graphing.options.texts import edit_text
from stcmd.graphing.options.words import is_quoted, split_at_comma, text_lines, words
from stcmd.language.declaration import Argument
from stcmd.language.dofiles.macros import as_macro
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.parsing.numlists import parse_numlist
from stcmd.language.parsing.options import FORMAT, integer
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Axis, Graph, Guide, Style, Ticks

_MOST_TICKS = 1000
_NUMLIST_COMMA = re.compile(r'(?<=\d),(?=\s*-?\.?\d[^"]*$)')
_DATE = re.compile(r'"[^"]*"|\b\d{4}([wmqh])\d\d?\b|\b\d\d?[A-Za-z]{3}\d{4}\b')


def _numbers(text: str) -> tuple[float, ...]:
    numbers = tuple(number for number in parse_numlist(text) if number < MISSING)
    if len(numbers) > _MOST_TICKS:
        raise ValueError(f"it takes at most {_MOST_TICKS:,} values")
    return numbers


def _number_format(text: str, workspace: Workspace) -> str:
    format = FORMAT.read(text, workspace)
    if parse_format(format).kind == "s":
        raise ValueError("it takes a numeric or date format")
    return format


_TICKS = [
    sets("FORmat", "", Argument("%fmt", _number_format), "format"),
    sets("ANGle", "", ANGLE, "look.angle"),
    sets("LABSize", "", TEXT_SIZE, "look.size"),
    sets("LABColor", "", COLOR, "look.color"),
    sets("GLColor", "", COLOR, "grid_style.line_color"),
    sets("GLWidth", "", WIDTH, "grid_style.line_width"),
    sets("GLPattern", "", PATTERN, "grid_style.line_pattern"),
    *(
        flag(no + spelling, "", field, not no)
        for spelling, field in (
            ("VALuelabels", "value_labels"),
            ("LABels", "labelled"),
            ("TICKs", "marked"),
            ("GRId", "grid"),
        )
        for no in ("", "no")
    ),
    *lacks(
        "ALTernate LABGap LABSTYle TSTYle TLength TPosition TLSTYle TLWidth TLColor GLSTYle "
        "GSTYle gmin gmax nogmin nogmax GEXtend NOGEXtend NOALTernate TLPattern noREScale"
    ),
]


def edit_ticks(ticks: Ticks, typed: str, workspace: Workspace) -> Ticks:
    """Read `0(5)20 25 "text"`, `#6`, `##5`, `minmax` or `none`, and the suboptions."""
    rule, suboptions = split_at_comma(typed)
    options = typed_options(suboptions)
    if any(option.name == "custom" for option in options):
        remark(workspace, "stcmd lacks custom labels; they look like the others")
        options = [option for option in options if option.name == "add"]
    adding = any(option.name == "add" for option in options)
    values, texts = _labelled_values("" if rule in ("minmax", "none", ".") else rule)
    if rule.startswith("##"):
        ticks = replace(ticks, parts=integer(1, 100).read(rule[2:], workspace))
    elif rule.startswith("#"):
        count = integer(0, 100).read(rule[1:], workspace)
        ticks = replace(ticks, values=None if count else (), count=count, ends=False)
    elif adding:
        ticks = replace(ticks, added=ticks.added + values, texts=ticks.texts + texts)
    elif rule not in ("", "."):
        ticks = replace(ticks, values=values, texts=texts, added=(), ends=rule == "minmax")
    return apply(workspace, ticks, [option for option in options if option.name != "add"], _TICKS)


def _labelled_values(rule: str) -> tuple[tuple[float, ...], tuple[tuple[float, str], ...]]:
    values: list[float] = []
    texts = []
    for quoted, group in groupby([] if rule.startswith("#") else words(rule), is_quoted):
        text = " ".join(group)
        if not quoted:
            values += _numbers(text)
        elif values:
            texts.append((values[-1], "\n".join(text_lines(text))))
        else:
            raise ValueError("a number must come before each text")
    return tuple(values), tuple(texts)


_SCALE = [
    flag("log", "", "log"),
    flag("nolog", "", "log", False),
    flag("REVerse", "", "reverse"),
    flag("noREVerse", "", "reverse", False),
    flag("off", "", "shown", False),
    flag("on", "", "shown"),
    flag("noLIne", "", "line", False),
    flag("LIne", "", "line"),
    edits(
        "Range", "", "numlist", lambda a, text, w: replace(a, include=a.include + _numbers(text))
    ),
    *lacks("alt fill NOFILL FEXtend NOFEXtend EXtend NOEXtend"),
    *lacks("TITLEGap OUTERGap LColor LWidth LPattern LSTYle"),
]


def _scale(axis: Axis, typed: str, workspace: Workspace) -> Axis:
    return apply(workspace, axis, " ".join(split_at_comma(typed)), _SCALE)


def _guides(axis: Axis, typed: str, workspace: Workspace) -> Axis:
    values, options = split_at_comma(typed)
    style = apply(workspace, Style(), options, [*LINE, *lacks("STYle EXtend NOEXtend")])
    return replace(axis, guides=axis.guides + tuple(Guide(v, style) for v in _numbers(values)))


def _on_axis(
    letter: str, spelling: str, help: str, placeholder: str, edit: Edit, part: str
) -> Rule:
    """A rule for the x or y axis, or with the suboption axis(2) for the second y axis."""

    def edit_graph(graph: Graph, typed: str, workspace: Workspace) -> Graph:
        if edit in (edit_ticks, _guides):
            typed = _NUMLIST_COMMA.sub(" ", typed)
        main, suboptions = ("", typed) if edit is _scale else split_at_comma(typed)
        name, kept = letter, []
        for option in typed_options(suboptions):
            if option.argument and abbreviates(option.name, "AXis"):
                second = integer(1, 1 + (letter == "y")).read(option.argument, workspace) == 2
                name = "y2" if second else letter
            else:
                kept.append(str(option))
        axis = getattr(graph, name)
        typed = f"{main}, {' '.join(kept)}" if kept else main
        edited = edit(getattr(axis, part) if part else axis, typed, workspace)
        return changed(graph, f"{name}.{part}" if part else name, edited)

    return edits(letter.upper() + spelling, help.format(letter), placeholder, edit_graph)


def axis_rules(letter: str) -> list[Rule]:
    return [
        _on_axis(letter, *details)
        for details in (
            ("TItle", "title of the {} axis", "text", edit_text, "title"),
            ("LAbel", "where the {} axis is labelled, and how", "rule", edit_ticks, "ticks"),
            ("TICk", "more ticks on the {} axis", "rule", edit_ticks, "extra_ticks"),
            ("MTIck", "minor ticks on the {} axis", "rule", edit_ticks, "minor_ticks"),
            ("SCale", "log, reverse, range(), off, noline", "options", _scale, ""),
            ("Line", "reference lines at these values of {}", "numlist", _guides, ""),
        )
    ]


def with_dates(rule: Rule) -> Rule:
    """An option of the x axis as that of the time axis, which also takes dates."""

    def edit(graph: Graph, typed: str, workspace: Workspace) -> Graph:
        def number(found: re.Match[str]) -> str:
            if found[0].startswith('"'):
                return found[0]
            value = evaluate_scalar(workspace, f"t{found[1] or 'd'}({found[0]})")
            return as_macro(value)

        assert rule.edit is not None
        return rule.edit(graph, _DATE.sub(number, typed), workspace)

    return edits("T" + rule.option.spelling[1:], "", "", edit)
