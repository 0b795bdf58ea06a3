"""The options of outreg2."""

from stcmd.commands.tables.arguments import WORDS, cut_at
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import LEVEL, TEXT, choice, integer
from stcmd.language.workspace import Workspace


def _items(text: str, workspace: Workspace) -> list[str]:
    first, rest = cut_at(text, ",")
    return [unquote(first), *([] if rest is None else _items(rest, workspace))]


def _pairs(text: str, workspace: Workspace) -> list[tuple[str, str]]:
    items = _items(text, workspace)
    if len(items) % 2:
        raise ValueError("it takes a label and a value in turn, with commas between")
    return list(zip(items[::2], items[1::2], strict=True))


_ITEMS, _PAIRS = Argument("text, ...", _items), Argument("label, value, ...", _pairs)
_DECIMALS = {
    "dec": "all numbers",
    "BDec": "coefficients and their errors",
    "SDec": "standard errors",
    "TDec": "t statistics",
    "PDec": "p-values",
    "RDec": "R-squared",
    "ADec": "addstat()",
}
OPTIONS: list[Option] = [
    Option("replace", "start a new table"),
    Option("APPend", "add to the table in the file; the default"),
    Option("word", "also write an .rtf file"),
    Option("excel", "also write an .xml file for Excel"),
    Option("tex", "also write LaTeX", choice("FRagment", "PRetty"), bare="pretty"),
    Option("text", "write the .txt file; always so"),
    Option("see", "show the table").also("SEEout"),
    Option("SIDEway", "put the statistics beside the coefficients"),
    Option("ONEcol", "put equations one under another").also("long"),
    Option("CTTop", "more rows above the column's title", _ITEMS, []),
    Option("noDEPvar", "leave out the outcome's name"),
    Option("TItle", "the table's title", TEXT, ""),
    Option("CTitle", "the column's title, in one row or several", _ITEMS),
    Option("LABel", "use variable and value labels", choice("proper", "upper", "lower"), bare="on"),
    Option("noLABel", "use names; the default"),
    Option("keep", "show only these coefficients", WORDS, []),
    Option("drop", "leave out these coefficients", WORDS, []),
    Option("SORTvar", "show these coefficients first", WORDS, []),
    Option("noCONs", "leave out the constant").also("noCONstant"),
    Option("noOMITted", "leave out omitted coefficients"),
    Option("e", "rows for these scalars of e(), or for all", WORDS, []),
    Option("noOBS", "leave out the number of observations"),
    Option("noNI", "leave out the number of panels"),
    Option("nor2", "leave out R-squared"),
    Option("ADJr2", "show adjusted R-squared instead"),
    Option("noNOTes", "leave out the standard notes"),
    Option("ADDNote", "more notes", _ITEMS, []),
    Option("ADDStat", "rows of numbers, each from an expression", _PAIRS, []),
    Option("ADDText", "rows of text", _PAIRS, []),
    Option("STats", "what to show, of coef, se, tstat, pval, beta, ci, ci_low and ci_high", WORDS),
    Option("beta", "standardised coefficients instead"),
    Option("se", "standard errors under the coefficients; the default", negatable=True),
    Option("Tstat", "t or z statistics instead"),
    Option("Pvalue", "p-values instead"),
    Option("ci", "confidence intervals instead"),
    Option("level", LEVEL.help, LEVEL.argument),
    Option("EForm", "exponentiate the coefficients"),
    Option("mfx", "show the marginal effects of mfx; after dprobit, the default").also("MARGin"),
    Option("BRacket", "brackets around these statistics, or all", WORDS, bare=["all"]),
    Option("PARen", "parentheses around only these statistics", WORDS),
    Option("ASTERisk", "the statistics that get the stars", WORDS, ["coef"]),
    Option("COEFASTR", "stars on the coefficients; the default"),
    Option("2aster", "two stars for 1% and one for 5%"),
    Option("3aster", "three stars for 1%, two for 5% and one for 10%; the default"),
    Option("10pct", "as 2aster, with + for 10%"),
    Option("noPAren", "no parentheses"),
    Option("noASter", "no stars"),
    Option("ALPHA", "the levels of the stars; the default is 0.01, 0.05, 0.1", _ITEMS),
    Option("SYMbol", "the stars, from the smallest level on", _ITEMS),
    *(Option(name, f"decimals of {what}", integer(0, 11)) for name, what in _DECIMALS.items()),
    Option("AUTO", "significant digits, where no decimals are given", integer(1, 11), 3),
    Option("fmt", "the kind of number format", choice("f", "fc", "g", "gc", "e"), "fc").also(
        "BFmt"
    ),
    Option("sum", "summary statistics of the data, not estimates", choice("log", "detail")),
    Option("eqkeep", "with sum(), only these statistics", WORDS, []),
    Option("eqdrop", "with sum(), all statistics but these", WORDS, []),
]
