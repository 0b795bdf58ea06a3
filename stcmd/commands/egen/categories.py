"""egen's functions that number, mark or cut up the observations."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.egen.function import Generated, Request, function
from stcmd.data.coded_texts import coded
from stcmd.data.formats import general
from stcmd.data.group_statistics import GroupedValues
from stcmd.data.grouping import Partition
from stcmd.data.missing import MISSING
from stcmd.data.storage import counting_type, smallest_type
from stcmd.data.value_labels import define_labels
from stcmd.data.variable import check_name
from stcmd.errors import StataError, no_observations
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.numlists import parse_numlist
from stcmd.language.parsing.options import NUMLIST, integer, raw, read_options

_MISSING = Option("Missing", "treat missing values like any other")


def _combinations(request: Request) -> tuple[Array, Partition]:
    """The places among the selected rows that count, and their groups of equal values."""
    keys = [v.but(values=coded(v.column) or v.column) for v in request.variables]
    missing = np.any([key.is_missing()[request.rows] for key in keys], 0)
    if request.options["missing"] or not missing.any():
        return np.arange(request.size), Partition.of(keys, request.data.nobs, request.rows)
    places = np.flatnonzero(~missing)
    rows = np.arange(request.data.nobs)[request.rows][places]
    return places, Partition.of(keys, request.data.nobs, rows)


def _title(request: Request, name: str) -> str:
    return f"{name}({' '.join(variable.name for variable in request.variables)})"


@function(
    "group",
    "varlist",
    "1, 2, ... for the combinations of values, in their sort order",
    _MISSING,
    Option("Label", "label the groups with their values", raw("lblname[, replace]"), bare=" "),
    Option("LName", "the name of that value label", raw("lblname")),
    Option("Truncate", "cut each part of a label off after # characters", integer(1)),
    Option("AUTOtype", "use the smallest storage type"),
)
def _group(request: Request) -> Generated:
    options, (places, groups) = request.options, _combinations(request)
    numbers = groups.codes + 1.0
    storage = smallest_type(numbers) if options["autotype"] else counting_type(numbers)
    if len(places) < request.size:
        numbers = np.full(request.size, MISSING)
        numbers[places] = groups.codes + 1
    labelled = options["label"] or options["lname"]
    label_name = _label_groups(request, places[groups.examples]) if labelled else ""
    return Generated(numbers, _title(request, "group"), storage, value_label=label_name)


def _label_groups(request: Request, examples: Array) -> str:
    data, options = request.data, request.options
    typed = parse_arguments(options["label"] or "")
    name = typed.main or options["lname"] or request.name
    check_name(name)
    settings = [
        Option("replace", "overwrite the value label"),
        Option("Truncate", "cut each part off", integer(1), default=options["truncate"]),
    ]
    chosen = read_options(typed.options, settings, request.call.workspace)
    if typed.main and name in data.value_labels and not chosen["replace"]:
        raise StataError(110, f"label {name} already defined")
    parts = [
        [data.shown_value(v, x)[: chosen["truncate"]] for x in v.read(request.rows)[examples]]
        for v in request.variables
    ]
    texts = {i + 1.0: " ".join(words) for i, words in enumerate(zip(*parts, strict=True))}
    define_labels(data, name, texts)
    return name


@function("tag", "varlist", "1 for the first observation of each combination, else 0", _MISSING)
def _tag(request: Request) -> Generated:
    places, groups = _combinations(request)
    tags = np.zeros(request.size)
    tags[places[groups.examples]] = 1
    return Generated(tags, _title(request, "tag"), "byte", elsewhere=0)


@function(
    "cut",
    "varname",
    "the lower end of the interval that holds the value",
    Option("at", "the ends of the intervals", NUMLIST),
    Option("Group", "this many intervals of equal frequency, numbered from 0", integer(1)),
    Option("ICodes", "number the intervals from 0"),
    Option("LABel", "number them, and label them with their lower ends"),
)
def _cut(request: Request) -> Generated:
    options, values = request.options, request.variable.doubles(request.rows)
    if (options["at"] is None) == (options["group"] is None):
        raise StataError(198, "specify one of at() and group()")
    ends = np.array(options["at"]) if options["at"] is not None else _equal_shares(request, values)
    if len(ends) < 2 or (np.diff(ends) < 0).any():
        raise StataError(124, "invalid numlist has elements out of order", "give 2 or more ends")
    codes = np.searchsorted(ends, values, side="right") - 1
    inside = (codes >= 0) & (codes < len(ends) - 1) & (values < MISSING)
    numbered = options["icodes"] or options["label"] or options["group"]
    if options["label"]:
        texts = {float(i): f"{general(end)}-" for i, end in enumerate(ends[:-1])}
        define_labels(request.data, request.name, texts)
    made = np.where(inside, codes if numbered else ends[codes], np.nan)
    return Generated(made, value_label=request.name if options["label"] else "")


def _equal_shares(request: Request, values: Array) -> Array:
    grouped, count = GroupedValues(values, Partition.of([], request.size)), request.options["group"]
    if not len(grouped.values):
        raise no_observations()
    return np.array([*(grouped.percentile(100 * i / count)[0] for i in range(count)), MISSING])


@function("fill", "numlist", "a progression or a repeating pattern, continued")
def _fill(request: Request) -> Array:
    if request.size < request.data.nobs:
        raise StataError(101, "if and in not allowed with fill()")
    given = np.array(parse_numlist(request.argument))
    for period in range(1, len(given) // 2 + 1):
        steps = given[period:] - given[:-period]
        if given.max() < MISSING and np.allclose(steps, steps[0], rtol=1e-9, atol=0):
            turns, places = np.divmod(np.arange(request.size), period)
            return given[places] + turns * steps[0]
    raise StataError(198, "fill() finds no pattern", "give the pattern twice, as in fill(1 1 2 2)")
