"""The lines above a table of margins that say what was held where."""

from collections.abc import Sequence

import numpy as np

from stcmd.commands.margins.scenes import AT, PREDICT
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.estimation.margins.at import Generated, Scenario
from stcmd.estimation.margins.cells import Scene
from stcmd.estimation.margins.covariates import Covariates


def at_legend(scenes: Sequence[Scene], scenarios: Sequence[Scenario]) -> list[str]:
    entries: list[tuple[str, str, str, str]] = []  # the lead, a name, its value and a remark
    seen = set()
    for scene in scenes:
        number = scene.key.get(AT, 1)
        scenario = scenarios[number - 1]
        groups = [f"{v}.{name}" for name, v in scene.key.items() if name not in (AT, PREDICT)]
        group = "#".join(groups) * any(isinstance(rule, str) for rule in scenario.values())
        if (number, group) in seen or (not scenario and len(scenarios) == 1):
            continue
        seen.add((number, group))
        lead = f"{number}._at: " if len(scenarios) > 1 else "At: "
        lines = [(group, "", "")] * bool(group) + _held(scene, scenario)
        for i, line in enumerate(lines or [("(asobserved)", "", "")]):
            entries.append(("" if i else lead, *line))
    lead_width = max((len(entry[0]) for entry in entries), default=0)
    name_width, value_width = (max((len(e[i]) for e in entries if e[2]), default=0) for i in (1, 2))
    return [
        f"{lead:<{lead_width}}{name:<{name_width}}"
        + (f" = {value:>{value_width}}" if value else "")
        + remark
        for lead, name, value, remark in entries
    ]


def _held(scene: Scene, scenario: Scenario) -> list[tuple[str, str, str]]:
    lines, setting = [], scene.setting
    for name, rule in scenario.items():
        if isinstance(rule, Generated):
            lines.append((name, rule.expression, ""))
        elif rule == "asbalanced":
            lines.append((name, "", "   (asbalanced)"))
        elif name in setting.shares:
            shares = setting.shares[name].items()
            lines += [(f"{level}.{name}", general(share), " (mean)") for level, share in shares]
        else:
            remark = f" ({rule})" if isinstance(rule, str) else ""
            lines.append((name, general(float(setting.values[name])), remark))
    return lines


def at_matrix(scenes: Sequence[Scene], covariates: Covariates) -> Matrix:
    """r(at): a row for each scenario, and missing where a variable is not at one value."""
    settings = {scene.key.get(AT, 1): scene.setting for scene in reversed(scenes)}
    rows = [
        [
            np.nan if np.ndim(value := setting.values.get(name, np.nan)) else float(value)
            for name in covariates.levels
        ]
        or [np.nan]
        for _, setting in sorted(settings.items())
    ]
    return Matrix.of(
        rows, [f"{number}._at" for number in sorted(settings)], list(covariates.levels)
    )
