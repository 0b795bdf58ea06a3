"""datasignature: a fingerprint of the data's names, types and values."""

import zlib

from stcmd.data.notes import set_characteristics
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

# Stata's checksums are not published, so ours are kept under another name.
_KEPT_AS = "stcmd_signature"
_STORES = {"r(datasignature)": "the signature"}


def _signature(workspace: Workspace) -> str:
    data = workspace.data
    names, types, values = 0, 0, 0
    for variable in sorted(data, key=lambda variable: variable.name):
        content = (
            "\0".join(variable.values.tolist()).encode("utf-8", "replace")
            if variable.is_string
            else variable.doubles().astype("<f8").tobytes()
        )
        names = zlib.crc32(f"{variable.name} ".encode(), names)
        types, values = zlib.crc32(variable.storage.encode(), types), zlib.crc32(content, values)
    signature = f"{data.nobs}:{len(data.names)}({types % 100_000}):{names}:{values}"
    workspace.r = Results({"datasignature": signature})
    return signature


@command(
    "datasignature",
    "Show a fingerprint of the data",
    notes="It has the form of Stata's, but other checksums.",
    stores=_STORES,
    examples=["sysuse auto\ndatasignature set\ndatasignature confirm"],
)
def show(workspace: Workspace, call: Call) -> None:
    workspace.out.line("  ", result(_signature(workspace)))


@command(
    "datasignature set",
    "Keep the fingerprint with the data",
    options=[Option("reset", "replace an earlier one")],
    stores=_STORES,
)
def keep(workspace: Workspace, call: Call) -> None:
    notes = workspace.data.characteristics.get("_dta", {})
    if _KEPT_AS in notes and not call.options["reset"]:
        raise StataError(110, "data signature already set", "add the option reset")
    signature = _signature(workspace)
    set_characteristics(workspace.data, "_dta", {**notes, _KEPT_AS: signature})
    workspace.out.line("  ", result(signature), "       (data signature set)")


@command("datasignature CONFirm", "Stop if the data have changed since", stores=_STORES)
@command("datasignature REPort", "Say whether they have", stores=_STORES)
def confirm(workspace: Workspace, call: Call) -> None:
    kept = workspace.data.characteristics.get("_dta", {}).get(_KEPT_AS)
    if kept is None:
        raise StataError(459, "no data signature set", "one that Stata set cannot be checked")
    is_same = kept == _signature(workspace)
    if not is_same and call.command.name.endswith("confirm"):
        raise StataError(9, "data have changed since the signature was set")
    workspace.out.line(
        f"  (data {'unchanged' if is_same else 'changed'} since the signature was set)"
    )
