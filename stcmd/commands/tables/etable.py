"""etable: Stata's own table of estimation results."""

from dataclasses import replace
from typing import Any

from stcmd.commands.tables.arguments import (
    NUMBER_FORMAT,
    WORDS,
    pairs,
    star_levels,
    with_suboptions,
)
from stcmd.commands.tables.cells import Entry
from stcmd.commands.tables.coefficients import some_estimates, statistic_of, variable_title
from stcmd.commands.tables.collect import EXPORT, Collection, Collections, export, preview
from stcmd.commands.tables.report import Report, Statistic, entry_named
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import TEXT, choice, raw
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

_FORMATS = [Option("NFORmat", "", NUMBER_FORMAT, ""), Option("SFORmat", "", TEXT, "")]
_DEFAULT_STARS = [(0.05, "*"), (0.01, "**")]


def _coefficient_statistic(text: str, workspace: Workspace) -> Entry:
    name, chosen = with_suboptions(text, [*_FORMATS, Option("CIDELimiter", "", TEXT)], workspace)
    usual = entry_named(name)
    return replace(
        usual,
        format=chosen["nformat"] or usual.format,
        template=_template(chosen) or usual.template,
        between_limits=chosen["cidelimiter"] or usual.between_limits,
    )


def _model_statistic(text: str, workspace: Workspace) -> Statistic:
    typed, chosen = with_suboptions(text, [*_FORMATS, Option("LABel", "", TEXT, "")], workspace)
    label, _, name = (part.strip() for part in typed.rpartition("="))
    name = name[2:-1] if name.startswith("e(") else name
    return Statistic(
        name, chosen["label"] or unquote(label), chosen["nformat"], _template(chosen) or "%s"
    )


def _template(chosen: dict[str, Any]) -> str:
    if chosen["sformat"] and "%s" not in chosen["sformat"]:
        raise ValueError("sformat() needs a %s where the number goes")
    return chosen["sformat"].replace("%%", "%")


def _stars(text: str, workspace: Workspace) -> tuple[list[tuple[float, str]], str]:
    levels, chosen = with_suboptions(text, [Option("ATTach", "", TEXT, "_r_b")], workspace)
    return star_levels(pairs(levels)) or _DEFAULT_STARS, entry_named(chosen["attach"]).statistic


@command(
    "etable",
    "Make a table of estimation results, and export it",
    options=[
        Option(
            "ESTimates", "the stored results to show; the default is the current ones", raw("names")
        ),
        Option("append", "add the results to the last table"),
        Option("replay", "show the last table again, with the changes that other options ask for"),
        Option("replace", "start a new table; the default"),
        Option(
            "COLumn",
            "what heads the columns; the default is depvar",
            choice("depvar", "dvlabel", "command", "title", "ESTimates", "index"),
        ),
        Option("KEEP", "show only these coefficients, in this order", WORDS),
        Option(
            "CSTAT",
            "what to show for each coefficient: _r_b, _r_se, _r_z, _r_z_abs, _r_p, _r_ci, _r_lb or "
            "_r_ub; takes nformat(), sformat() and cidelimiter()",
            Argument("result[, options]", _coefficient_statistic),
            repeatable=True,
        ),
        Option(
            "MSTAT",
            "a result in e(), or aic or bic; takes nformat(), sformat() and label()",
            Argument("name[, options]", _model_statistic),
            repeatable=True,
        ),
        Option("SHOWSTARS", "show significance stars", negatable=True),
        Option("SHOWSTARSNOTE", "explain the stars in a note", negatable=True),
        Option(
            "stars",
            'the stars; the default is .05 "*" .01 "**"; takes attach(result)',
            Argument('p "symbol" ...', _stars),
        ),
        Option("VARLABel", "use variable labels; the default", negatable=True),
        Option("FVLABel", "use value labels; the default", negatable=True),
        Option("title", "the table's title", TEXT),
        Option("NOTEs", "a note under the table", TEXT, repeatable=True),
        EXPORT,
    ],
    notes="A model shows as its command showed it, so logistic and xpologit give odds ratios, and "
    "a note says so. The suffix of the exported file picks the format: .txt, .csv, .tsv, .md, "
    ".tex, .html, .rtf, .docx or .xlsx.",
    examples=[
        "sysuse auto\nregress price weight\nestimates store short\n"
        "regress price weight i.foreign\nestimates store long\n"
        "etable, estimates(short long) mstat(N) mstat(r2) showstars showstarsnote "
        "export(prices.html, replace)"
    ],
)
def etable(workspace: Workspace, call: Call) -> None:
    options, collections = call.options, workspace.state(Collections)
    if options["append"] + options["replay"] + options["replace"] > 1:
        raise StataError(198, "only one of append, replay and replace is allowed")
    last = workspace.state(_LastTable)
    if options["replay"] and not last.models:
        raise StataError(119, "there is no table to replay")
    goes_on = options["append"] or options["replay"]
    models = list(last.models) if goes_on else []
    if not options["replay"]:
        models += some_estimates(workspace, options["estimates"] or "")
    elif options["estimates"]:
        raise StataError(198, "option estimates() not allowed with replay", culprit="estimates")
    for statistic in options["mstat"]:
        if all(statistic_of(e, statistic.name) is None for _, e in models):
            workspace.out.hint(f"note: none of these results holds e({statistic.name})")
    given = {name: value for name, value in options.items() if value not in (None, [])}
    chosen = (last.chosen if goes_on else {}) | given
    headings: list[tuple[str, ...]] = [
        (_heading(chosen.get("column", "depvar"), number, name, e, workspace),)
        for number, (name, e) in enumerate(models, 1)
    ]
    collection = Collection("ETable", [e for _, e in models], headings, _report(chosen))
    preview(workspace, collection)
    if options["export"]:
        export(workspace, collection, *options["export"])
    collections.current, last.models, last.chosen = collection, models, chosen


class _LastTable:
    """What append and replay start from."""

    def __init__(self) -> None:
        self.models: list[tuple[str, Estimates]] = []
        self.chosen: dict[str, Any] = {}


def _report(chosen: dict[str, Any]) -> Report:
    usual = Report()
    levels, starred = chosen.get("stars", (_DEFAULT_STARS, "b"))
    entries = chosen.get("cstat", usual.entries)
    shows_stars = chosen.get("showstars", "stars" in chosen or chosen.get("showstarsnote"))
    return Report(
        [replace(entry, starred=entry.statistic == starred) for entry in entries],
        chosen.get("mstat", usual.statistics),
        levels if shows_stars else [],
        bool(shows_stars and chosen.get("showstarsnote")),
        chosen.get("keep", ()),
        chosen.get("varlabel", True),
        chosen.get("fvlabel", True),
        chosen.get("title", ""),
        chosen.get("notes", ()),
    )


def _heading(kind: str, number: int, name: str, e: Estimates, workspace: Workspace) -> str:
    depvar = e.macros.get("depvar", "")
    return {
        "depvar": depvar,
        "dvlabel": variable_title(depvar, workspace.data),
        "command": e.macros.get("cmd", ""),
        "title": e.macros.get("title", ""),
        "estimates": name,
        "index": str(number),
    }[kind]
