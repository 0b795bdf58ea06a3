"""The options of esttab."""

import re
from dataclasses import replace
from functools import reduce
from typing import Any

from stcmd.commands.tables.arguments import (
    LINES,
    NUMBER_FORMAT,
    NUMBER_FORMATS,
    PAIRS,
    WORDS,
    StarLevels,
    checked_format,
    listing,
    pairs,
    star_levels,
    with_suboptions,
    words,
)
from stcmd.commands.tables.cells import Entry
from stcmd.commands.tables.transform import TRANSFORMS
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.parsing.options import LEVEL, NUMLIST, TEXT, choice, integer, raw, read_options
from stcmd.language.workspace import Workspace

DEFAULT_STARS = [(0.05, "*"), (0.01, "**"), (0.001, "***")]
FORMAT_OPTIONS = {
    "fixed": "txt",
    "tab": "tsv",
    "csv": "csv",
    "md": "md",
    "tex": "tex",
    "booktabs": "tex",
    "html": "html",
    "rtf": "rtf",
}
# Unlike other lists, this one is split inside brackets too.
_MARKS = Argument("marks", lambda text, workspace: words(text) if '"' in text else text.split())
_JOINT = re.compile(r"&(?![^(]*\))")
_HEADING_OPTIONS: list[Option] = [
    Option("none", ""),
    Option("DEPvars", "", negatable=True),
    Option("TItles", "", negatable=True),
    Option("NUMbers", "", negatable=True),
    Option("span", "always so"),
    *(Option(name, "", TEXT, "") for name in ("Prefix", "Suffix", "lhs")),
]
_CELL_OPTIONS = [
    Option("Fmt", "", NUMBER_FORMATS, []),
    Option("Label", "", TEXT),
    Option("Star", "", negatable=True, default=False),
    Option("par", "", _MARKS, bare=[]),
    Option("nopar", ""),
    Option("abs", ""),
    Option("PATtern", "", NUMLIST, []),
    Option("Vacant", "", TEXT, ""),
    Option("Keep", "", WORDS, []),
    Option("Drop", "", WORDS, []),
    Option("PValue", "", TEXT, "p"),
]


def _stars(text: str, workspace: Workspace) -> StarLevels:
    return star_levels([(level, symbol) for symbol, level in pairs(text)])


def _headings(text: str, workspace: Workspace) -> dict[str, Any]:
    """estout takes `none` before the comma or after it."""
    titles, options = with_suboptions(text, _HEADING_OPTIONS, workspace)
    is_none = options["none"] or titles == "none"
    return {**options, "none": is_none, "words": [] if is_none else words(titles)}


def _coefficient_labels(text: str, workspace: Workspace) -> dict[str, dict[str, str]]:
    ends = [Option("BList", "", PAIRS, []), Option("EList", "", PAIRS, [])]
    labels, options = with_suboptions(text, ends, workspace)
    return {"labels": dict(pairs(labels)), **{name: dict(own) for name, own in options.items()}}


def _cells(text: str, workspace: Workspace) -> list[list[Entry]]:
    """`b(star) se(par)` is two lines for each coefficient, and `"b se"` one line of two."""
    if text == "none":
        return [[]]
    lines = []
    usual = ""  # the first statistic's format is that of the others
    for line in words(re.sub(r"\s+&\s+", "&", text)):
        entries = []
        for cell in words(line[1:-1] if line.startswith("(") else line):
            parts = []
            for typed in (one for part in _JOINT.split(cell) for one in parse_options(part)):
                chosen = read_options(parse_options(typed.argument or ""), _CELL_OPTIONS, workspace)
                *first, format = chosen["fmt"] or [usual or "%9.0g"]
                usual = usual or format
                name = "t" if typed.name == "z" else typed.name
                if chosen["abs"] and name != "t":
                    raise ValueError("abs goes with t")
                entry = replace(
                    _entry("abs" if chosen["abs"] else name, format, chosen["par"], chosen["star"]),
                    vacant=chosen["vacant"],
                    p_value=chosen["pvalue"],
                    pattern=tuple(chosen["pattern"]),
                    keep=tuple(chosen["keep"]),
                    drop=tuple(chosen["drop"]),
                )
                parts.append(replace(entry, label=chosen["label"], row_formats=tuple(first)))
            entries.append(reduce(lambda rest, one: replace(one, joined=(" ", rest)), parts[::-1]))
        lines.append(entries)
    if not lines or not all(lines):
        raise ValueError("it takes statistics, such as b(star) se(par), or none")
    return lines


def _entry(name: str, format: str, marks: list[str] | None, starred: bool) -> Entry:
    """`marks` stand around the number, and for an interval also between its limits."""
    if marks is None:
        return Entry(name, format, starred=starred)
    usual = ["[", ",", "]"] if name == "ci" else ["(", ")"]
    if marks and len(marks) != len(usual):
        raise ValueError(f"par() takes {len(usual)} marks for {name}, as in par({' '.join(usual)})")
    left, *between, right = marks or usual
    return Entry(name, format, f"{left}%s{right}", starred, "".join(between))


