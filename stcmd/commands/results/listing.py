"""return list, and the same for e(), s() and c()."""

from stcmd.data.formats import general
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Results
from stcmd.language.system_values import system_value, system_value_names
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_LONGEST_MACRO_SHOWN = 52
_ALL = [Option("all", "the same, since stcmd hides no results")]


@command(
    "RETurn LIst", "List the results in r()", options=_ALL, examples=['numlist "1/3"\nreturn list']
)
def return_list(workspace: Workspace, call: Call) -> None:
    _list(workspace, "r", workspace.r)


@command("ERETurn LIst", "List the results in e()", options=_ALL, examples=["ereturn list"])
def ereturn_list(workspace: Workspace, call: Call) -> None:
    _list(workspace, "e", workspace.e)
    if workspace.e.sample is not None:
        workspace.out.line()
        workspace.out.line("functions:")
        workspace.out.line(f"{'e(sample)':>22}")


@command("SRETurn LIst", "List the results in s()", examples=["sreturn list"])
def sreturn_list(workspace: Workspace, call: Call) -> None:
    _list(workspace, "s", workspace.s)


@command("CRETurn LIst", "List the settings and constants in c()", examples=["creturn list"])
def creturn_list(workspace: Workspace, call: Call) -> None:
    values = {name: system_value(workspace, name) for name in system_value_names()}
    _list(workspace, "c", Results({n: v for n, v in values.items() if v is not None}))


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
