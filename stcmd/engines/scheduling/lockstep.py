"""Running many fits side by side, so that one pass over the design serves them all.

A fit is written as a plain sequential generator. Where it needs a pass over the design it yields
requests, and is resumed with the answers once the other fits have made theirs.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import Any, TypeAlias, TypeVar

from stcmd.engines.design import Design
from stcmd.engines.scheduling.passes import Product, Squares, answers

T = TypeVar("T")


class Finished:
    """Reports one step of progress."""


# A list of requests gets a list of answers. None asks for nothing; it is a point at which the work
# can be cancelled.
Request: TypeAlias = list[Product | Squares] | Finished | None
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
    replies: dict[int, Any] = dict.fromkeys(range(len(works)))
    while True:
        for place in list(replies):
            try:
                request = works[place].send(replies.pop(place))
                while not isinstance(request, list):
                    yield request
                    request = next(works[place])
                waiting[place] = request
            except StopIteration as done:
                results[place] = done.value
        if not waiting:
            return [results[place] for place in range(len(works))]
        given = iter((yield [request for requests in waiting.values() for request in requests]))
        replies = {place: [next(given) for _ in waiting.pop(place)] for place in list(waiting)}


def run(design: Design, work: Work[T], monitor: Monitor | None = None) -> T:
    """Answer the work's requests until it is done."""
    monitor, answer = monitor or Monitor(), None
    while not monitor.cancelled.is_set():
        try:
            request = work.send(answer)
        except StopIteration as done:
            return done.value
        answer = answers(design, request) if isinstance(request, list) else None
        if isinstance(request, Finished):
            monitor.advance()
    raise CancelledError
