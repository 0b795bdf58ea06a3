"""A graph as the bytes of a picture file."""

import io
import warnings
from dataclasses import dataclass
from typing import Any

import matplotlib

from stcmd.errors import StataError
from stcmd.output.graphs.model import Drawing
from stcmd.output.graphs.render import draw, page_inches

_JPEG_QUALITY = 90
_MOST_PIXELS = 2**27
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",  # text stays text, which an editor can change
    "svg.hashsalt": "stcmd",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "ps.fonttype": 42,
    "agg.path.chunksize": 10_000,
    "text.hinting": "no_hinting",
}
# Without dates, the same graph gives the same file.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True)
class Picture:
    content: bytes
    remarks: list[str]


def picture(
    drawing: Drawing,
    kind: str,
    width: float | None = None,
    height: float | None = None,
    quality: int | None = None,
) -> Picture:
    """`width` and `height` are inches for PDF and EPS, and otherwise pixels."""
    inches, dpi = _size(page_inches(drawing), kind, width, height)
    if inches[0] * inches[1] * dpi**2 > _MOST_PIXELS:
        raise StataError(
            198, "the picture would be too large", "give a smaller width() or height()"
        )
    content, remarks = io.BytesIO(), []
    encodings: dict[str, dict[str, Any]] = {
        "jpg": {"pil_kwargs": {"quality": _JPEG_QUALITY if quality is None else quality}},
        "tif": {"pil_kwargs": {"compression": "tiff_lzw"}},
    }
    # A user's matplotlibrc must not change the look.
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with (
        matplotlib.rc_context(defaults | _SETTINGS),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        figure = draw(drawing, inches, opaque_only=kind == "eps").figure
        figure.savefig(
            content,
            format=kind,
            dpi=dpi,
            metadata=_METADATA.get(kind),
            facecolor="none",
            **encodings.get(kind, {}),
        )
    if kind != "svg" and any("missing from" in str(warning.message) for warning in caught):
        remarks.append("no installed font has all the characters of this graph")
    if kind == "eps" and any(artist.get_rasterized() for artist in figure.artists):
        remarks.append(
            "the plot area is a bitmap, for opacity or many points; PDF does this better"
        )
    return Picture(content.getvalue(), remarks)


def _size(
    inches: tuple[float, float], kind: str, width: float | None, height: float | None
) -> tuple[tuple[float, float], float]:
    """The page in inches and the resolution that give the size asked for."""
    dpi = 300 if kind == "pdf" else 200  # in vector files, of bitmaps
    if not (width or height):
        return inches, dpi
    width = width or (height or 0) * inches[0] / inches[1]
    height = height or width * inches[1] / inches[0]
    if kind in ("png", "jpg", "tif"):
        dpi_needed = width / inches[0]
        # matplotlib rounds the pixel counts down.
        return ((round(width) + 0.01) / dpi_needed, (round(height) + 0.01) / dpi_needed), dpi_needed
    per_inch = 96 if kind == "svg" else 1
    return (width / per_inch, height / per_inch), dpi
