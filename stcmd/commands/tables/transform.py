"""esttab's transform(): a function of the coefficients, with errors by the delta method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from stcmd.commands.tables.arguments import cut_at, words
from stcmd.commands.tables.coefficients import Coefficients, matching
from stcmd.data.missing import MISSING
from stcmd.language.declaration import Argument
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class Transform:
    names: list[str]  # none means all
    function: Callable[[float], float]
    derivative: Callable[[float], float]


def _read(text: str, workspace: Workspace) -> list[Transform]:
    def function(typed: str) -> Callable[[float], float]:
        return lambda x: (
            evaluate_number(workspace, typed.replace("@", f"({x!r})")) if x < MISSING else x
        )

    typed = words(text)
    if not typed or len(typed) % 3 == 1 or cut_at(text, ",")[1] is not None:
        raise ValueError("it takes [names] function derivative, as in exp(@) exp(@)")
    groups = [typed[i : i + 3] for i in range(0, len(typed), 3)]
    return [Transform(" ".join(g[:-2]).split(), function(g[-2]), function(g[-1])) for g in groups]


TRANSFORMS = Argument("[names] fx dfx ...", _read)


def transformed(model: Coefficients, transforms: Sequence[Transform]) -> Coefficients:
    """The first transform that names a coefficient applies. Tests stay those of e(b)."""
    changed = dict(model)
    for transform in reversed(transforms):
        for key, one in model.items():
            names = [
                n
                for n in transform.names
                if ":" not in n or fnmatchcase(one.equation, n.rpartition(":")[0])
            ]
            names = [name.rpartition(":")[2] or "*" for name in names]
            if transform.names and not matching([one.column], names, relax=True):
                continue
            low, high = sorted(map(transform.function, (one.ci_l, one.ci_u)))
            slope, b = transform.derivative(one.b), transform.function(one.b)
            se = abs(slope) * one.se if max(slope, one.se) < MISSING else MISSING
            others = {n: {"b": b, "se": se}.get(n, value) for n, value in one.others.items()}
            changed[key] = replace(one, b=b, se=se, ci_l=low, ci_u=high, others=others)
    return changed
