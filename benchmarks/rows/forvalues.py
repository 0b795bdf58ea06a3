from collections.abc import Iterator

from benchmarks.harness import Comparison, require_agreement, session, timed

TURNS = 100_000
_LOOP = f"""local total 0
forvalues i = 1/{TURNS} {{
    if mod(`i', 2) == 0 {{
        local total = `total' + `i'
    }}
}}"""


def _plain_loop() -> int:
    total = 0
    for i in range(1, TURNS + 1):
        if i % 2 == 0:
            total += i
    return total


def compare() -> Iterator[Comparison]:
    workspace = session({})
    seconds, _ = timed(lambda: workspace.interpreter.run_lines(_LOOP.splitlines()), repeats=3)
    peer_seconds, total = timed(_plain_loop)
    require_agreement(float(workspace.macros.locals["total"]), total, 0)
    work = f"forvalues with an if and a local; {TURNS:,} turns"
    remark = f"{TURNS / seconds:,.0f} turns per second"
    yield Comparison(work, seconds, "the same loop in plain Python", peer_seconds, remark)
