"""The options that shape a table of coefficients."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from stcmd.data.dataset import Dataset
from stcmd.data.factors import Part
from stcmd.data.formats import parse_format
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import LEVEL, choice, find_option, integer
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import LevelLabel, StubStyle
from stcmd.output.layouts.coefficients import TableStyle


def numeric_format(widest: int) -> Argument:
    def read(text: str, workspace: Workspace) -> str:
        spec = parse_format(unquote(text))
        if spec.kind not in "efg":
            raise ValueError("it takes a numeric format")
        if spec.width > widest:
            raise ValueError(f"the format may be at most {widest} wide")
        return unquote(text)

    return Argument("%fmt", read)


STUB_OPTIONS = [
    Option("OMITted", "show omitted columns; the default", negatable=True, default=True),
    Option("EMPTYcells", "show empty cells; the default", negatable=True, default=True),
    Option("vsquish", "leave out the blank rows around factor terms"),
    Option("BASElevels", "show base levels", negatable=True),
    Option("ALLBASElevels", "also those of interactions", negatable=True),
    Option("FVLABel", "show levels by their labels; the default", negatable=True, default=True),
    Option("fvwrap", "lines that a long label may take; the default is 1", integer(1), default=1),
    Option("fvwrapon", "where a long label breaks", choice("word", "width"), default="word"),
    Option("lstretch", "widen the table for long names; the default", negatable=True, default=True),
]
FORMAT_OPTIONS = [
    Option("cformat", "format of coefficients, standard errors and limits", numeric_format(9)),
    Option("pformat", "format of p-values", numeric_format(5)),
    Option("sformat", "format of test statistics", numeric_format(8)),
]
DISPLAY_OPTIONS = [
    LEVEL,
    Option("noHEader", "leave out the header above the table"),
    Option("COEFLegend", "show how to type each coefficient, in place of its statistics"),
    Option("noci", "leave out the confidence intervals"),
    Option("noPValues", "leave out the test statistics and p-values"),
    *STUB_OPTIONS,
    *FORMAT_OPTIONS,
]


@dataclass
class DisplayDefaults:
    """What `set cformat` and its like stand in for, by the name of the option."""

    options: dict[str, Any] = field(default_factory=dict)
    survives_clear = True


def with_defaults(call: Call) -> dict[str, Any]:
    """The call's options, with the settings in place of those that were not typed."""
    defaults = call.workspace.state(DisplayDefaults).options
    if call.options.get("baselevels") is not None:
        defaults = {**defaults, "allbaselevels": None}
    typed = (find_option(each, call.command.options) for each in call.arguments.options)
    unset = defaults.keys() - {found[0].name for found in typed if found}
    given = {name: value for name, value in call.options.items() if value is not None}
    return given | {name: defaults[name] for name in unset}


def stub_style(options: Mapping[str, Any]) -> StubStyle:
    bases = "all" if options.get("allbaselevels") else "main" if options.get("baselevels") else ""
    return StubStyle(
        omitted=options.get("omitted", True),
        empty=options.get("emptycells", True),
        bases=bases,
        spaced=not options.get("vsquish"),
        labels=options.get("fvlabel", True),
        wrap_lines=options.get("fvwrap", 1),
        wrap_at_words=options.get("fvwrapon") != "width",
        stretch=options.get("lstretch", True),
    )


def table_style(options: Mapping[str, Any]) -> TableStyle:
    """The style that a command's options ask for. It need not declare all of them."""
    return TableStyle(
        stub_style(options),
        tests=not options.get("nopvalues"),
        intervals=not options.get("noci"),
        legend=bool(options.get("coeflegend")),
        estimate_format=options.get("cformat") or TableStyle.estimate_format,
        statistic_format=options.get("sformat") or TableStyle.statistic_format,
        p_format=options.get("pformat") or TableStyle.p_format,
    )


def level_labels(data: Dataset) -> LevelLabel:
    def label(part: Part) -> str | None:
        return data.label_of(data[part.name], part.level or 0) if part.name in data else None

    return label