def _with_format(spelling: str, help: str) -> Option:
    return Option(spelling, help, NUMBER_FORMAT, bare="")


def _switch(spelling: str, help: str) -> Option:
    return Option(spelling, help, default=False, negatable=True)


def _vector(text: str, workspace: Workspace) -> tuple[str, str]:
    name, *format = words(text) or [""]
    if not name or format[1:]:
        raise ValueError("it takes a name, and perhaps a format")
    return name, checked_format(format[0]) if format else ""


_VECTOR = Argument("name [fmt]", _vector)
_STARS = Argument("symbol p ...", _stars)
_NAMES = listing("names[, relax]", Option("Relax", ""))
_SUBSTITUTIONS = Argument("old new ...", lambda text, workspace: pairs(text))
_HEADINGS = Argument("list|none", _headings)
_LABELS = Option("Labels", "", WORDS, [])
_STATS = listing(
    "names[, fmt() labels() layout()]",
    Option("Fmt", "", NUMBER_FORMATS, []),
    _LABELS,
    Option("LAYout", "", WORDS, []),
)
_COEFFICIENT_LABELS = Argument("name text ...[, blist() elist()]", _coefficient_labels)
_GROUPS = listing(
    "titles, pattern() [prefix() suffix() erepeat()]",
    Option("PATtern", "", NUMLIST, [1]),
    Option("span", "always so"),
    *(Option(name, "", TEXT, "") for name in ("Prefix", "Suffix", "ERepeat")),
)
_REFERENCES = listing(
    "name text ...[, label() nolabel below]",
    Option("Label", "", TEXT, "ref."),
    Option("noLabel", ""),
    Option("Below", ""),
)

