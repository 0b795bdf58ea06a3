"""The statistics of table and dtable: their names, labels and formats."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from stcmd.commands.tables.arguments import checked_format, words
from stcmd.commands.tables.cells import value_cell
from stcmd.data.missing import number_or_missing
from stcmd.errors import StataError, did_you_mean
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace
from stcmd.output.tables.model import Cell

_WHOLE = "%21.0fc"


@dataclass(frozen=True)
class Kind:
    spelling: str
    label: str
    summary: str = ""  # its name in stcmd.summaries.statistics, if it sums up a variable
    format: str = "%9.0g"

    @property
    def name(self) -> str:
        return self.spelling.lower()

    @property
    def of_levels(self) -> bool:
        return self.name.startswith("fv")


_KINDS = [
    Kind("FREQuency", "Frequency", format=_WHOLE),
    Kind("sumw", "Sum of weights"),
    Kind("PERCent", "Percent", format="%9.2f"),
    Kind("PROPortion", "Proportion", format="%9.4f"),
    Kind("FVFREQuency", "Factor-variable frequency", format=_WHOLE),
    Kind("FVPERCent", "Factor-variable percent", format="%9.2f"),
    Kind("FVPROPortion", "Factor-variable proportion", format="%9.4f"),
    Kind("mean", "Mean", "Mean"),
    Kind("SEMean", "Standard error of the mean", "se(mean)"),
    Kind("VARiance", "Variance", "Variance"),
    Kind("sd", "Standard deviation", "SD"),
    Kind("SKEWness", "Skewness", "Skewness"),
    Kind("KURTosis", "Kurtosis", "Kurtosis"),
    Kind("cv", "Coefficient of variation", "CV"),
    Kind("count", "Number of nonmissing values", "N", _WHOLE),
    Kind("MEDian", "Median", "p50"),
    Kind("q1", "First quartile", "p25"),
    Kind("q2", "Second quartile", "p50"),
    Kind("q3", "Third quartile", "p75"),
    Kind("iqr", "Interquartile range", "IQR"),
    Kind("min", "Minimum value", "Min"),
    Kind("max", "Maximum value", "Max"),
    Kind("range", "Range", "Range"),
    Kind("total", "Total", "Sum"),
]


def kind_named(word: str) -> Kind:
    if re.fullmatch(r"p[1-9]\d?", word):
        ending = {"1": "st", "2": "nd", "3": "rd"}.get(word[-1], "th")
        return Kind(
            word, f"{word[1:]}{'th' if 10 < int(word[1:]) < 14 else ending} percentile", word
        )
    for kind in _KINDS:
        if abbreviates({"sum": "total", "n": "count"}.get(word.lower(), word), kind.spelling):
            return kind
    names = [kind.name for kind in _KINDS]
    hint = did_you_mean(word, names) or "there are p#, " + ", ".join(names)
    raise StataError(198, f"statistic {word} is not supported by stcmd", hint, word)


Rule = tuple[str, list[str]]  # a format, and the statistics that get it; none means all


def _number_rule(text: str, workspace: Workspace) -> Rule:
    format, *names = words(text) or [""]
    return checked_format(format), [kind_named(name).name for name in names]


def _text_rule(text: str, workspace: Workspace) -> Rule:
    template, *names = words(text) or [""]
    if "%s" not in template:
        raise ValueError("it needs a %s where the number goes")
    return template.replace("%%", "%"), [kind_named(name).name for name in names]


NFORMAT = Option(
    "NFORmat",
    "the number format of these statistics, or of all",
    Argument("%fmt [statistics]", _number_rule),
    repeatable=True,
)
SFORMAT = Option(
    "SFORmat",
    'text around these statistics, as in "(%s)" sd',
    Argument("text [statistics]", _text_rule),
    repeatable=True,
)


def statistic_cell(
    value: float, kind: Kind, formats: Sequence[Rule], templates: Sequence[Rule]
) -> Cell:
    """The last rule that applies wins."""

    def ruled(rules: Sequence[Rule], usual: str) -> str:
        return [usual, *(text for text, names in rules if not names or kind.name in names)][-1]

    return value_cell(number_or_missing(value), ruled(formats, kind.format), ruled(templates, "%s"))
