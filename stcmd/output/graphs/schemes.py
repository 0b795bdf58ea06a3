"""The default looks."""

from dataclasses import dataclass, replace

Rgb = tuple[float, float, float]
BLACK: Rgb = (0, 0, 0)
WHITE: Rgb = (255, 255, 255)


def grey(level: int) -> Rgb:
    """Stata's gs0 (black) to gs16 (white)."""
    value = min(16 * level, 255)
    return value, value, value


ST_COLORS: tuple[Rgb, ...] = (
    (26, 133, 255), (212, 17, 89), (0, 191, 127), (255, 212, 0), (79, 44, 153),
    (255, 99, 51), (77, 183, 255), (124, 0, 21), (15, 239, 175), (250, 163, 7),
    (117, 139, 253), (254, 217, 183), (8, 35, 76), (248, 141, 173), (15, 81, 86),
)  # fmt: skip
S2_COLORS: dict[str, Rgb] = {
    "navy": (26, 71, 111), "maroon": (144, 53, 59), "forest_green": (85, 117, 47),
    "dkorange": (227, 126, 0), "teal": (110, 142, 132), "cranberry": (193, 5, 52),
    "lavender": (147, 141, 210), "khaki": (202, 194, 126), "sienna": (160, 82, 45),
    "emidblue": (123, 146, 168), "emerald": (45, 109, 102), "brown": (156, 136, 71),
    "erose": (191, 161, 156), "gold": (255, 210, 0), "bluishgray": (217, 230, 235),
}  # fmt: skip


@dataclass(frozen=True)
class Scheme:
    colors: tuple[Rgb, ...] = ST_COLORS
    symbols: tuple[str, ...] = ("O",)
    patterns: tuple[str, ...] = ("l",)
    size: tuple[float, float] = (7.5, 4.5)
    background: Rgb = WHITE
    title_color: Rgb = BLACK
    heading_fill: Rgb = (240, 240, 240)
    grid_color: Rgb = (232, 232, 232)
    grid_pattern: str = "-"
    grids: str = "xy"  # the axes that have a grid
    y_label_angle: float = 0
    framed: bool = False
    legend_position: int = 3
    legend_boxed: bool = False


_STCOLOR = Scheme()
_STMONO = Scheme(
    colors=tuple(grey(level) for level in (2, 8, 5, 11, 0, 13)),
    symbols=("O", "D", "S", "T", "X", "+", "Oh", "Dh", "Sh", "Th"),
    patterns=("l", "-", ".", "-.", "-#", "_", "_.", "_-"),
)
_S2COLOR = Scheme(
    colors=tuple(S2_COLORS.values()),
    size=(5.5, 4),
    background=(234, 242, 243),
    title_color=(30, 45, 83),
    heading_fill=S2_COLORS["bluishgray"],
    grid_color=(234, 242, 243),
    grid_pattern="l",
    grids="y",
    y_label_angle=90,
    legend_position=6,
    legend_boxed=True,
)
_S1COLOR = replace(
    _S2COLOR,
    colors=((0, 96, 0), (255, 69, 0), *_S2COLOR.colors),
    background=WHITE,
    title_color=BLACK,
    heading_fill=grey(14),
    grid_color=grey(14),
    grids="",
    framed=True,
)
_S1MONO = replace(
    _S1COLOR, colors=_STMONO.colors, symbols=_STMONO.symbols, patterns=_STMONO.patterns
)
_S2MONO = replace(_S1MONO, background=grey(15), grids="y", framed=False)
SCHEMES = {
    "stcolor": _STCOLOR,
    "stcolor_alt": replace(_STCOLOR, size=(6, 4), legend_position=6),
    "stgcolor": _STCOLOR,
    "stmono1": replace(_STMONO, framed=True, grids=""),
    "stmono2": _STMONO,
    "stsj": _STMONO,
    "s2color": _S2COLOR,
    "s2mono": _S2MONO,
    "sj": _S2MONO,
    "s1color": _S1COLOR,
    "s1mono": _S1MONO,
}


def scheme_named(name: str | None) -> Scheme:
    return SCHEMES.get(name or "", _STCOLOR)
