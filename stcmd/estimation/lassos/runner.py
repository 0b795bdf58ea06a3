"""Where the lassos run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from stcmd.engines.scheduling.parallel import Runner, Threads
from stcmd.language.workspace import Workspace


@dataclass
class Scheduler:
    address: str = ""
    survives_clear = True


@contextmanager
def runner_for(workspace: Workspace, advance: Callable[[], None]) -> Iterator[Runner]:
    if not workspace.state(Scheduler).address:
        yield Threads(workspace.settings.processors, advance)
        return
    from stcmd.engines.scheduling.cluster import Cluster, connected

    with connected(workspace.state(Scheduler).address) as client:
        yield Cluster(client, advance)
