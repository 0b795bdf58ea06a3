"""Running many fits side by side, so that one pass over the design serves them all.

A fit is written as a plain sequential generator. Where it needs a pass over the design it yields
a request, and is resumed with the answer once the other fits have asked for theirs.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import Any, TypeAlias, TypeVar

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design

T = TypeVar("T")


@dataclass(frozen=True)
class Cross:
    """Asks for `design.cross(vectors)`."""

    vectors: Array


@dataclass(frozen=True)
class Squares:
    """Asks for one row of `design.squares`."""

    weights: Array
    centres: Array


class Finished:
    """Reports one step of progress."""


# Yielding None asks for nothing; it is a point at which the work can be cancelled.
Request: TypeAlias = Cross | Squares | Finished | None
Work: TypeAlias = Generator[Request, Any, T]


class CancelledError(Exception):
    pass


@dataclass(frozen=True)
class Monitor:
    advance: Callable[[], None] = lambda: None
    cancelled: Event = field(default_factory=Event)


def run_together(design: Design, works: Sequence[Work[T]], monitor: Monitor) -> list[T]:
    results: dict[int, T] = {}
    waiting: dict[int, Any] = {}

    def resume(place: int, answer: Any) -> None:
        try:
            request = works[place].send(answer)
            while not isinstance(request, Cross | Squares) and not monitor.cancelled.is_set():
                if request is not None:
                    monitor.advance()
                request = next(works[place])
            waiting[place] = request
        except StopIteration as done:
            waiting.pop(place, None)
            results[place] = done.value
        if monitor.cancelled.is_set():
            raise CancelledError

    for place in range(len(works)):
        resume(place, None)
    while waiting:
        # Fits need different numbers of cross products, so serving those first regroups them.
        served = [p for p in waiting if isinstance(waiting[p], Cross)] or list(waiting)
        answers = _answers(design, [waiting.pop(place) for place in served])
        for place, answer in zip(served, answers, strict=True):
            resume(place, answer)
    return [results[place] for place in range(len(works))]


def run_alone(design: Design, work: Work[T]) -> T:
    return run_together(design, [work], Monitor())[0]


def _answers(design: Design, requests: list[Any]) -> list[Array]:
    if isinstance(requests[0], Squares):
        weights, centres = [r.weights for r in requests], [r.centres for r in requests]
        return list(design.squares(np.array(weights), np.array(centres)))
    if len(requests) == 1:
        return [design.cross(requests[0].vectors)]
    products = design.cross(np.concatenate([request.vectors for request in requests]))
    return np.split(products, np.cumsum([len(request.vectors) for request in requests[:-1]]))
