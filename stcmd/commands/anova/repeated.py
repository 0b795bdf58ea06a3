"""anova's option repeated(): the corrections for a lack of sphericity."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby

import numpy as np

from stcmd.commands.anova.sources import stored_sources
from stcmd.data.formats import format_value
from stcmd.data.missing import MISSING
from stcmd.engines.descriptive.tails import f_tail
from stcmd.engines.regression.sums_of_squares import sphericity
from stcmd.errors import StataError
from stcmd.estimation.anova.table import BODY, STUB, SourceTable, Squares
from stcmd.estimation.anova.terms import Source, read_sources
from stcmd.estimation.sample import ModelSample, cell_codes
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import VARLIST, VARNAME, raw
from stcmd.language.results import Estimates, Stored
from stcmd.output.text import Table, frame, result

_REPEATED = Option("REPeated", "the variables that are measured within subjects", VARLIST)
_BETWEEN = Option("bse", "the between-subjects error term", raw("term"))
_UNIT = Option("BSEUnit", "the variable of that term that names the subject", VARNAME)
_GROUPING = Option("GROUPing", "pool the covariance over the groups of this variable", VARNAME)
REPEATED_OPTIONS = [_REPEATED, _BETWEEN, _UNIT, _GROUPING]
_MOST_REPEATED = 4
_EPSILONS = {"hf": "Huynh-Feldt", "gg": "Greenhouse-Geisser", "box": "Box's conservative"}


def repeated_measures(
    call: Call, rows: ModelSample, depvar: str, sources: list[Source], squares: list[Squares]
) -> dict[str, Stored]:
    names = call[_REPEATED]
    if not names:
        for option in (_BETWEEN, _UNIT, _GROUPING):
            if call[option]:
                raise StataError(198, f"option {option.name}() requires option repeated()")
        return {}
    if rows.sample.weight_kind:
        raise StataError(101, "weights not allowed with repeated()")
    if len(names) > _MOST_REPEATED:
        raise StataError(103, f"at most {_MOST_REPEATED} repeated variables are allowed")
    for name in names:
        if not any(name in source.categories for source in sources):
            raise StataError(198, f"repeated variable {name} is not a factor of the model")
    between = _between_subjects(call, rows, sources, names)
    unit = call[_UNIT] or max(between.categories, key=lambda name: cell_codes(rows, [name]).max())
    if "|" in between.name and not call[_UNIT]:
        unit = between.categories[0]
    if unit not in between.categories:
        raise StataError(198, f"{unit} is not in the between-subjects error term")
    grouping = call[_GROUPING]
    pooled = [grouping] if grouping else [name for name in between.categories if name != unit]
    places = [cell_codes(rows, between.categories), *(cell_codes(rows, [n]) for n in names)]
    measures = np.full([codes.max() + 1 for codes in places], np.nan)
    measures[tuple(places)] = rows.values(depvar)
    groups = np.empty(len(measures), dtype=np.intp)
    groups[places[0]] = cell_codes(rows, pooled)
    if (groups[places[0]] != cell_codes(rows, pooled)).any():
        raise StataError(459, f"{grouping} is not constant within {between.name}")
    complete = ~np.isnan(measures.reshape(len(measures), -1)).any(axis=1)
    stored: dict[str, Stored] = {
        "N_bse": len(measures),
        "df_bse": squares[sources.index(between)].df,
        "repvars": " ".join(names),
        "bse": between.name,
        "bseunit": unit,
        "grouping": " ".join(pooled),
        "warnings": "" if complete.all() else "incomplete_subjects",
    }
    for n, crossed in enumerate(_subsets(names), 1):
        found = sphericity(measures[complete], groups[complete], [v in crossed for v in names])
        stored |= {f"hf{n}": found.huynh_feldt, f"gg{n}": found.greenhouse_geisser}
        stored[f"box{n}"] = found.box
    return stored


def _between_subjects(
    call: Call, rows: ModelSample, sources: list[Source], repeated: list[str]
) -> Source:
    """The term each of whose cells is measured at most once on each occasion."""
    candidates = [s for s in sources if s.categories and not set(s.categories) & set(repeated)]
    if typed := call[_BETWEEN]:
        shapes = [source.shape for run in read_sources(typed, rows.data) for source in run]
        candidates = [source for source in candidates if [source.shape] == shapes]
    for source in candidates:
        if cell_codes(rows, source.categories + repeated).max() + 1 == rows.sample.count:
            return source
    message = "could not determine between-subject error term; use bse() option"
    hint = "a term of the model must name the subjects, each with one row on each occasion"
    raise StataError(421, message, hint)


def _subsets(names: Sequence[str]) -> list[tuple[str, ...]]:
    return [own for size in range(len(names)) for own in combinations(names, size + 1)]


def repeated_tables(e: Estimates) -> Iterator[Table]:
    macros, numbers = e.macros, e.scalars
    if "repvars" not in macros:
        return
    names, head = macros["repvars"].split(), Table()
    head.add()
    head.add()
    head.add("Between-subjects error term:  ", result(macros["bse"]))
    levels, df = f"{numbers['N_bse']:<10.0f}", f"({numbers['df_bse']:.0f} df)"
    head.add("                     Levels:  ", result(levels), df)
    head.add("     Lowest b.s.e. variable:  ", result(macros["bseunit"]))
    if pooled := macros.get("grouping", "").replace(" ", "#"):
        why = f"(for repeated variable{'s' * (len(names) > 1)})"
        head.add("     Covariance pooled over:  ", result(f"{pooled:9} "), why)
    if "incomplete_subjects" in macros.get("warnings", ""):
        head.add("Note: The epsilons use only the subjects that have every measurement.")
    yield head
    for n, crossed in enumerate(_subsets(names), 1):
        tests = [
            (source, error)
            for source, error in stored_sources(e)
            if error and set(re.split("[#|]", source.name)) & set(names) == set(crossed)
        ]
        if tests:
            yield _corrected(crossed, tests, [numbers[f"{key}{n}"] for key in _EPSILONS])


def _corrected(
    crossed: Sequence[str], tests: list[tuple[Squares, Squares]], epsilons: list[float]
) -> Table:
    table = SourceTable(each.name for pair in tests for each in pair)
    table.add()
    table.add(f"Repeated variable{'s' * (len(crossed) > 1)}: ", result("#".join(crossed)))
    for title, value in zip(_EPSILONS.values(), epsilons, strict=True):
        table.add(f"{'':42}{title + ' epsilon':26} = ", result(format_value(value, "%7.4f")))
        if 1 + 1e-12 < value < MISSING:
            table.add(f"{'':42}*{title} epsilon reset to 1.0000")
    table.add()
    table.add(" " * 44, frame("-" * 12), " Prob > F ", frame("-" * 12))
    table.headings("     df      F    Regular    H-F      G-G      Box")
    shares = [1, *(min(value, 1) if value < MISSING else math.nan for value in epsilons)]
    for error, own in groupby(tests, lambda pair: pair[1]):
        for source, _ in own:
            f = source.against(error)[0]
            tails = (f_tail(source.df * s, error.df * s, f) if s > 0 else math.nan for s in shares)
            cells = "".join(format_value(p, "%9.4f") for p in tails)
            table.row(source.name, f"{source.df:7.0f} {format_value(f, '%8.2f')}{cells}")
        table.row(error.name, f"{error.df:7.0f}")
    table.rule(table.stub + 1 + BODY, indent=STUB + 1 - table.stub)
    return table
