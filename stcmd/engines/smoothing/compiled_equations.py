"""normal_equations.py for compiled loops. On its own it is plain Python, which loads quicker."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.jit import allow_in_compiled, compiled
from stcmd.engines.smoothing.normal_equations import eliminate, solve_window

allow_in_compiled(eliminate, solve_window)


@compiled
def shift_sums(sums: Array, offset: float) -> None:
    """Turn each line's sums of u^j into sums of (u - offset)^j."""
    for line in range(len(sums)):
        for i in range(1, sums.shape[1]):
            for j in range(sums.shape[1] - 1, i - 1, -1):
                sums[line, j] -= offset * sums[line, j - 1]


@compiled
def solve_windows(
    moments: Array,
    offsets: Array,
    sizes: tuple[float, ...],
    frame: tuple[float, float, float],
    variances: bool,
    fits: Array,
    trusted: Array,
    start: int,
) -> None:
    """`solve_window` for the points from `start` on, whose moments are about a common centre."""
    unit, level, spread = frame
    count = (moments.shape[2] + 1) // 2
    work = np.empty((count + 2, count + 1))
    for i in range(len(offsets)):
        own = moments[i]
        shift_sums(own, offsets[i])
        solve_window(own, sizes, unit, level, spread, variances, work, fits, trusted, start + i)
