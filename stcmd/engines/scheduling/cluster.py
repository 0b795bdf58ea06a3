"""Spreading independent fits over the workers of a Dask scheduler."""

import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from stcmd.engines.scheduling.lockstep import Monitor, Work
from stcmd.engines.scheduling.parallel import Shared, batches, blas_threads, run_batch
from stcmd.errors import StataError

T = TypeVar("T")
_CONNECT_SECONDS = 3
_SECONDS_WITHOUT_WORKERS = 30


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        hint = "install stcmd with its extra: pip install '.[cluster]' in the checkout"
        raise StataError(199, "a cluster needs dask.distributed", hint) from None
    if not address:
        raise StataError(198, "invalid syntax", "give an address such as tcp://host:8786, or off")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StataError(
            677, f"could not connect to a scheduler at {address}", str(error)
        ) from None


class Cluster:
    """Each worker gets the shared data once, so any of them can redo what a lost one was doing."""

    def __init__(self, client: Any, advance: Callable[[], None]) -> None:
        self._client, self._advance = client, advance
        self._sent: tuple[Shared, Any] | None = None

    def map(
        self,
        work: Callable[[Any, Any], Work[T]],
        shared: Shared,
        tasks: Sequence[Any],
        at_once: int,
    ) -> list[T]:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        threads = sum(self._client.nthreads().values())
        if not threads:
            raise StataError(677, "the scheduler has no workers")
        try:
            if self._sent is None or self._sent[0] is not shared:
                self._sent = shared, self._client.scatter([shared], broadcast=True, hash=False)[0]
            groups = self._client.scatter(
                [_Batch(group) for group in batches(tasks, threads, at_once)],
                broadcast=True,
                hash=False,
            )
            futures = [
                self._client.submit(_run, work, self._sent[1], g, pure=False) for g in groups
            ]
            return [result for future in futures for result in self._collect(future)]
        except (KilledWorker, FutureCancelledError, OSError) as error:
            raise StataError(677, "the cluster was lost during the work", str(error)) from None

    def _collect(self, future: Any) -> list[Any]:
        last_seen = time.monotonic()
        while True:
            try:
                outcome, steps = future.result(timeout=0.5)
                break
            except TimeoutError:
                if self._client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
                    raise StataError(677, "the scheduler has no workers left") from None
        if isinstance(outcome, StataError):
            raise outcome
        for _ in range(steps):
            self._advance()
        return outcome


class _Batch:
    """Keeps Dask from looking into a list of tasks."""

    def __init__(self, tasks: Sequence[Any]) -> None:
        self.tasks = tasks


def _run(work: Callable[[Any, Any], Work[T]], shared: Shared, batch: _Batch) -> tuple[Any, int]:
    """The results or the error, and the steps of progress that they stand for."""
    steps: list[None] = []
    try:
        with blas_threads(1):
            return run_batch(work, shared, batch.tasks, Monitor(lambda: steps.append(None))), len(
                steps
            )
    except StataError as error:
        return error, 0
