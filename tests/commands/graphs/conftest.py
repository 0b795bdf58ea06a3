import re
from html import unescape
from pathlib import Path

import pytest


@pytest.fixture
def auto(stata):
    stata("sysuse auto")
    return stata


@pytest.fixture
def draw(stata):
    """Run commands and return the current graph."""

    def run(text):
        stata(text)
        return stata.workspace.graphs.current

    return run


@pytest.fixture
def drawn_texts(stata):
    """Every piece of text in the picture of the current graph, in drawing order."""

    def read():
        stata("graph export texts.svg, replace")
        svg = Path("texts.svg").read_text(encoding="utf-8")
        return [unescape(text) for text in re.findall(r"<text[^>]*>([^<]*)</text>", svg)]

    return read
