"""The line editor: history, keys and the status line."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.filters import Condition, has_focus
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.output import create_output

from stcmd.data.dataset import Dataset
from stcmd.language.dofiles.reader import is_complete
from stcmd.language.workspace import Workspace
from stcmd.ui.completion import StataCompleter
from stcmd.ui.highlighting import STYLE, StataLexer
from stcmd.wording import counted


def line_editor(workspace: Workspace) -> PromptSession[str]:
    editor: PromptSession[str] = PromptSession(
        ". ",
        multiline=True,
        prompt_continuation="> ",
        history=_history(),
        enable_history_search=True,
        auto_suggest=AutoSuggestFromHistory(),
        completer=StataCompleter(workspace),
        complete_while_typing=False,
        reserve_space_for_menu=5,
        lexer=StataLexer(workspace),
        style=STYLE,
        bottom_toolbar=lambda: status_line(workspace.data),
        enable_suspend=True,
        output=create_output(always_prefer_tty=True),
    )
    editor.key_bindings = _keys(editor)
    return editor


def status_line(data: Dataset) -> str:
    if not data.names and not data.nobs:
        return " no data in memory"
    size = f"{counted(data.nobs, 'observation')}, {counted(len(data.names), 'variable')}"
    parts = [Path(data.filename).name or "new data", size, "unsaved changes" * data.changed]
    return " " + " | ".join(filter(None, parts))


class _DispensableHistory(FileHistory):
    """When the file fails, this session's lines are still remembered."""

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return list(super().load_history_strings())
        return []

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            super().store_string(string)


def _history() -> History:
    try:
        state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
        path = state / "stcmd" / "history"
        path.parent.mkdir(parents=True, exist_ok=True)
        os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return _DispensableHistory(path)


def _keys(editor: PromptSession[str]) -> KeyBindings:
    keys, buffer = KeyBindings(), editor.default_buffer
    typing = has_focus(buffer)

    @keys.add("enter", filter=typing)
    def run_or_go_on(event: KeyPressEvent) -> None:
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif is_complete(buffer.document.lines):
            buffer.validate_and_handle()
        else:
            buffer.newline(copy_margin=False)

    @keys.add("escape", "enter", filter=typing)
    def new_line(event: KeyPressEvent) -> None:
        buffer.newline(copy_margin=False)

    in_margin = Condition(lambda: not buffer.document.current_line_before_cursor.strip())

    @keys.add("tab", filter=typing & in_margin)
    def indent(event: KeyPressEvent) -> None:
        buffer.insert_text("    ")

    return keys
