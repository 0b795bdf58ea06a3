"""Which style options have an effect on which kinds of layer."""

from stcmd.errors import StataError
from stcmd.graphing.options.rules import remark
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.looks import FILLED_KINDS
from stcmd.output.graphs.model import Layer

MARKED_KINDS = ("scatter", "connected", "dropline")
_JOINED_KINDS = ("scatter", "line", "connected", "area", "rarea", "rline")
_OF_MARKERS = ("msymbol", "mcolor", "mfcolor", "mlcolor", "mlwidth", "jitter", "jitterseed")
_COSMETIC: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(_OF_MARKERS, MARKED_KINDS),
    **dict.fromkeys(("fcolor", "bfcolor", "fintensity"), FILLED_KINDS),
    "msize": (*MARKED_KINDS, "rcap"),
    "barwidth": ("bar", "rbar"),
}
_ESSENTIAL: dict[str, tuple[str, ...]] = {
    "connect": _JOINED_KINDS,
    "cmissing": _JOINED_KINDS,
    "base": ("area", "bar", "spike", "dropline"),
}


def check_suits(workspace: Workspace, layer: Layer, name: str, typed: TypedOption) -> None:
    """Refuse an option that this kind of layer cannot honour, or name it if it is cosmetic."""
    if name in _ESSENTIAL and layer.kind not in _ESSENTIAL[name]:
        hint = f"it is for {', '.join(_ESSENTIAL[name])}, not {layer.kind}"
        raise StataError(198, f"option {name}() not allowed", hint, str(typed))
    if name in _COSMETIC and layer.kind not in _COSMETIC[name]:
        remark(workspace, f"{name}() does not apply to {layer.kind} plots; drawn without it")
