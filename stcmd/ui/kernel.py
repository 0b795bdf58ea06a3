"""The Jupyter kernel, whose cells are plain Stata. It needs the extra `notebook`."""

import json
import os
import re
import sys
from base64 import b64encode
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ClassVar, cast

from ipykernel.iostream import OutStream
from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel
from jupyter_client.kernelspec import KernelSpecManager

from stcmd import __version__
from stcmd.commands.registry import Registry
from stcmd.errors import StataError
from stcmd.language.dofiles.blocks import is_cut_short
from stcmd.language.dofiles.reader import statements
from stcmd.language.interpreter import Exit
from stcmd.language.workspace import Workspace
from stcmd.output.diagnosis import diagnosis
from stcmd.output.graphs.model import Drawing
from stcmd.output.text import Line, plain
from stcmd.output.transcript import Transcript, Writer
from stcmd.ui.bugs import as_bug
from stcmd.ui.completion import StataCompleter
from stcmd.ui.numeric_warnings import without_numeric_warnings
from stcmd.ui.typed import command_start

Reply = dict[str, Any]
_SHOWN_INCHES, _PIXELS_AN_INCH = 7.8, 96


def install_kernel() -> str:
    """Register the kernel for this user, and return its folder."""
    spec = {
        "argv": [sys.executable, "-m", __name__, "-f", "{connection_file}"],
        "display_name": "stcmd",
        "language": "stata",
    }
    with TemporaryDirectory() as folder:
        Path(folder, "kernel.json").write_text(json.dumps(spec, indent=1), encoding="utf-8")
        return str(KernelSpecManager().install_kernel_spec(folder, "stcmd", user=True))


def _failure(error: StataError) -> Reply:
    shown = [*error.message.splitlines(), *diagnosis(error).splitlines(), f"r({error.code});"]
    return {"ename": f"r({error.code})", "evalue": error.message, "traceback": shown}


class _Collector(Writer):
    def __init__(self) -> None:
        super().__init__(None)
        self.text = ""

    def write(self, lines: Sequence[Line], end: str = "\n") -> None:
        self.text += "\n".join(map(plain, lines)) + end


class StataKernel(Kernel):
    implementation = "stcmd"
    implementation_version = __version__
    banner = f"stcmd {__version__}"
    language_info: ClassVar[dict[str, Any]] = {  # type: ignore[misc]
        "name": "stata",
        "mimetype": "text/x-stata",
        "file_extension": ".do",
        "version": __version__,
    }

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.workspace = Workspace(Registry(), Transcript(Writer(None)))
        self.workspace.graphs.viewer = self._show_graph

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: dict[str, str] | None = None,
        *others: Any,
        **more: Any,
    ) -> Reply:
        out = self.workspace.out
        for stream in (sys.stdout, sys.stderr):  # so that their text goes to this cell
            cast(OutStream, stream).set_parent(self.get_parent())
        out.screen = Writer(None) if silent else Writer(sys.stdout, sys.stderr)
        if code.lstrip().startswith("#|"):  # Quarto would ignore it, even `eval: false`
            hint = "Quarto's options of a Stata cell start with *|"
            error: StataError | None = StataError(199, "#| not allowed", hint)
        else:
            error = self._run(code.splitlines())
        out.finish_line()
        self._flush()
        reply: Reply = {"execution_count": self.execution_count}
        if error is None:
            values = {key: self._value(text) for key, text in (user_expressions or {}).items()}
            return reply | {"status": "ok", "payload": [], "user_expressions": values}
        failure = _failure(error)
        self.send_response(self.iopub_socket, "error", failure)
        return reply | {"status": "error", **failure}

    def _value(self, expression: str) -> Reply:
        """Quarto's inline code: whatever `display` takes."""
        text, error = self._aside(f"display {expression}")
        if error:
            return {"status": "error", **_failure(error)}
        return {"status": "ok", "data": {"text/plain": text.strip()}, "metadata": {}}

    def _aside(self, command: str) -> tuple[str, StataError | None]:
        """What a command prints, kept out of the cell and the logs."""
        out, page = self.workspace.out, _Collector()
        logs, out.screen, out.logs = out.logs, page, []
        error = self._run([command])
        out.logs = logs
        return page.text, error

    def _run(self, lines: list[str]) -> StataError | None:
        try:
            with without_numeric_warnings(), suppress(Exit):
                self.workspace.interpreter.run_lines(lines)
        except StataError as error:
            return error
        except KeyboardInterrupt:
            return StataError(1, "--Break--")
        except Exception as cause:
            return as_bug(cause)
        return None

    def _show_graph(self, name: str, drawing: Drawing) -> None:
        self._flush()
        picture = b64encode(self.workspace.graphs.png(drawing)).decode()
        inches = float(os.environ.get("QUARTO_FIG_WIDTH", _SHOWN_INCHES))  # fits Quarto's page
        content = {
            "data": {"image/png": picture, "text/plain": f"graph {name}"},
            "metadata": {"image/png": {"width": round(inches * _PIXELS_AN_INCH)}},
        }
        self.send_response(self.iopub_socket, "display_data", content)

    @staticmethod
    def _flush() -> None:
        sys.stdout.flush()
        sys.stderr.flush()

    async def do_complete(self, code: str, cursor_pos: int) -> Reply:
        line = code[:cursor_pos].rpartition("\n")[2]
        typed, offers = StataCompleter(self.workspace).offers(line)
        return {
            "status": "ok",
            "matches": [text for text in offers if text.startswith(typed)],
            "cursor_start": cursor_pos - len(typed),
            "cursor_end": cursor_pos,
            "metadata": {},
        }

    async def do_inspect(self, code: str, cursor_pos: int, *others: Any, **more: Any) -> Reply:
        """The help of the function under the cursor, or else of the line's command."""
        before, after = code[:cursor_pos].rpartition("\n")[2], code[cursor_pos:].partition("\n")[0]
        word = re.split(r"\W", before)[-1] + re.split(r"[^\w(]", after)[0]
        words = re.findall(r"\w+", (before + after)[command_start(before) :])
        topics = [word.partition("(")[0] + "()"] * ("(" in word)
        topics += filter(None, [" ".join(words[:2]), "".join(words[:1])])
        pages = (self._aside(f"help {topic}") for topic in topics)
        data = next(({"text/plain": text.strip("\n")} for text, error in pages if not error), {})
        return {"status": "ok", "found": bool(data), "data": data, "metadata": {}}

    async def do_is_complete(self, code: str) -> Reply:
        is_open = code.rstrip().endswith("///") or any(
            map(is_cut_short, statements(code.splitlines()))
        )
        return {"status": "incomplete", "indent": "    "} if is_open else {"status": "complete"}

    async def do_shutdown(self, restart: bool) -> Reply:
        self.workspace.close()
        return {"status": "ok", "restart": restart}


if __name__ == "__main__":
    IPKernelApp.launch_instance(kernel_class=StataKernel)
