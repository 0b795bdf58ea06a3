"""Calling the rdrobust package of Calonico, Cattaneo, Farrell and Titiunik.

It is under the GPL and is an optional extra. Only its documented interface is used.
"""

import io
import warnings
from collections.abc import Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any

import numpy as np

from stcmd.data.grouping import level_codes
from stcmd.errors import StataError, needs_package, no_observations, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option, Syntax, Varlist
from stcmd.language.parsing.numlists import NumlistRule
from stcmd.language.parsing.options import VARLIST, VARNAME, choice, integer, raw, real
from stcmd.language.results import Estimates, Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace

SYNTAX: Syntax = {
    "usage": "depvar runvar",
    "varlist": Varlist(2, 2, numeric=True),
    "qualifiers": "if in",
}
NEEDS_EXTRA = "It calls the authors' package rdrobust (GPL), which comes with the extra `rd`."


def sides(bounds: str = ">0", whole: bool = False) -> Argument[list[float]]:
    """One number for both sides of the cutoff, or one for each."""

    def read(text: str, workspace: Workspace) -> list[float]:
        values = (NumlistRule(most=2, bounds=bounds, integer=whole).read(text) * 2)[:2]
        return [int(value) for value in values] if whole else values

    return Argument("# [#]", read)


_SWITCH = Argument(
    "on|off", lambda text, workspace: choice("on", "off").read(text, workspace) == "on"
)
COMMON = [
    Option("c", "the cutoff", real(), 0.0),
    Option("p", "the degree of the polynomial", integer(0, 20)),
    Option("kernel", "the kernel", choice("TRIangular", "EPAnechnikov", "UNIform")),
    Option("covs", "covariates", VARLIST),
    Option("covs_drop", "drop collinear covariates; the default is on", _SWITCH),
    Option("weights", "multiply the kernel by this variable", VARNAME),
    Option(
        "masspoints", "what to do about repeated values of runvar", choice("adjust", "check", "off")
    ),
]
_SELECTORS = [
    kind + way for kind in ("mse", "cer") for way in ("rd", "two", "sum", "comb1", "comb2")
]
LOCAL = [
    *COMMON,
    Option("q", "the degree of the bias correction; the default is p + 1", integer(1, 20)),
    Option("deriv", "the derivative whose jump is estimated; 1 for a kink", integer(0, 20)),
    Option("fuzzy", "the treatment, in a fuzzy design", raw("varname [sharpbw]")),
    Option("bwselect", "how the bandwidth is chosen; the default is mserd", choice(*_SELECTORS)),
    Option("vce", "nn [#], hc0 to hc3, or cluster, cr1, cr2 or cr3 and a variable", raw("vcetype")),
    Option("scaleregul", "the weight of the selector's regularisation; the default is 1", real(0)),
    Option("bwcheck", "the fewest distinct values that a bandwidth covers", integer(1)),
    Option("bwrestrict", "keep bandwidths within the range of runvar; the default is on", _SWITCH),
    Option("stdvars", "standardise before choosing the bandwidth; the default is on", _SWITCH),
]
_PASSED = """c p q deriv kernel covs_drop masspoints bwselect scaleregul bwcheck bwrestrict stdvars
h b rho scalepar nbins binselect scale support"""


@dataclass(frozen=True)
class Design:
    """The sample, and the arguments of the package's functions."""

    call: Call
    sample: Sample
    arguments: Mapping[str, Any]
    variables: Mapping[str, str]  # those of fuzzy(), weights() and vce(), by argument

    @staticmethod
    def of(call: Call) -> "Design":
        data, options = call.workspace.data, call.options
        arguments = {key: options[key] for key in _PASSED.split() if options.get(key) is not None}
        variables = dict(zip("yx", call.varlist, strict=True))
        if options["weights"]:
            variables["weights"] = options["weights"]
        if words := (options.get("fuzzy") or "").split():
            if words[1:] not in ([], ["sharpbw"]):
                raise StataError(198, "option fuzzy() incorrectly specified")
            variables["fuzzy"], arguments["sharpbw"] = data[words[0]].name, len(words) > 1
        match (options.get("vce") or "").split():
            case []:
                pass
            case ["nn" | "hc0" | "hc1" | "hc2" | "hc3" as kind]:
                arguments["vce"] = kind
            case ["nn", count] if count.isdecimal() and int(count):
                arguments["nnmatch"] = int(count)
            case ["cluster" | "cr1" | "cr2" | "cr3" as kind, name]:
                arguments["vce"], variables["cluster"] = (
                    kind.replace("cluster", "cr1"),
                    data[name].name,
                )
            case _:
                hint = "it takes nn [#], hc0 to hc3, or cluster, cr1, cr2 or cr3 and a variable"
                raise StataError(198, f"vcetype '{options['vce']}' not allowed", hint)
        covariates = options["covs"] or []
        for name in [*covariates, *(name for key, name in variables.items() if key != "cluster")]:
            if data[name].is_string:
                raise type_mismatch(data[name].why_not_numeric())
        sample = call.sample([*variables.values(), *covariates])
        if not sample.count:
            raise no_observations()
        for key, name in variables.items():
            own = data[name]
            arguments[key] = (
                level_codes(own, sample.rows)[1]
                if key == "cluster"
                else own.doubles(sample.rows).copy()
            )
        if covariates:
            arguments["covs"] = np.column_stack(
                [data[name].doubles(sample.rows) for name in covariates]
            )
        if np.min(arguments.get("weights", 0)) < 0:
            raise StataError(402, "negative weights encountered")
        if not arguments["x"].min() < arguments["c"] < arguments["x"].max():
            raise StataError(125, f"c() should be set within the range of {variables['x']}")
        return Design(call, sample, arguments, variables)

    def run(self, function: str, **more: Any) -> Any:
        """What the package prints or warns of becomes notes."""
        try:
            import rdrobust
        except ImportError:
            raise needs_package(function, "rdrobust") from None
        with (
            redirect_stdout(io.StringIO()) as printed,
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", UserWarning)
            try:
                found = getattr(rdrobust, function)(**self.arguments, **more)
            except MemoryError:
                raise
            except Exception as error:  # the package raises plain Exception for bad input
                hint = "each side of the cutoff needs enough distinct values within the bandwidth"
                raise StataError(498, f"{function} failed: {error}", hint) from None
        for text in dict.fromkeys(
            [*printed.getvalue().splitlines(), *(str(w.message) for w in caught)]
        ):
            if text.strip():
                self.call.workspace.out.note(text.strip())
        return found

    def post(self, found: Any, stored: Mapping[str, Stored], **more: Any) -> None:
        call, variables = self.call, self.variables
        common: dict[str, Stored] = {
            "N": sum(found.N),
            **by_side("N", found.N),
            "c": found.c,
            "p": found.p,
        }
        common |= {"cmd": call.command.name, "cmdline": call.line, "kernel": found.kernel}
        common |= {
            "depvar": variables["y"],
            "outcomevar": variables["y"],
            "runningvar": variables["x"],
        }
        common |= {
            "covs": " ".join(call.options["covs"] or []),
            "clustvar": variables.get("cluster", ""),
        }
        marker = call.workspace.data.mark(self.sample.mask)
        call.workspace.e = Estimates({**common, **stored}, sample=marker, **more)


def by_side(name: str, pair: Any) -> dict[str, Stored]:
    return dict(zip((f"{name}_l", f"{name}_r"), np.ravel(pair).astype(float).tolist(), strict=True))
