"""Everything that one session remembers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from stcmd.data.dataset import Dataset
from stcmd.data.matrix import Matrix
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.language.dofiles.macros import Macros
from stcmd.language.results import Estimates, Results, Stored
from stcmd.language.runner import Runner
from stcmd.output.transcript import Transcript

if TYPE_CHECKING:
    from stcmd.output.graphs.gallery import Gallery

_State = TypeVar("_State")
DEFAULT_FRAME = "default"


@dataclass
class Settings:
    level: float = 95.0
    processors: int | None = None  # None: all cores
    type: str = "float"  # of new variables
    varabbrev: bool = True
    logtype: str = "smcl"
    maxiter: int | None = None  # of likelihood models
    iterlog: bool = True
    advice: bool = True  # whether notes on misleading results are printed


@dataclass(frozen=True)
class Frames:
    """The data sets beside the current one. Replaced whole, so that a failure can be undone."""

    current: str = DEFAULT_FRAME
    others: Mapping[str, Dataset] = field(default_factory=dict)
    waiting: tuple[str, ...] = ()  # where the open `frame name:` prefixes will return to

    def __contains__(self, name: str) -> bool:
        return name == self.current or name in self.others


class Language(Protocol):
    """A set of commands, which supplies the interpreter that runs them."""

    def interpreter_for(self, workspace: Workspace) -> Runner: ...


class Workspace:
    """The state that commands read and change. Two workspaces share nothing."""

    def __init__(self, language: Language, out: Transcript) -> None:
        self.out: Transcript = out
        self.data: Dataset = Dataset()
        self.frames: Frames = Frames()
        self.macros: Macros = Macros()
        self.scalars: dict[str, float | str] = {}
        self.matrices: dict[str, Matrix] = {}
        self.r: Results = Results()
        self.e: Estimates = Estimates()
        self.s: Results = Results()
        self.settings: Settings = Settings()
        self.random: RandomStream = RandomStream()
        self.last_code: int = 0  # _rc
        self.interpreter: Runner = language.interpreter_for(self)
        self._states: dict[type, Any] = {}

    def state(self, kind: type[_State]) -> _State:
        """This workspace's one instance of a class, for what only a few commands remember."""
        if kind not in self._states:
            self._states[kind] = kind()
        return self._states[kind]

    def forget_states(self) -> None:
        """For `clear all`. A class that holds a setting opts out with `survives_clear = True`."""
        for kind in [kind for kind in self._states if not getattr(kind, "survives_clear", False)]:
            if hasattr(state := self._states.pop(kind), "close"):
                state.close()

    def close(self) -> None:
        """End the session: close what its states hold open, such as logs and temporary files."""
        self.out.logs = []
        for state in self._states.values():
            if hasattr(state, "close"):
                state.close()

    @property
    def graphs(self) -> Gallery:
        from stcmd.output.graphs.gallery import Gallery

        return self.state(Gallery)

    def stored_result(self, kind: str, name: str) -> Stored | None:
        """The value of r(name), e(name), s(name) or return(name); None if there is none."""
        if kind == "return":
            return self.interpreter.invocation.returned.get(name)
        return {"r": self.r, "e": self.e, "s": self.s}.get(kind, Results()).values.get(name)
