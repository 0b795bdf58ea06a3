"""A layer's style with every default filled in from the scheme. Lengths are in points."""

from collections.abc import Sequence
from dataclasses import dataclass

from stcmd.output.graphs.model import BAND_PEN, Color, Layer, Size, Style
from stcmd.output.graphs.schemes import Rgb, Scheme, grey

Rgba = tuple[float, float, float, float]
_CLEAR: Rgba = (1, 1, 1, 0)
FILLED_KINDS = ("area", "rarea", "bar", "rbar")
# Ink and gap for each character of a pattern, in percent of the graph's shorter side.
_DASHES = {"_": (4, 1.2), "-": (2, 1.1), "s": (0.9, 0.8), ".": (0.3, 0.8), "#": (0, 1.2)}


@dataclass(frozen=True)
class Stroke:
    color: Rgba
    width: float
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Look:
    line: Stroke
    fill: Rgba
    symbol: str
    marker_size: float
    marker_fill: Rgba
    marker_outline: Stroke
    label_color: Rgba


def rgba(color: Color, default: Rgb, opacity: float = 1.0, intensity: float = 1.0) -> Rgba:
    strength = color.intensity * intensity
    red, green, blue = (
        1 - (1 - part / 255) * strength if strength <= 1 else part / 255 / strength
        for part in color.rgb or default
    )
    return red, green, blue, opacity if color == Color() else color.opacity


@dataclass(frozen=True)
class Theme:
    scheme: Scheme
    unit: float  # the points in one percent of the graph's shorter side

    def points(self, size: Size, default: float) -> float:
        if size.unit == "pt":
            return size.value
        return size.value * self.unit * (default if size.unit == "*" else 1)

    def stroke(self, style: Style, color: Rgb, width: float, pattern: str = "l") -> Stroke:
        pattern = style.line_pattern or pattern
        thickness = self.points(style.line_width, width) if pattern.strip("#") else 0
        dashes: list[float] = []
        for character in "" if "l" in pattern else pattern.lstrip("#"):
            ink, gap = _DASHES[character]
            if ink:
                dashes += [max(ink * self.unit, thickness), gap * self.unit + thickness / 2]
            else:
                dashes[-1] += gap * self.unit
        return Stroke(rgba(style.line_color, color), thickness, tuple(dashes))

    def looks(self, layers: Sequence[Layer]) -> list[Look]:
        """Each plot takes the scheme's next pen."""
        looks, used = [], 0
        for layer in layers:
            used += layer.keyed and layer.style.pen != BAND_PEN
            looks.append(self._look(layer, used if layer.style.pen is None else layer.style.pen))
        return looks

    def _look(self, layer: Layer, pen: int) -> Look:
        scheme, style, filled = self.scheme, layer.style, layer.kind in FILLED_KINDS
        is_band = pen == BAND_PEN
        color = scheme.colors[(pen - 1) % len(scheme.colors)]
        if is_band:
            color = grey(13) if filled else grey(8)
        patterned = layer.kind in ("line", "connected") and layer.keyed and not is_band
        pattern = scheme.patterns[(pen - 1) % len(scheme.patterns)] if patterned else "l"
        line = self.stroke(style, color, 0.2 if filled else 0.36, pattern)
        intensity = style.fill_intensity
        if intensity is None:
            intensity = 1 if is_band else 0.8
        if is_band and filled and style.line_color == Color():
            line = Stroke(line.color, 0)
        symbol = style.symbol or scheme.symbols[(pen - 1) % len(scheme.symbols)]
        outline = self.points(style.marker_outline_width, 0.22)
        return Look(
            line,
            rgba(style.fill, color, intensity=intensity),
            symbol,
            self.points(style.marker_size, 1.3),
            _CLEAR if symbol.endswith("h") else rgba(style.marker_fill, color),
            Stroke(rgba(style.marker_outline, color), outline),
            rgba(style.label_color, color),
        )
