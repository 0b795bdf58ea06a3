"""The options that tune a lasso, and how they become the engine's settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from stcmd.engines.lasso.model import Settings
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.errors import StataError
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import choice, integer, one_of, read_options, real
from stcmd.language.workspace import Workspace

_POSITIVE = real(0, exclusive=True)
_WITHOUT_MINIMUM = [
    Option("stopok", "accept the last lambda if stop() ended the path; the default"),
    Option("strict", "insist on a minimum"),
    Option("gridminok", "accept the last lambda even at the end of the grid"),
]
_ALL_LAMBDAS = Option("ALLlambdas", "fit the whole grid")
_CV = [
    Option("Folds", "the number of folds", integer(3), default=10),
    Option("serule", "take the largest lambda within one standard error of the minimum"),
    _ALL_LAMBDAS,
    *_WITHOUT_MINIMUM,
]
_SUBOPTIONS: dict[str, list[Option]] = {
    "plugin": [
        Option("HETeroskedastic", "allow for unequal variances"),
        Option("HOMoskedastic", "assume equal variances"),
    ],
    "cv": _CV,
    "adaptive": [
        Option("STEPs", "the number of lassos", integer(2), default=2),
        Option("POWer", "the power of the inverse coefficients", real(0.25, 2), default=1.0),
        Option("UNPENalized", "weight the first lasso by the unpenalised fit"),
        Option("ridge", "weight the first lasso by a ridge regression"),
        *_CV,
    ],
    "bic": [Option("POSTselection", "use the unpenalised refit"), _ALL_LAMBDAS, *_WITHOUT_MINIMUM],
    "none": [],
}
_FIELD_OF = {
    "alllambdas": "all_lambdas",
    **{name: name for name in ("folds", "serule", "steps", "power", "postselection")},
}
_GRID = [
    Option("RATio", "the smallest lambda as a share of the largest", real(0, 1, exclusive=True)),
    Option("min", "the smallest lambda", _POSITIVE),
]


def _selection(text: str, workspace: Workspace) -> dict[str, Any]:
    parts = parse_arguments(text)
    method = choice("PLUGin", "cv", "ADAPTive", "bic", "none").read(parts.body, workspace)
    options = read_options(parts.options, _SUBOPTIONS[method], workspace)
    fields = {_FIELD_OF[name]: value for name, value in options.items() if name in _FIELD_OF}
    if variances := one_of(options, "heteroskedastic", "homoskedastic"):
        fields["heteroskedastic"] = variances == "heteroskedastic"
    if start := one_of(options, "unpenalized", "ridge"):
        fields["first_weights"] = start
    rule = one_of(options, "stopok", "strict", "gridminok") or "stopok"
    return {"selection": method, "without_minimum": rule, **fields}


def _grid(text: str, workspace: Workspace) -> dict[str, Any]:
    parts = parse_arguments(text)
    options = read_options(parts.options, _GRID, workspace)
    one_of(options, "ratio", "min")
    size = integer(2, 100_000).read(parts.body or "100", workspace)
    return {"grid_size": size, "grid_ratio": options["ratio"], "grid_min": options["min"]}


SELECTION = Option(
    "SELection",
    "how lambda is chosen: plugin [, heteroskedastic homoskedastic]; cv [, folds(#) alllambdas "
    "serule stopok strict gridminok]; adaptive [, steps(#) power(#) unpenalized ridge and those "
    "of cv]; bic [, postselection alllambdas stopok strict gridminok]",
    Argument("method", _selection),
)
TUNING = [
    SELECTION,
    Option("grid", "the lambdas to try; the default is 100", Argument("#, ratio(#)|min(#)", _grid)),
    Option("stop", "end the path when the fit gains less than this share; 1e-5", real(0, 1)),
    Option("TOLerance", "convergence of the coefficients; 1e-7", _POSITIVE),
    Option("DTOLerance", "judge convergence by the deviance instead", _POSITIVE),
    Option("CVTOLerance", "the rise that confirms a CV minimum; 1e-3", real(0)),
    Option("BICTOLerance", "the rise that confirms a BIC minimum; 1e-2", real(0)),
]
RSEED = Option("rseed", "set the random-number seed first", integer())
LOG = Option("LOg", "show the log; the default", negatable=True, default=True)
_METHODS_THAT_USE = {
    "grid": ("cv", "adaptive", "bic", "none"),
    "stop": ("cv", "adaptive", "bic", "none"),
    "cvtolerance": ("cv", "adaptive"),
    "bictolerance": ("bic",),
}


def as_square_root(settings: Settings) -> Settings:
    if settings.selection == "adaptive":
        raise StataError(198, "selection(adaptive) may not be combined with sqrtlasso")
    return replace(settings, square_root=True)


def read_settings(options: Mapping[str, Any], selection: Mapping[str, Any], root: bool) -> Settings:
    """`selection` holds where the options have none of their own."""
    fields = {**(options.get("selection") or selection), **(options.get("grid") or {})}
    settings = as_square_root(Settings(**fields)) if root else Settings(**fields)
    for name, methods in _METHODS_THAT_USE.items():
        if options.get(name) is not None and settings.selection not in methods:
            raise StataError(
                198, f"option {name}() not allowed with selection({settings.selection})"
            )
    if test := one_of(options, "tolerance", "dtolerance"):
        settings = replace(settings, tolerance=options[test], by_deviance=test == "dtolerance")
    given = {"stop": "stop", "cvtolerance": "cv_tolerance", "bictolerance": "bic_tolerance"}
    return replace(settings, **{given[n]: options[n] for n in given if options.get(n) is not None})


def apply_seed(workspace: Workspace, options: Mapping[str, Any]) -> None:
    if options["rseed"] is not None:
        workspace.random = RandomStream(options["rseed"])
