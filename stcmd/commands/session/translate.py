"""translate and cmdlog: other records of a session."""

from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.dofiles.statements import Statement
from stcmd.language.files.paths import existing_file, file_path
from stcmd.language.files.targets import open_text, saving
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.options import TEXT, integer
from stcmd.language.parsing.words import abbreviates, typed_words
from stcmd.language.workspace import Workspace

_LINES_A_PAGE = 72


@command(
    "translate",
    "Turn a log into a text file or a PDF",
    usage="log newfile",
    options=[
        Option("replace", "overwrite the new file"),
        Option("TRANSlator", "such as smcl2pdf; the default follows the suffix", TEXT),
        Option("LInesize", "break longer lines", integer(40, 255)),
    ],
    examples=["log using a, replace\ndisplay 1\nlog close\ntranslate a.smcl a.pdf, replace"],
)
def translate(workspace: Workspace, call: Call) -> None:
    names, options = typed_words(call.arguments.body), call.options
    if len(names) != 2 or names[0].startswith("@"):
        raise StataError(198, "invalid syntax", "name a log file and the new file")
    source, target = existing_file(names[0]), file_path(names[1])
    kind = (options["translator"] or "").partition("2")[2] or target.suffix[1:].lower()
    if kind not in ("txt", "log", "pdf") or source.suffix == ".gph":
        message = f"translator {source.suffix[1:]}2{kind} not found"
        raise StataError(111, message, "logs become .txt, .log or .pdf")
    for log in workspace.out.logs:
        log.flush()
    lines = source.read_text("utf-8", "replace").splitlines()
    if lines[:1] == ["{smcl}"]:
        raise StataError(610, f"file {source} is a log of Stata's", "stcmd reads its own logs")
    if width := options["linesize"]:
        lines = [line[at : at + width] for line in lines for at in range(0, len(line) or 1, width)]
    with saving(workspace, target, options["replace"]) as draft:
        if kind == "pdf":
            _write_pdf(lines, draft)
        else:
            draft.write_text("\n".join(lines) + "\n", "utf-8")
    workspace.out.line(f"(file {target} written in {kind.upper()} format)")


def _write_pdf(lines: list[str], path: Path) -> None:
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    size = min(8, 880 / max([1, *map(len, lines)]))  # points, so that the longest line fits
    with PdfPages(path) as pages:
        for start in range(0, len(lines) or 1, _LINES_A_PAGE):
            page, text = Figure((8.5, 11)), "\n".join(lines[start : start + _LINES_A_PAGE])
            page.text(0.07, 0.95, text, family="monospace", size=size, va="top", parse_math=False)
            pages.savefig(page)


@dataclass
class _CommandLog:
    survives_clear = True
    stream: TextIO | None = None

    def record(self, statement: Statement) -> None:
        print(*statement.typed, sep="\n", file=self.stream, flush=True)

    def close(self) -> None:
        if self.stream:
            self.stream.close()
        self.stream = None


@command(
    "cmdlog",
    "Copy the commands that are typed, but not those of do-files, to a file",
    usage="using filename | close | off | on",
    qualifiers="using",
    options=[Option("append", "add to the file"), Option("replace", "overwrite the file")],
    examples=["cmdlog using typed, replace\ndisplay 1\ncmdlog close"],
)
def cmdlog(workspace: Workspace, call: Call) -> None:
    log, action, using = workspace.state(_CommandLog), call.arguments.body, call.arguments.using
    if using and log.stream:
        raise StataError(604, "command log file already open")
    if using:
        path = file_path(using, ".txt")
        log.stream = open_text(path, call.options["append"], call.options["replace"])
        workspace.out.line(f"(cmdlog {path} opened)")
    elif not action:
        workspace.out.line(f"(cmdlog {'open' if log.stream else 'closed'})")
        return
    elif not log.stream:
        raise StataError(606, "no command log file open")
    elif abbreviates(action, "Close"):
        log.close()
    elif action not in ("on", "of", "off"):
        raise StataError(198, "invalid syntax", "cmdlog takes using, close, off or on")
    Interpreter.of(workspace).command_log = log.record if using or action == "on" else None
