"""egen's functions of several variables in one observation."""

from functools import reduce

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.egen.function import PERCENT, Generated, Request, function, one_of
from stcmd.data.formats import format_value
from stcmd.data.group_statistics import GroupedValues
from stcmd.data.grouping import Partition, level_codes
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.data.storage import smallest_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError, type_mismatch
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.numlists import parse_integers
from stcmd.language.parsing.options import FORMAT, TEXT, integer

_INTEGERS = Argument("numlist", lambda text, workspace: parse_integers(text))
_VALUES = Option("Values", "the whole numbers to look for", _INTEGERS, required=True)


def _numbers(request: Request) -> list[Array]:
    return [variable.doubles(request.rows) for variable in request.variables]


def _by_row(request: Request) -> GroupedValues:
    columns = _numbers(request)
    rows = Partition(np.tile(np.arange(request.size), len(columns)), request.size)
    return GroupedValues(np.concatenate(columns), rows)


def _alike(request: Request) -> list[Array]:
    """The columns, which must be all numeric or all strings."""
    if len({variable.is_string for variable in request.variables}) > 1:
        raise type_mismatch("the variables must be all numeric or all strings")
    return [variable.read(request.rows) for variable in request.variables]


@function("rowtotal", "varlist", "sum", Option("Missing", "give . where all are missing"))
def _rowtotal(request: Request) -> Array:
    total = reduce(np.add, (np.where(x < MISSING, x, 0) for x in _numbers(request)))
    empty = request.options["missing"] and _rowmiss_count(request) == len(request.variables)
    return np.where(empty, np.nan, total)


@function("rowmean", "varlist", "mean of the nonmissing values")
def _rowmean(request: Request) -> Array:
    return _by_row(request).mean


@function("rowsd", "varlist", "standard deviation")
def _rowsd(request: Request) -> Array:
    return _by_row(request).sd()


@function("rowmedian", "varlist", "median")
@function("rowpctile", "varlist", "percentile", PERCENT)
def _rowpctile(request: Request) -> Array:
    return _by_row(request).percentile(request.options.get("p", 50))


@function("rowmin", "varlist", "minimum")
def _rowmin(request: Request) -> Array:
    return reduce(np.fmin, map(missing_to_nan, _numbers(request)))


@function("rowmax", "varlist", "maximum")
def _rowmax(request: Request) -> Array:
    return reduce(np.fmax, map(missing_to_nan, _numbers(request)))


@function("rowmiss", "varlist", "number of missing values")
def _rowmiss(request: Request) -> Array:
    return _rowmiss_count(request)


@function("rownonmiss", "varlist", "number of nonmissing values", Option("Strok", "allow strings"))
def _rownonmiss(request: Request) -> Array:
    if not request.options["strok"] and any(variable.is_string for variable in request.variables):
        raise type_mismatch("add the option strok to count strings")
    return len(request.variables) - _rowmiss_count(request)


def _rowmiss_count(request: Request) -> Array:
    return np.sum([variable.is_missing()[request.rows] for variable in request.variables], axis=0)


@function("rowfirst", "varlist", "first nonmissing value")
def _rowfirst(request: Request) -> Array:
    return _first_present(_alike(request))


@function("rowlast", "varlist", "last nonmissing value")
def _rowlast(request: Request) -> Array:
    return _first_present(_alike(request)[::-1])


def _first_present(columns: list[Array]) -> Array:
    if columns[0].dtype.kind == "O":
        return reduce(lambda found, x: np.where(found != "", found, x), columns)
    return missing_to_nan(reduce(lambda found, x: np.where(found < MISSING, found, x), columns))


@function("diff", "varlist", "1 if the variables differ, else 0")
def _diff(request: Request) -> Generated:
    first, *others = _alike(request)
    if not others:
        raise StataError(102, "too few variables specified")
    differ = np.any([first != other for other in others], axis=0)
    return Generated(differ, f"diff {request.argument}")


def _matches(request: Request) -> Array:
    return np.sum([np.isin(x, request.options["values"]) for x in _numbers(request)], axis=0)


@function("anycount", "varlist", "number of variables equal to any of some values", _VALUES)
def _anycount(request: Request) -> Generated:
    counts = _matches(request).astype(np.float64)
    return Generated(counts, _any_label(request), smallest_type(counts), elsewhere=0)


@function("anymatch", "varlist", "1 if any variable equals any of some values, else 0", _VALUES)
def _anymatch(request: Request) -> Generated:
    return Generated(_matches(request) > 0, _any_label(request), "byte", elsewhere=0)


@function("anyvalue", "varname", "the variable where it equals any of some values", _VALUES)
def _anyvalue(request: Request) -> Generated:
    values = np.where(_matches(request), request.variable.doubles(request.rows), MISSING)
    return Generated(values, f"{request.argument} if {_any_label(request)}", smallest_type(values))


def _any_label(request: Request) -> str:
    return f"{request.argument} == " + " ".join(map(str, request.options["values"]))


@function(
    "concat",
    "varlist",
    "the values joined into a string",
    Option("Punct", "what goes between them", TEXT, default=""),
    Option("Format", "the format for numbers", FORMAT),
    Option("Decode", "use value labels"),
    Option("MAXLength", "cut value labels off after # characters", integer(1)),
)
def _concat(request: Request) -> Array:
    columns = [_as_texts(request, variable) for variable in request.variables]
    return reduce(lambda left, right: left + request.options["punct"] + right, columns)


def _as_texts(request: Request, variable: Variable) -> Array:
    if variable.is_string:
        return variable.values[request.rows]
    options, (levels, codes) = request.options, level_codes(variable, request.rows)
    if options["decode"] and variable.value_label:
        labels = (request.data.label_of(variable, value) or "" for value in levels.tolist())
        texts = [label[: options["maxlength"]] for label in labels]
    else:
        texts = [format_value(x, options["format"] or "%9.0g").strip() for x in levels.tolist()]
        if not options["format"] and any("e+" in text for text in texts):
            hint = f"note: large values of {variable.name} were rounded; format(%20.0g) keeps them"
            request.call.workspace.out.hint(hint)
    return np.array(texts, dtype=object)[codes]


@function(
    "ends",
    "strvar",
    "the first word, or another part",
    Option("Punct", "what separates the words", TEXT, default=" "),
    Option("TRim", "trim blanks"),
    Option("Head", "up to the first separator"),
    Option("Last", "after the last separator"),
    Option("Tail", "after the first separator"),
)
def _ends(request: Request) -> Array:
    if not request.variable.is_string:
        raise type_mismatch()
    part, mark = one_of(request, "head", "last", "tail"), request.options["punct"] or " "
    levels, codes = level_codes(request.variable, request.rows)
    if part == "last":
        texts = [text.rpartition(mark)[2] for text in levels]
    else:
        texts = [text.partition(mark)[2 if part == "tail" else 0] for text in levels]
    return np.array([t.strip(" ") if request.options["trim"] else t for t in texts], object)[codes]
