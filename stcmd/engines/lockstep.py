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
    """Asks for `design.squares(vectors, centres)`."""

    vectors: Array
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


def together(works: Sequence[Work[T]]) -> Work[list[T]]:
    """Several fits as one, whose requests are theirs merged."""
    results: dict[int, T] = {}
    waiting: dict[int, Any] = {}
    answers: dict[int, Any] = dict.fromkeys(range(len(works)))
    while True:
        for place in list(answers):
            try:
                request = works[place].send(answers.pop(place))
                while not isinstance(request, Cross | Squares):
                    yield request
                    request = next(works[place])
                waiting[place] = request
            except StopIteration as done:
                results[place] = done.value
        if not waiting:
            return [results[place] for place in range(len(works))]
        # Fits need different numbers of cross products, so serving those first regroups them.
        served = [p for p in waiting if isinstance(waiting[p], Cross)] or list(waiting)
        ends = np.cumsum([len(waiting[place].vectors) for place in served])
        answer = yield _merged([waiting.pop(place) for place in served])
        answers = dict(zip(served, np.split(answer, ends[:-1]), strict=True))


def _merged(requests: list[Any]) -> Cross | Squares:
    if len(requests) == 1:
        return requests[0]
    vectors = np.concatenate([request.vectors for request in requests])
    if isinstance(requests[0], Cross):
        return Cross(vectors)
    return Squares(vectors, np.concatenate([request.centres for request in requests]))


def run(design: Design, work: Work[T], monitor: Monitor | None = None) -> T:
    """Answer the work's requests until it is done."""
    monitor, answer = monitor or Monitor(), None
    while not monitor.cancelled.is_set():
        try:
            request = work.send(answer)
        except StopIteration as done:
            return done.value
        answer = None
        if isinstance(request, Cross):
            answer = design.cross(request.vectors)
        elif isinstance(request, Squares):
            answer = design.squares(request.vectors, request.centres)
        elif request is not None:
            monitor.advance()
        del request  # its vectors may be large
    raise CancelledError
