"""vce() and its older spellings, robust and cluster()."""

from collections.abc import Sequence
from dataclasses import dataclass

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import VARNAME, raw
from stcmd.language.parsing.words import abbreviates
from stcmd.language.sample import weight_kind

_REPLICATED = {"BOOTstrap": "bootstrap", "JACKknife": "jackknife", "JKNIFE": "jackknife"}
_NOT_BUILT = (*_REPLICATED, "opg", "hac")


@dataclass(frozen=True)
class Vce:
    kind: str  # the command's conventional kind, "robust", "cluster", "hc2" or "hc3"
    cluster: str = ""

    @property
    def robust(self) -> bool:
        return self.kind in ("robust", "cluster", "hc2", "hc3")

    @property
    def title(self) -> str:
        """e(vcetype), which stands above `std. err.`"""
        if self.kind.startswith("hc"):
            return f"Robust {self.kind.upper()}"
        return "Robust" if self.robust else ""


def variance_options(kinds: Sequence[str], replicated: bool = True) -> list[Option]:
    """`kinds` are the spellings that vce() takes besides `cluster`, the default first."""
    listed = ", ".join(kind.lower() for kind in kinds) + ", bootstrap, jackknife" * replicated
    options = [
        Option("vce", f"standard errors: {listed} or cluster clustvar", raw("vcetype")),
        Option("CLuster", "the same as vce(cluster clustvar)", VARNAME),
    ]
    older = [kind for kind in kinds if kind in ("Robust", "hc2", "hc3")]
    return options + [Option(kind, f"the same as vce({kind.lower()})") for kind in older]


def replication_method(call: Call) -> str:
    """The method, if vce() asks for the bootstrap or the jackknife."""
    word = (call.options.get("vce") or "").replace(",", " ").partition(" ")[0]
    return next((name for spelling, name in _REPLICATED.items() if abbreviates(word, spelling)), "")


def read_vce(call: Call, kinds: Sequence[str]) -> Vce:
    """The variance asked for. Sampling weights imply a robust one."""
    options, conventional = call.options, Vce(kinds[0].lower())
    asked = {Vce(kind) for kind in ("robust", "hc2", "hc3") if options.get(kind)}
    if options["cluster"]:
        asked.add(Vce("cluster", options["cluster"]))
    if options["vce"] is not None:
        asked.add(_parse(call, options["vce"], kinds))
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


def _parse(call: Call, text: str, kinds: Sequence[str]) -> Vce:
    word, *rest = text.split() or [""]
    if abbreviates(word, "CLuster"):
        if len(rest) != 1:
            hint = "give one variable; `egen newvar = group(a b)` numbers the cells of two"
            raise StataError(198, "invalid vce(cluster) option", hint, text)
        return Vce("cluster", VARNAME.read(rest[0], call.workspace))
    for kind in kinds:
        if abbreviates(word, kind) and not rest:
            return Vce(kind.lower())
    hint = "it takes " + ", ".join(kind.lower() for kind in kinds) + " or cluster clustvar"
    if any(abbreviates(word.rstrip(","), kind) for kind in _NOT_BUILT):
        raise StataError(198, f"vce({word.rstrip(',')}) is not supported by stcmd", hint, word)
    raise StataError(198, f"vcetype '{text}' not allowed", hint, text)
