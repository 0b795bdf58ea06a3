"""Time commands at two sizes, ten times apart, in rows, in variables and in groups.

Prints those whose time grows more than 15 times. Words on the command line choose the commands
that contain them, and print them all.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.harness import session
from stcmd.arrays import Array
from stcmd.language.expressions.syntax_tree import parse_expression
from stcmd.language.parsing import varlists
from stcmd.language.parsing.arguments import parse_arguments

MOST_GROWTH = 15
_TOO_QUICK_TO_TELL = 0.02  # seconds


def _panel(rows: int, groups: int) -> dict[str, Array]:
    """A balanced panel of `g` and `t`, shuffled."""
    random = np.random.default_rng(1)
    row = random.permutation(rows)
    x, z, noise = random.normal(size=(3, rows))
    names = np.array([f"unit {i}" for i in range(groups)], dtype=object)
    return {
        "id": row, "g": row % groups, "t": row // groups, "k": random.integers(5, size=rows),
        "x": x + z, "z": z, "y": x + noise, "d": x + noise > 0, "w": random.integers(1, 9, rows),
        "m": np.where(noise > 1, np.nan, x), "s": names[row % groups],
        "digits": row.astype(str),
    }  # fmt: skip


def _wide(count: int) -> dict[str, Array]:
    values = np.random.default_rng(1).integers(9, size=(count, 50))
    return {"id": np.arange(50), "g": np.arange(50) % 5} | {
        f"v{i}": column for i, column in enumerate(values, 1)
    }


DIRECTIONS: dict[str, tuple[int, Callable[[int], dict[str, Array]]]] = {
    "rows": (20_000, lambda rows: _panel(rows, 20)),
    "lines": (300, lambda rows: _panel(rows, rows // 10)),  # where each row or group is slow work
    "variables": (300, _wide),
    "groups": (1_000, lambda groups: _panel(5 * groups, groups)),
}


def _cases() -> Iterator[tuple[str, list[str]]]:
    """Each direction with its lines. In a line `;` parts commands, and only the last is timed."""
    for section in Path(__file__).with_name("growth.txt").read_text().split("\n[")[1:]:
        heading, *lines = section.strip().splitlines()
        for direction in heading.removesuffix("]").split():
            yield direction, lines


def _seconds(columns: dict[str, Array], line: str) -> float:
    """The least processor time of two runs, which other work on the machine disturbs little."""
    seconds = []
    *before, timed = (command.replace("|", "\n").splitlines() for command in line.split("; "))
    workspace = session(columns)
    workspace.interpreter.run_lines(["set graphics off", *(c for lines in before for c in lines)])
    start = workspace.data
    while len(seconds) < 2 and sum(seconds) < 2:
        workspace.data = start.copy()
        for cached in (parse_arguments, parse_expression, varlists._tree):
            cached.cache_clear()  # only the smaller loop would fit
        began = time.process_time()
        workspace.interpreter.run_lines(timed)
        seconds.append(time.process_time() - began)
    workspace.close()
    return min(seconds)


def main() -> None:
    words, count = sys.argv[1:], 0
    print("| Command | Ten times the | Time | On a tenth | Factor |\n|---|---|--:|--:|--:|")
    for direction, lines in _cases():
        size, make = DIRECTIONS[direction]
        small, large = make(size), make(10 * size)
        for line in lines:
            if words and not any(word in line or word == direction for word in words):
                continue
            count += 1
            tenth, whole = _seconds(small, line), _seconds(large, line)
            if words or whole > max(MOST_GROWTH * tenth, _TOO_QUICK_TO_TELL):
                cells = f"{direction} | {whole:.3g} s | {tenth:.3g} s | {whole / tenth:.1f}"
                print(f"| `{line.replace('|', ' ')}` | {cells} |", flush=True)
    print(f"\n{count} pairs timed")


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder), threadpool_limits(1):
        main()
