"""Stata's colours: a name or `R G B`, then `*intensity` and `%opacity`."""

import colorsys
import re

from stcmd.graphing.options.rules import UnknownStyle
from stcmd.language.declaration import Argument
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Color
from stcmd.output.graphs.schemes import BLACK, S2_COLORS, ST_COLORS, WHITE, Rgb, grey

_NAMED: dict[str, Rgb] = {
    "black": BLACK, "white": WHITE, "blue": (0, 0, 255), "red": (255, 0, 0),
    "green": (0, 128, 0), "yellow": (255, 255, 0), "cyan": (0, 255, 255),
    "magenta": (255, 0, 255), "gray": grey(8), "grey": grey(8), "dimgray": (232, 232, 232),
    "dkgreen": (0, 96, 0), "dknavy": (30, 45, 83), "ebblue": (0, 139, 188),
    "ebg": (198, 211, 223), "edkblue": (62, 100, 125), "edkbg": (178, 191, 203),
    "eggshell": (255, 251, 240), "eltblue": (130, 192, 233), "eltgreen": (151, 182, 176),
    "lime": (0, 255, 0), "ltblue": (173, 216, 230), "ltbluishgray": (234, 242, 243),
    "ltkhaki": (229, 218, 165), "midblue": (0, 128, 255), "midgreen": (0, 176, 0),
    "mint": (0, 255, 128), "olive": (92, 71, 23), "olive_teal": (192, 220, 192),
    "orange": (255, 127, 0), "orange_red": (255, 69, 0), "pink": (255, 0, 128),
    "purple": (128, 0, 128), "sand": (217, 194, 99), "sandb": (255, 228, 116),
    "stone": (215, 210, 158), "sunflowerlime": (234, 255, 170),
    "background": WHITE, "bg": WHITE, "foreground": BLACK, "fg": BLACK,
    **S2_COLORS,
    **dict(zip(("stblue", "stred", "stgreen", "styellow"), ST_COLORS, strict=False)),
    **{f"stc{i}": rgb for i, rgb in enumerate(ST_COLORS, 1)},
    **{f"gs{level}": grey(level) for level in range(17)},
}  # fmt: skip
_MODIFIER = re.compile(r"([%*])\s*(\d+\.?\d*|\.\d+)")


def _read_color(text: str, workspace: Workspace) -> Color:
    text = re.sub("[\"`']", "", text)
    modifiers = {sign: float(number) for sign, number in _MODIFIER.findall(text)}
    name = _MODIFIER.sub("", text).strip()
    if name == "none":
        return Color(WHITE, 0.0)
    if modifiers.get("%", 0) > 100:
        raise ValueError("opacity is from %0 to %100")
    return Color(_rgb(name) if name else None, modifiers.get("%", 100) / 100, modifiers.get("*", 1))


def _rgb(name: str) -> Rgb:
    if name in _NAMED:
        return _NAMED[name]
    if re.fullmatch("#[0-9a-fA-F]{6}", name):
        red, green, blue = bytes.fromhex(name[1:])
        return red, green, blue
    try:
        numbers = [float(word) for word in name.removeprefix("hsv").split()]
    except ValueError:
        raise UnknownStyle from None
    if name.startswith("hsv") and len(numbers) == 3:
        numbers = [255 * v for v in colorsys.hsv_to_rgb(numbers[0] / 360, *numbers[1:])]
    elif len(numbers) == 4:
        *inks, key = (v / (255 if max(numbers) > 1 else 1) for v in numbers)
        numbers = [255 * (1 - min(ink + key, 1)) for ink in inks]
    if len(numbers) != 3 or not all(0 <= number <= 255 for number in numbers):
        raise UnknownStyle
    return numbers[0], numbers[1], numbers[2]


COLOR = Argument("color", _read_color)
