"""The note that a lambda was chosen only because the grid ended there."""

from collections.abc import Iterator, Mapping, Sequence

from stcmd.engines.lasso.model import LassoFit
from stcmd.language.advice import Advice


def grid_advice(fits: Mapping[str, Sequence[LassoFit]]) -> Iterator[Advice]:
    """`fits` are by outcome. The other edge is harmless: no larger lambda could select less."""
    names = [
        name
        for name, own in fits.items()
        if any(fit.at_end_of_grid and fit.criterion != "user" for fit in own)
    ]
    if names:
        yield Advice(
            "grid_edge",
            f"The lambda selected for {', '.join(names)} is the smallest of its grid, so a better "
            "one may lie beyond it. A smaller ratio() or min() in grid() extends the search.",
        )
