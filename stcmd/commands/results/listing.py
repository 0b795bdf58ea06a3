"""return list and ereturn list."""

from stcmd.data.formats import general
from stcmd.language.binding import Call
from stcmd.language.declaration import command
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_LONGEST_MACRO_SHOWN = 52


@command("RETurn LIst", "List the results in r()")
def return_list(workspace: Workspace, call: Call) -> None:
    _list(workspace, "r", workspace.r)


@command("ERETurn LIst", "List the results in e()")
def ereturn_list(workspace: Workspace, call: Call) -> None:
    _list(workspace, "e", workspace.e)
    if workspace.e.sample is not None:
        workspace.out.line()
        workspace.out.line("functions:")
        workspace.out.line(f"{'e(sample)':>22}")


def _list(workspace: Workspace, kind: str, results: Results) -> None:
    sections = {
        "scalars": {n: (" =  ", general(value, 18)) for n, value in results.scalars.items()},
        "macros": {n: (" : ", f'"{_shortened(text)}"') for n, text in results.macros.items()},
        "matrices": {
            n: (" :  ", f"{len(m.rows)} x {len(m.columns)}") for n, m in results.matrices.items()
        },
    }
    for title, entries in sections.items():
        if entries:
            workspace.out.line()
            workspace.out.line(f"{title}:")
        for name, (sign, text) in entries.items():
            workspace.out.line(f"{kind}({name})".rjust(22), sign, result(text))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_MACRO_SHOWN else text[: _LONGEST_MACRO_SHOWN - 2] + ".."
