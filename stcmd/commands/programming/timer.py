"""timer."""

from dataclasses import dataclass, field
from time import perf_counter

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_EXAMPLES = ["timer clear\ntimer on 1\nsysuse auto\ntimer off 1\ntimer list"]


@dataclass
class Timers:
    started: dict[int, float] = field(default_factory=dict)
    laps: dict[int, list[float]] = field(default_factory=dict)


def _number(call: Call) -> int:
    text = call.arguments.body
    if not text.isdecimal() or not 1 <= int(text) <= 100:
        raise StataError(198, "invalid syntax", "timers are numbered 1 to 100")
    return int(text)


def _numbers(call: Call) -> list[int]:
    return [_number(call)] if call.arguments.body else list(range(1, 101))


@command("timer on", "Start a timer", usage="#", examples=_EXAMPLES)
def timer_on(workspace: Workspace, call: Call) -> None:
    workspace.state(Timers).started.setdefault(_number(call), perf_counter())


@command("timer off", "Stop a timer", usage="#", examples=_EXAMPLES)
def timer_off(workspace: Workspace, call: Call) -> None:
    timers, number = workspace.state(Timers), _number(call)
    if number in timers.started:
        timers.laps.setdefault(number, []).append(perf_counter() - timers.started.pop(number))


@command("timer clear", "Reset one timer, or all", usage="[#]", examples=_EXAMPLES)
def timer_clear(workspace: Workspace, call: Call) -> None:
    timers = workspace.state(Timers)
    for number in _numbers(call):
        timers.started.pop(number, None)
        timers.laps.pop(number, None)


@command(
    "timer list",
    "Show one timer, or all",
    usage="[#]",
    stores={"r(t#)": "seconds on timer #", "r(nt#)": "times that it was stopped"},
    examples=_EXAMPLES,
)
def timer_list(workspace: Workspace, call: Call) -> None:
    stored: dict[str, float] = {}
    for number in _numbers(call):
        if laps := workspace.state(Timers).laps.get(number):
            total, count = sum(laps), len(laps)
            figures = f"{total:10.2f} / {count:8d} = {total / count:12.4f}"
            workspace.out.line(f"{number:4d}: ", result(figures))
            stored |= {f"t{number}": total, f"nt{number}": count}
    workspace.r = Results(stored)
