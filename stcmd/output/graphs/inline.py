"""Pictures inside a terminal, by the protocols of kitty, iTerm2 and sixel."""

import base64
import io
import os
import re
import select
import struct
import sys
from collections.abc import Mapping
from typing import TextIO

import numpy as np

from stcmd.output.graphs.model import Drawing

_ANSWER_SECONDS = 0.5
_KITTY_CHUNK = 4096
_WIDEST_SIXEL = 1000  # xterm cuts off anything wider
_USUAL_CELL = (8, 16)  # pixels


def protocol(stream: TextIO, environment: Mapping[str, str]) -> str:
    """The best way that this terminal has: kitty, iterm, sixel or text."""
    term, program = environment.get("TERM", ""), environment.get("TERM_PROGRAM", "")
    # A multiplexer inherits the variables of the terminal around it, but not its abilities.
    if term == "dumb" or "TMUX" in environment or term.startswith(("screen", "tmux")):
        return "text"
    if term in ("xterm-kitty", "xterm-ghostty") or "KITTY_WINDOW_ID" in environment:
        return "kitty"
    if program in ("iTerm.app", "WezTerm", "mintty") or environment.get("LC_TERMINAL") == "iTerm2":
        return "iterm"
    return "sixel" if b"4" in _device_attributes(stream) else "text"


def escape_codes(way: str, drawing: Drawing, stream: TextIO, columns: int, rows: int) -> str:
    """What to write for a picture that fits in the terminal."""
    from stcmd.output.graphs.pictures import picture
    from stcmd.output.graphs.render import page_inches

    (width, height), (cell_width, cell_height) = page_inches(drawing), _cell_pixels(stream)
    fitting = int(max(rows - 3, 8) * cell_height * width / height / cell_width)
    cells = max(min(columns - 1, 100, fitting), 8)
    png = picture(
        drawing, "png", min(cells * cell_width, _WIDEST_SIXEL) if way == "sixel" else None
    ).content
    if way == "sixel":
        return sixel(png)
    text = base64.b64encode(png).decode()
    if way == "iterm":
        return f"\x1b]1337;File=inline=1;size={len(png)};width={cells}:{text}\a"
    return "".join(
        f"\x1b_G{'' if at else f'a=T,f=100,q=2,c={cells},'}m={int(at + _KITTY_CHUNK < len(text))};"
        f"{text[at : at + _KITTY_CHUNK]}\x1b\\"
        for at in range(0, len(text), _KITTY_CHUNK)
    )


def sixel(png: bytes) -> str:
    """Bands of six rows, painted one colour at a time; a character is a column of six pixels."""
    from PIL import Image

    image = Image.open(io.BytesIO(png)).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    pixels, palette = np.asarray(image), np.reshape(image.getpalette() or [], (-1, 3))
    parts = [f'\x1bPq"1;1;{image.width};{image.height}']
    for color in np.unique(pixels):
        red, green, blue = np.rint(palette[color] / 2.55).astype(int)
        parts.append(f"#{color};2;{red};{green};{blue}")
    for top in range(0, image.height, 6):
        band = pixels[top : top + 6]
        for color in np.unique(band):
            columns = np.packbits(band == color, axis=0, bitorder="little")[0] + ord("?")
            text = columns.tobytes().decode().rstrip("?")
            repeats = re.sub(r"(.)\1{3,}", lambda run: f"!{len(run[0])}{run[1]}", text)
            parts.append(f"#{color}{repeats}$")
        parts.append("-")
    return "".join(parts) + "\x1b\\"


def _device_attributes(stream: TextIO) -> list[bytes]:
    """Ask the terminal what it can do, unless that would swallow something typed ahead."""
    if sys.platform == "win32" or not (stream.isatty() and sys.stdin.isatty()):
        return []
    import termios
    import tty

    keyboard, answer = sys.stdin.fileno(), b""
    try:
        if os.tcgetpgrp(keyboard) != os.getpgrp():
            return []  # a background job would be stopped for touching the terminal
        settings = termios.tcgetattr(keyboard)
    except (OSError, termios.error):
        return []
    try:
        tty.setcbreak(keyboard, termios.TCSANOW)
        if select.select([keyboard], [], [], 0)[0]:
            return []
        stream.write("\x1b[c")
        stream.flush()
        while not answer.endswith(b"c") and select.select([keyboard], [], [], _ANSWER_SECONDS)[0]:
            answer += os.read(keyboard, 1) or b"c"
    finally:
        termios.tcsetattr(keyboard, termios.TCSANOW, settings)
    return answer.rstrip(b"c").split(b";")[1:]


def _cell_pixels(stream: TextIO) -> tuple[float, float]:
    if sys.platform == "win32" or not stream.isatty():
        return _USUAL_CELL
    import fcntl
    import termios

    size = fcntl.ioctl(stream.fileno(), termios.TIOCGWINSZ, bytes(8))
    rows, columns, width, height = struct.unpack("4H", size)
    return (
        (width / columns, height / rows) if rows and columns and width and height else _USUAL_CELL
    )