OPTIONS = [
    Option("b", "format of the coefficients: decimals, a# for adaptive, or %fmt", NUMBER_FORMAT),
    _with_format("beta", "show the standardised coefficients of regress instead"),
    _with_format("t", "show t or z statistics under the coefficients; the default"),
    _with_format("z", "the same, called z"),
    Option("abs", "show the statistics' absolute values"),
    _with_format("se", "show standard errors instead"),
    _with_format("p", "show p-values instead"),
    _with_format("ci", "show confidence intervals instead"),
    Option("not", "show only the coefficients"),
    Option(
        "Cells", "say exactly what to show, as in b(star fmt(3)) se(par)", Argument("list", _cells)
    ),
    Option("nose", "no standard errors; the default"),
    Option("main", "show this vector of e() in place of the coefficients", _VECTOR),
    Option("aux", "show this vector of e() as the second number", _VECTOR),
    Option("INCELLdelimiter", "what separates statistics that & joins in cells()", TEXT),
    Option("ONEcell", "put the second number into the coefficient's cell"),
    _switch("UNStack", "put equations, or the groups of estpost, side by side"),
    Option("EQuations", "first equations share their rows; always so", choice("1")),
    _switch("Margin", "the results are marginal effects, of margins, mfx, dprobit or regress"),
    Option(
        "TRANSform", "show a function of the coefficients @, given with its derivative", TRANSFORMS
    ),
    _switch("wide", "put the second number beside the coefficient"),
    Option("PArentheses", "parentheses around the second number; the default", negatable=True),
    Option("BRackets", "brackets instead of parentheses"),
    Option("EFORM", "exponentiate; a pattern of 0 and 1 picks the models", NUMLIST, bare=[1]),
    Option("noEFORM", "do not; the default"),
    replace(LEVEL, spelling="LEVel"),
    Option(
        "star",
        "significance stars; the default is * 0.05 ** 0.01 *** 0.001",
        _STARS,
        bare=DEFAULT_STARS,
    ),
    Option("STARLevels", "the same as star()", _STARS),
    Option("nostar", "no stars"),
    Option("staraux", "put the stars on the second number"),
    Option("Keep", "show only these coefficients; * and ? are wildcards", _NAMES),
    Option("Drop", "leave out these coefficients", _NAMES),
    Option("Order", "show these coefficients first, in this order", _NAMES),
    Option("REName", "give a coefficient another's name, to share its row", PAIRS, []),
    Option(
        "Indicate",
        'a row of Yes and No for each "label = names"',
        listing("groups[, labels()]", _LABELS),
    ),
    Option(
        "REFcat", "a row for a reference category or a heading above a coefficient", _REFERENCES
    ),
    Option("CONstant", "show the constant, which eform and beta leave out", negatable=True),
    Option("BASElevels", "show base levels; the default", default=True, negatable=True),
    Option("OMITted", "show omitted coefficients; the default", default=True, negatable=True),
    Option("Stats", "the statistics under the coefficients, from e()", _STATS),
    _with_format("r2", "add R-squared"),
    _with_format("ar2", "add adjusted R-squared"),
    _with_format("pr2", "add pseudo R-squared"),
    _with_format("aic", "add Akaike's information criterion"),
    _with_format("bic", "add the Bayesian information criterion"),
    Option("SCAlars", 'add results from e(), each as name or "name label"', WORDS, []),
    Option("sfmt", "formats for scalars()", NUMBER_FORMATS, []),
    Option("noOBS", "leave out the number of observations"),
    Option("obs", "show it; the default"),
    Option("obslast", "put the number of observations last"),
    Option("Label", "use variable and value labels", negatable=True),
    Option("COEFlabels", "labels for coefficients", _COEFFICIENT_LABELS),
    Option("VARLabels", "the same as coeflabels()", _COEFFICIENT_LABELS),
    Option("DROPPED", "the text for omitted coefficients", TEXT, bare="(dropped)"),
    Option("MSign", "the minus sign", TEXT),
    Option("DMarker", "the decimal point", TEXT),
    Option("lz", "a zero before the point; the default", default=True, negatable=True),
    Option("INTERACTion", "what joins the labels in an interaction", TEXT, " # "),
    Option("TItle", "the table's title; in LaTeX it may end in \\label{name}", TEXT, ""),
    Option("MTItles", "model titles; alone, the stored titles or names", WORDS, bare=[]),
    Option("noMTItles", "no model titles"),
    Option("DEPvars", "use the dependent variables as titles; the default", negatable=True),
    Option("MLabels", "the same as mtitles(), or none", _HEADINGS),
    Option("NUMbers", "number the models; the default", negatable=True),
    Option("MGRoups", "titles over groups of models; a 1 in the pattern starts a group", _GROUPS),
    Option(
        "EQLabels", "names for the equations, or none", listing("list|none", Option("none", ""))
    ),
    Option("COLLabels", "headings for a model's columns, or none", _HEADINGS),
    _switch("LEGend", "explain the stars, even with nonotes or plain"),
    Option("noABbrev", "do not cut labels at varwidth()"),
    Option("ABbrev", "cut them; the default"),
    Option("WRAP", "break them over the coefficient's lines"),
    Option("NOTEs", "show the standard notes; the default"),
    Option("NOTE", "a note instead of the one on what is in parentheses", LINES),
    Option("ADDNotes", "more notes", LINES, []),
    Option("noNOTEs", "leave out the standard notes"),
    Option("GAPs", "space between coefficients", negatable=True),
    Option("LInes", "horizontal rules; the default", negatable=True),
    Option("noEQLInes", "no rules between equations; the default"),
    Option("COMpress", "narrower columns"),
    Option("VARwidth", "width of the labels' column; longer labels are cut", integer(3, 255)),
    Option("MODELwidth", "least width of the other columns", integer(1, 255)),
    Option("plain", "bare numbers, without stars, parentheses, rules or notes"),
    Option("fixed", "write fixed columns; the default follows the file's suffix").also("smcl"),
    Option("DELimiter", "write the rows alone, with this text between cells", TEXT),
    Option("BEGin", "the same, with this text before each row", TEXT),
    Option("END", "the same, with this text after each row", TEXT),
    Option("tab", "write tab-separated text"),
    Option("csv", "write comma-separated text"),
    Option("md", "write Markdown"),
    Option("tex", "write LaTeX"),
    Option("BOOKTabs", "write LaTeX with the rules of the booktabs package"),
    Option("html", "write HTML"),
    Option("rtf", "write RTF, for word processors"),
    Option(
        "STYle", "another way to name the format", choice("fixed", "smcl", "tab", "tex", "html")
    ),
    Option("FLOAT", "LaTeX: a floating table; the default if it has a title", negatable=True),
    Option("LONGtable", "LaTeX: let the table run over several pages"),
    Option("WIDTH", "LaTeX: stretch the table to this width", TEXT, ""),
    Option("Fragment", "only the rows, without the title, the notes and what opens the table"),
    Option("PAGE", "LaTeX, HTML: a whole document"),
    Option("ALIGNment", "LaTeX: the type of the models' columns", raw("type"), ""),
    Option("noESCape", "let labels, titles and notes carry LaTeX, HTML or Markdown"),
    Option(
        "PREHead",
        "lines to write instead of the table's opening; @M, @span and @title are filled in",
        LINES,
    ),
    Option("POSTHead", "LaTeX: lines to write instead of the rule under the titles", LINES),
    Option("PREFoot", "LaTeX: lines to write instead of the rule above the statistics", LINES),
    Option("POSTFoot", "lines to write after the rows, instead of the table's closing", LINES),
    Option("SUBstitute", "replace texts in the finished table", _SUBSTITUTIONS, []),
    _switch("TYpe", "also show the table that goes to a file"),
    Option("Replace", "overwrite the file"),
    Option("Append", "add to the end of the file"),
]
