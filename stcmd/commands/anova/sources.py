"""The terms of the last anova, from e()."""

from itertools import count, takewhile

from stcmd.estimation.anova.table import Squares
from stcmd.language.results import Estimates


def stored_sources(e: Estimates) -> list[tuple[Squares, Squares | None]]:
    """Each term with its error term, or with None if it only serves as one."""
    numbers, names, found = e.scalars, e.macros, []
    for n in takewhile(lambda n: f"term_{n}" in names, count(1)):
        error = Squares("Residual", numbers["rss"], numbers["df_r"])
        if name := names.get(f"errorterm_{n}"):
            error = Squares(name, numbers[f"ssdenom_{n}"], numbers[f"dfdenom_{n}"])
        own = Squares(names[f"term_{n}"], numbers[f"ss_{n}"], numbers[f"df_{n}"])
        found.append((own, error if f"F_{n}" in numbers else None))
    return found
