"""Several data sets in memory. The current one is always `workspace.data`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from stcmd.data.dataset import Dataset
from stcmd.errors import StataError, did_you_mean
from stcmd.language.workspace import DEFAULT_FRAME, Frames, Workspace


def all_frames(workspace: Workspace) -> dict[str, Dataset]:
    return {workspace.frames.current: workspace.data, **workspace.frames.others}


def frame_data(workspace: Workspace, name: str) -> Dataset:
    """A frame's data, to read. To change them, give a copy to `put_frame`."""
    frames = all_frames(workspace)
    if name not in frames:
        raise StataError(111, f"frame {name} not found", did_you_mean(name, frames), name)
    frames[name].abbreviations = workspace.settings.varabbrev
    return frames[name]


def put_frame(workspace: Workspace, name: str, data: Dataset) -> None:
    frames = workspace.frames
    if name == frames.current:
        workspace.data = data
    else:
        workspace.frames = replace(frames, others={**frames.others, name: data})


def change_frame(workspace: Workspace, name: str) -> None:
    data, others = frame_data(workspace, name), all_frames(workspace)
    del others[name]
    workspace.data, workspace.frames = data, replace(workspace.frames, current=name, others=others)


def drop_frame(workspace: Workspace, name: str) -> None:
    frames = workspace.frames
    frame_data(workspace, name)
    if name == frames.current or name in frames.waiting:
        raise StataError(119, "may not drop current frame", "change to another frame first", name)
    others = {other: data for other, data in frames.others.items() if other != name}
    workspace.frames = replace(frames, others=others)


def reset_frames(workspace: Workspace) -> None:
    waiting = (DEFAULT_FRAME,) * len(workspace.frames.waiting)
    workspace.data, workspace.frames = Dataset(), Frames(waiting=waiting)


def unsaved_frames(workspace: Workspace) -> list[str]:
    return [name for name, data in all_frames(workspace).items() if data.changed and data.names]


@contextmanager
def returning_to_frame(workspace: Workspace) -> Iterator[None]:
    """However the block ends, the frame that is current now will be so again."""
    frames = workspace.frames
    workspace.frames = replace(frames, waiting=(*frames.waiting, frames.current))
    try:
        yield
    finally:
        *waiting, home = workspace.frames.waiting
        workspace.frames = replace(workspace.frames, waiting=tuple(waiting))
        change_frame(workspace, home)
