"""The sizes of two groups."""

from collections.abc import Callable

from stcmd.commands.power.study import POSITIVE, Study, too_small
from stcmd.engines.descriptive.power import solve_rising
from stcmd.errors import StataError
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.options import choice
from stcmd.language.workspace import Workspace


def _read_group(text: str, workspace: Workspace) -> str:
    return choice("n1", "n2").read(text.lower(), workspace)


_COMPUTE = Option("COMPute", "solve for this size, given the other", Argument("N1|N2", _read_group))
GROUP_SIZES = [
    Option("n1", "the size of the control group", POSITIVE),
    Option("n2", "the size of the experimental group", POSITIVE),
    Option("NRATio", "N2/N1; the default is 1", POSITIVE),
    _COMPUTE,
]
Pair = tuple[float, float]


def given_sizes(study: Study) -> Pair | None:
    given, wanted = study.given, study.call[_COMPUTE]
    n, n1, n2, ratio = (given.get(name) for name in ("n", "n1", "n2", "nratio"))
    if wanted:
        other = "n2" if wanted == "n1" else "n1"
        if other not in given or n or ratio or wanted in given:
            raise StataError(
                198, f"option compute({wanted.upper()}) takes {other}() and no other size"
            )
        return None
    if sum(each is not None for each in (n, n1, n2, ratio)) > 2:
        raise StataError(198, "at most two of n(), n1(), n2() and nratio() may be specified")
    ratio = ratio or 1
    if n1:
        return n1, n2 or (n - n1 if n else study.rounded_up(n1 * ratio))
    if n2:
        return n - n2 if n else study.rounded_up(n2 / ratio), n2
    if n:
        return study.rounded_down(n / (1 + ratio)), study.rounded_down(n * ratio / (1 + ratio))
    return None


def needed_sizes(study: Study, power_at: Callable[[float, float], float], least: float) -> Pair:
    given, wanted = study.given, study.call[_COMPUTE]

    def solve(function: Callable[[float], float], start: float = least) -> float:
        return study.rounded_up(solve_rising(function, study.power, start))

    if wanted and given["n2" if wanted == "n1" else "n1"] < least:
        raise too_small()
    if wanted == "n1":
        return solve(lambda n1: power_at(n1, given["n2"])), given["n2"]
    if wanted == "n2":
        return given["n1"], solve(lambda n2: power_at(given["n1"], n2))
    ratio = given.get("nratio", 1)
    n1 = solve(lambda n1: power_at(n1, n1 * ratio), least / min(ratio, 1))
    return n1, study.rounded_up(n1 * ratio)


def named_sizes(study: Study, pair: Pair) -> tuple[dict[str, float], dict[str, float]]:
    """Those to show, and those only to store."""
    ratio = study.given.get("nratio", pair[1] / pair[0])
    shown = {"N": study.given.get("n", sum(pair)), "N1": pair[0], "N2": pair[1]}
    if "nratio" in study.given:
        shown["nratio"] = ratio
    return shown, {"nratio": ratio, "nratio_a": pair[1] / pair[0], "N_a": sum(pair)}


def solved_sizes(study: Study) -> tuple[str, ...]:
    wanted = study.call[_COMPUTE]
    return (wanted.upper(), "N") if wanted else ("N", "N1", "N2")
