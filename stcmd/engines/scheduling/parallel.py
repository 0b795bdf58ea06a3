"""Spreading independent fits over the cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from stcmd.cores import available_cores, blas_threads, core_limit
from stcmd.engines.design import Design
from stcmd.engines.scheduling.lockstep import Monitor, Work, run, together

T = TypeVar("T")
Report = Callable[[Any, Any], None]  # takes a task and its result
_WIDEST_LOCKSTEP = 10


def ignore(task: Any, result: Any) -> None:
    pass


class Shared(Protocol):
    """What all tasks of a job read."""

    @property
    def design(self) -> Design: ...


class Runner(Protocol):
    def map(
        self,
        work: Callable[[Any, Any], Work[T]],
        shared: Shared,
        tasks: Sequence[Any],
        at_once: int,
        report: Report = ignore,
    ) -> list[T]:
        """`work(shared, task)` for each task, about `at_once` of them at a time.

        `report` hears of each result as soon as the earlier ones are in, on the caller's thread.
        """


def run_batch(
    work: Callable[[Any, Any], Work[T]],
    shared: Shared,
    tasks: Sequence[Any],
    monitor: Monitor,
    cores: int = 1,
) -> list[T]:
    core_limit.set(cores)
    return run(shared.design, together([work(shared, task) for task in tasks]), monitor)


def batches(tasks: Sequence[T], workers: int, at_once: int) -> list[Sequence[T]]:
    """Even batches, each to run in lockstep, in a number that keeps all workers busy."""
    widest = min(max(at_once // workers, 1), _WIDEST_LOCKSTEP)
    count = min(len(tasks), workers * -(-len(tasks) // (workers * widest)))
    return [tasks[i * len(tasks) // count : (i + 1) * len(tasks) // count] for i in range(count)]


@dataclass(frozen=True)
class Threads:
    """Runs tasks on this machine. A task spreads only over cores that no other takes."""

    cores: int | None = None
    advance: Callable[[], None] = lambda: None

    def map(
        self,
        work: Callable[[Any, Any], Work[T]],
        shared: Shared,
        tasks: Sequence[Any],
        at_once: int,
        report: Report = ignore,
    ) -> list[T]:
        cores, monitor = self.cores or available_cores(), Monitor(self.advance)
        groups = batches(tasks, cores, at_once)
        each = max(cores // len(groups), 1)
        with blas_threads(each), ThreadPoolExecutor(cores) as pool:
            try:
                futures = [pool.submit(run_batch, work, shared, g, monitor, each) for g in groups]
                # Results are read in order, so that an error names the first fold that has one.
                results = []
                for group, future in zip(groups, futures, strict=True):
                    for task, result in zip(group, future.result(), strict=True):
                        report(task, result)
                        results.append(result)
                return results
            finally:
                monitor.cancelled.set()
                pool.shutdown(cancel_futures=True)
