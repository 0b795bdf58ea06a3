"""vce() and its older spellings, robust and cluster()."""

from collections.abc import Sequence
from dataclasses import dataclass

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.options import VARNAME, raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import abbreviates
from stcmd.language.sample import weight_kind
from stcmd.language.workspace import Workspace

_REPLICATED = {"BOOTstrap": "bootstrap", "JACKknife": "jackknife", "JKNIFE": "jackknife"}
_NOT_BUILT = (*_REPLICATED, "opg", "hac")
_MOST_CLUSTER_VARIABLES = 10
KERNELS = {
    "BArtlett": "bartlett",
    "NWest": "bartlett",
    "PArzen": "parzen",
    "GAllant": "parzen",
    "QUadraticspectral": "quadraticspectral",
    "qs": "quadraticspectral",
    "ANdrews": "quadraticspectral",
}


@dataclass(frozen=True)
class Vce:
    kind: str  # the command's conventional kind, "robust", "cluster", "hc2", "hc3" or "hac"
    cluster: str = ""  # one variable, or several; `a#b` stands for the cells of two
    kernel: str = ""  # of "hac"
    lags: int | None = None  # by default, all but the last
    fewest_clusters: bool = False  # G / (G - 1) is that of the fewest clusters in every term

    @property
    def cluster_variables(self) -> list[str]:
        return self.cluster.replace("#", " ").split()

    @property
    def robust(self) -> bool:
        return self.kind in ("robust", "cluster", "hc2", "hc3", "hac")

    @property
    def title(self) -> str:
        """e(vcetype), which stands above `std. err.`"""
        if self.kind.startswith("hc"):
            return f"Robust {self.kind.upper()}"
        return "HAC" if self.kind == "hac" else "Robust" * self.robust


def _cluster_list(text: str, workspace: Workspace) -> str:
    names: list[str] = []
    for word in text.split():
        parts = [parse_varlist(part.removeprefix("i."), workspace.data) for part in word.split("#")]
        names += parts[0] if len(parts) == 1 else ["#".join(name for p in parts for name in p)]
    if not 1 <= len(set(names)) <= _MOST_CLUSTER_VARIABLES:
        hint = f"give 1 to {_MOST_CLUSTER_VARIABLES} variables"
        raise StataError(198, "invalid vce(cluster) option", hint, text)
    return " ".join(dict.fromkeys(names))


CLUSTER_LIST = Argument("clustvars", _cluster_list)


def variance_options(
    kinds: Sequence[str], replicated: bool = True, multiway: bool = False
) -> list[Option]:
    """`kinds` are the spellings that vce() takes besides `cluster`, the default first."""
    listed = ", ".join(kind.lower() for kind in kinds) + ", bootstrap, jackknife" * replicated
    options = [
        Option(
            "vce", f"standard errors: {listed} or cluster clustvar{'s' * multiway}", raw("vcetype")
        ),
        Option(
            "CLuster", "the same as vce(cluster clustvar)", CLUSTER_LIST if multiway else VARNAME
        ),
    ]
    older = [kind for kind in kinds if kind in ("Robust", "hc2", "hc3")]
    return options + [Option(kind, f"the same as vce({kind.lower()})") for kind in older]


def replication_method(call: Call) -> str:
    """The method, if vce() asks for the bootstrap or the jackknife."""
    word = str(call.options.get("vce") or "").replace(",", " ").partition(" ")[0]
    return next((name for spelling, name in _REPLICATED.items() if abbreviates(word, spelling)), "")


def read_vce(call: Call, kinds: Sequence[str]) -> Vce:
    """The variance asked for. Sampling weights imply a robust one."""
    options, conventional = call.options, Vce(kinds[0].lower())
    asked = {Vce(kind) for kind in ("robust", "hc2", "hc3") if options.get(kind)}
    if options["cluster"]:
        asked.add(Vce("cluster", options["cluster"]))
    if options["vce"] is not None:
        asked.add(parse_vce(call, options["vce"], kinds))
    if any(vce.robust and vce.kind != "robust" for vce in asked):
        asked.discard(Vce("robust"))
    if len(asked) > 1:
        named = " and ".join(sorted(f"vce({f'{v.kind} {v.cluster}'.strip()})" for v in asked))
        raise StataError(198, f"options {named} may not be combined")
    weight = call.arguments.weight
    if weight and weight_kind(weight[0], call.command.weights) == "pweight" and "Robust" in kinds:
        if conventional in asked:
            raise StataError(198, f"option vce({conventional.kind}) not allowed with pweights")
        conventional = Vce("robust")
    return asked.pop() if asked else conventional


def parse_vce(call: Call, text: str, kinds: Sequence[str]) -> Vce:
    word, *rest = text.split() or [""]
    if abbreviates(word, "CLuster"):
        if any(option.argument is CLUSTER_LIST for option in call.command.options):
            return Vce("cluster", _cluster_list(" ".join(rest), call.workspace))
        if len(rest) != 1:
            hint = "give one variable; `egen newvar = group(a b)` numbers the cells of two"
            raise StataError(198, "invalid vce(cluster) option", hint, text)
        return Vce("cluster", VARNAME.read(rest[0], call.workspace))
    if word == "hac" and word in kinds:
        return _autocorrelated(rest)
    for kind in kinds:
        if abbreviates(word, kind) and not rest:
            return Vce(kind.lower())
    hint = "it takes " + ", ".join(kind.lower() for kind in kinds) + " or cluster clustvar"
    if any(abbreviates(word.rstrip(","), kind) for kind in _NOT_BUILT):
        raise StataError(198, f"vce({word.rstrip(',')}) is not supported by stcmd", hint, word)
    raise StataError(198, f"vcetype '{text}' not allowed", hint, text)


def kernel_named(word: str) -> str:
    for spelling, name in KERNELS.items():
        if abbreviates(word.lower(), spelling):
            return name
    hint = "the kernels are bartlett, parzen and quadraticspectral"
    raise StataError(198, f"kernel {word} not allowed", hint, word)


def _autocorrelated(words: Sequence[str]) -> Vce:
    if len(words) not in (1, 2) or not all(word.isdecimal() for word in words[1:]):
        hint = "give a kernel and a number of lags, as in hac bartlett 4; `opt` is not built"
        raise StataError(198, "invalid HAC specification", hint)
    return Vce("hac", kernel=kernel_named(words[0]), lags=int(words[1]) if words[1:] else None)
