"""Spreading independent fits over the workers of a Dask scheduler."""

import logging
import pkgutil
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from stcmd import __version__
from stcmd.cores import blas_threads
from stcmd.engines.scheduling.lockstep import Monitor, Work
from stcmd.engines.scheduling.parallel import (
    Report,
    Shared,
    batches,
    ignore,
    run_batch,
)
from stcmd.errors import StataError, needs_package

T = TypeVar("T")
_CONNECT_SECONDS = 3
_SECONDS_WITHOUT_WORKERS = 30
_RESENDS = 5


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise needs_package("a cluster", "distributed") from None
    if not address:
        raise StataError(198, "invalid syntax", "give an address such as tcp://host:8786, or off")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StataError(
            677, f"could not connect to a scheduler at {address}", str(error)
        ) from None


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client that logs no traceback when the scheduler goes: `Cluster` reports that."""
    client, logger = connect(address), logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with client:
            yield client
    finally:
        logger.setLevel(level)


class Cluster:
    """Sends the shared data once, and again only if they are lost.

    Dask drops spare copies, so a worker that dies may take the only one with it.
    """

    def __init__(self, client: Any, advance: Callable[[], None]) -> None:
        self._client, self._advance = client, advance
        self._sent: tuple[Shared, Any] | None = None

    def map(
        self,
        work: Callable[[Any, Any], Work[T]],
        shared: Shared,
        tasks: Sequence[Any],
        at_once: int,
        report: Report = ignore,
    ) -> list[T]:
        from distributed import KilledWorker

        try:
            threads = sum(self._client.nthreads().values())
            if not threads:
                raise StataError(677, "the scheduler has no workers")
            if self._sent is None:
                self._check_installations()
            return self._finish(work, shared, batches(tasks, threads, at_once), report)
        except ImportError as error:
            raise _not_installed("a worker", error) from None
        except (KilledWorker, CancelledError, OSError) as error:
            raise StataError(677, "the cluster was lost during the work", str(error)) from None

    def _check_installations(self) -> None:
        """Ask with a function of Python's own, which a machine without stcmd can run."""
        question = pkgutil.resolve_name, "stcmd:__version__"
        try:
            self._client.run_on_scheduler(*question)
        except (ImportError, AttributeError) as error:
            raise _not_installed("the scheduler", error) from None
        for address, answer in self._client.run(*question, on_error="return").items():
            if answer != __version__ and not isinstance(answer, OSError):  # lost, not lacking
                found = answer if isinstance(answer, Exception) else f"it has version {answer}"
                raise _not_installed(f"the worker at {address}", found)

    def _finish(
        self,
        work: Callable[[Any, Any], Work[T]],
        shared: Shared,
        groups: Sequence[Sequence[Any]],
        report: Report,
    ) -> list[T]:
        """Run the groups in order, and after a loss start again from the first that is missing."""
        finished, resends = list[list[T]](), 0
        while len(finished) < len(groups):
            try:
                for future in self._submit(work, shared, groups[len(finished) :]):
                    finished.append(self._collect(future))
                    for task, result in zip(groups[len(finished) - 1], finished[-1], strict=True):
                        report(task, result)
            except (CancelledError, OSError):
                if resends == _RESENDS or self._client.status != "running":
                    raise
                self._sent, resends = None, resends + 1
                self._client.wait_for_workers(1, timeout=_SECONDS_WITHOUT_WORKERS)
        return [result for results in finished for result in results]

    def _submit(
        self, work: Callable[[Any, Any], Work[T]], shared: Shared, groups: Sequence[Sequence[Any]]
    ) -> list[Any]:
        send = partial(self._client.scatter, broadcast=True, hash=False)
        if self._sent is None or self._sent[0] is not shared:
            self._sent = shared, send([shared])[0]
        sent = send([_Batch(group) for group in groups])
        return [self._client.submit(_run, work, self._sent[1], each, pure=False) for each in sent]

    def _collect(self, future: Any) -> list[Any]:
        outcome, steps = future.result()
        if isinstance(outcome, StataError):
            raise outcome
        for _ in range(steps):
            self._advance()
        return outcome


def _not_installed(machine: str, found: object) -> StataError:
    hint = f"install stcmd {__version__} there, or `set cluster off` ({found})"
    return StataError(677, f"{machine} cannot run stcmd", hint)


class _Batch:
    """Keeps Dask from looking into a list of tasks."""

    def __init__(self, tasks: Sequence[Any]) -> None:
        self.tasks = tasks


def _run(work: Callable[[Any, Any], Work[T]], shared: Shared, batch: _Batch) -> tuple[Any, int]:
    """The results or the error, and the steps of progress that they stand for."""
    steps: list[None] = []
    try:
        with blas_threads(1):
            results = run_batch(work, shared, batch.tasks, Monitor(lambda: steps.append(None)))
    except StataError as error:
        return error, 0
    return results, len(steps)
