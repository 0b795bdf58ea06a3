"""Run the benchmarks that are named, or all, and print a Markdown table."""

import argparse
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Comparison, Growth


def main() -> None:
    known = sorted(path.stem for path in Path(__file__).with_name("rows").glob("[a-z]*.py"))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="any of " + ", ".join(known))
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error("unknown: " + ", ".join(sorted(unknown)))
    growths = []
    print("| Work | stcmd | Peer | Peer's time | Ratio | |\n|---|--:|---|--:|--:|---|")
    for name in names:
        for row in import_module(f"benchmarks.rows.{name}").compare():
            if isinstance(row, Growth):
                growths.append(row)
            else:
                print(_comparison_line(row), flush=True)
    if growths:
        print("\n| Work | Time | On a tenth of the rows | Factor | |\n|---|--:|--:|--:|---|")
    for row in growths:
        factor = row.seconds / row.tenth_seconds
        cells = f"{row.seconds:.3g} s | {row.tenth_seconds:.3g} s | {factor:.1f}"
        print(f"| {row.work} | {cells} | {row.remark} |")


def _comparison_line(row: Comparison) -> str:
    ratio = row.peer_seconds / row.seconds
    cells = f"{row.seconds:.3g} s | {row.peer} | {row.peer_seconds:.3g} s | {ratio:.3g}"
    return f"| {row.work} | {cells} | {row.remark} |"


main()
