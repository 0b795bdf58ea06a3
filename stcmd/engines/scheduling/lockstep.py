"""Running many fits side by side, so that one pass over the design serves them all.

A fit is written as a plain sequential generator. Where it needs a pass over the design it yields
requests, and is resumed with the answers once the other fits have made theirs.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import Any, TypeAlias, TypeVar

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design, Product

T = TypeVar("T")


@dataclass(frozen=True)
class Squares:
    """Asks for one row of `design.squares`."""

    weights: Array
    centres: Array


class Finished:
    """Reports one step of progress."""


# A list of requests of one kind gets a list of answers. None asks for nothing; it is a point at
# which the work can be cancelled.
Request: TypeAlias = list[Product] | list[Squares] | Finished | None
Work: TypeAlias = Generator[Request, Any, T]


class CancelledError(Exception):
    pass


@dataclass(frozen=True)
class Monitor:
    advance: Callable[[], None] = lambda: None
    cancelled: Event = field(default_factory=Event)


def together(works: Sequence[Work[T]]) -> Work[list[T]]:
    """Several fits as one, whose requests are theirs joined."""
    results: dict[int, T] = {}
    waiting: dict[int, list[Any]] = {}
    answers: dict[int, Any] = dict.fromkeys(range(len(works)))
    while True:
        for place in list(answers):
            try:
                request = works[place].send(answers.pop(place))
                while not isinstance(request, list):
                    yield request
                    request = next(works[place])
                waiting[place] = request
            except StopIteration as done:
                results[place] = done.value
        if not waiting:
            return [results[place] for place in range(len(works))]
        # Fits need different numbers of products, so serving those first regroups them.
        served = [p for p in waiting if isinstance(waiting[p][0], Product)] or list(waiting)
        given = iter((yield [request for place in served for request in waiting[place]]))
        answers = {place: [next(given) for _ in waiting.pop(place)] for place in served}


def run(design: Design, work: Work[T], monitor: Monitor | None = None) -> T:
    """Answer the work's requests until it is done."""
    monitor, answer = monitor or Monitor(), None
    while not monitor.cancelled.is_set():
        try:
            request = work.send(answer)
        except StopIteration as done:
            return done.value
        answer = _answers(design, request) if isinstance(request, list) else None
        if isinstance(request, Finished):
            monitor.advance()
    raise CancelledError


def _answers(design: Design, requests: list[Any]) -> list[Array]:
    if isinstance(requests[0], Product):
        return design.products(requests)
    weights, centres = [r.weights for r in requests], [r.centres for r in requests]
    return list(design.squares(np.array(weights), np.array(centres)))
