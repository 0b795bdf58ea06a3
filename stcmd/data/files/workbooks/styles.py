"""Adding styles to a workbook. Those that it has keep their numbers."""

import re
from dataclasses import dataclass
from xml.etree import ElementTree

from stcmd.data.files.workbooks.markup import (
    attribute,
    closed,
    element,
    quoted,
    replaced,
    with_attribute,
)
from stcmd.data.files.workbooks.reading import date_formats

PLAIN_STYLES = (
    '<fonts><font/></fonts><fills><fill><patternFill patternType="none"/></fill></fills>'
    '<borders><border/></borders><cellXfs count="1"><xf numFmtId="0"/></cellXfs>'
)
# Excel wants the parts of a font and of a border in this order.
_FONT_PARTS = (
    "b i strike condense extend outline shadow u vertAlign sz color name family charset scheme"
)
_SIDES = "start end left right top bottom diagonal vertical horizontal"
_FIRST_OWN_FORMAT = 164  # lower numbers are built in


@dataclass(frozen=True)
class Look:
    """Changes to a cell's style. What is left empty stays as it is."""

    number_format: str = ""
    font: tuple[tuple[str, str], ...] = ()  # elements and their values, such as ("b", "1")
    borders: tuple[tuple[str, str], ...] = ()  # sides and their lines, such as ("top", "thin")
    alignment: tuple[tuple[str, str], ...] = ()  # attributes, such as ("horizontal", "center")
    colors: tuple[tuple[str, str], ...] = ()  # of "font", "fill" or a side, as RRGGBB


class Styles:
    def __init__(self, xml: str) -> None:
        self.xml = xml
        self._derived: dict[tuple[int, str], int] = {}
        self._of_dates: dict[str, str] | None = None

    def with_number_format(self, style: int, code: str) -> int:
        """The number of a style like this one that shows numbers in the format `code`."""
        if (style, code) not in self._derived:
            format = self._format_number(code)
            styles = list(element("xf").finditer(self._list("cellXfs")["inside"]))
            base = styles[style if style < len(styles) else 0]
            start = with_attribute(base["start"], "numFmtId", format)
            new = closed(with_attribute(start, "applyNumberFormat", 1), base["inside"])
            self._derived[style, code] = self._number_of("cellXfs", "xf", new)
        return self._derived[style, code]

    def with_look(self, style: int, look: Look) -> int:
        if look.number_format:
            style = self.with_number_format(style, look.number_format)
        styles = list(element("xf").finditer(self._list("cellXfs")["inside"]))
        base = styles[style if style < len(styles) else 0]
        start, inside, x = base["start"], base["inside"] or "", base["prefix"]
        font = {name: f'<{x}{name} val="{quoted(value)}"/>' for name, value in look.font}
        font |= {"scheme": ""} if "name" in font else {}  # a theme's font would win
        colors = {part: f'rgb="FF{rgb}"' for part, rgb in look.colors}
        tints = {part: f"<{x}color {rgb}/>" for part, rgb in colors.items()}
        font |= {"color": tints["font"]} if "font" in tints else {}
        sides = {
            side: closed(f'<{x}{side} style="{line}"', tints.get(side))
            for side, line in look.borders
        }
        if "fill" in colors:
            solid = closed(
                f'<{x}patternFill patternType="solid"', f"<{x}fgColor {colors['fill']}/>"
            )
            # Excel reserves the first two fills.
            if len(list(element("fill").finditer(self._list("fills")["inside"]))) < 2:
                reserved = f'<{x}patternFill patternType="gray125"/>'
                self._number_of("fills", "fill", closed(f"<{x}fill", reserved))
            number = self._number_of("fills", "fill", closed(f"<{x}fill", solid))
            start = with_attribute(with_attribute(start, "fillId", number), "applyFill", 1)
        for kind, order, changes in (("font", _FONT_PARTS, font), ("border", _SIDES, sides)):
            if changes:
                known = list(element(kind).finditer(self._list(kind + "s")["inside"]))
                old = known[int(attribute(start, kind + "Id") or 0)]
                found = {name: element(name).search(old["inside"] or "") for name in order.split()}
                parts = (changes.get(name, part[0] if part else "") for name, part in found.items())
                number = self._number_of(kind + "s", kind, closed(old["start"], "".join(parts)))
                start = with_attribute(start, kind + "Id", number)
                start = with_attribute(start, "apply" + kind.title(), 1)
        if look.alignment:
            former = element("alignment").search(inside)
            tag = former["start"] if former else f"<{x}alignment"
            for name, value in look.alignment:
                tag = with_attribute(tag, name, value)
            inside = closed(tag, None) + element("alignment").sub("", inside)
            start = with_attribute(start, "applyAlignment", 1)
        return self._number_of("cellXfs", "xf", closed(start, inside))

    def _number_of(self, listed: str, kind: str, item: str) -> int:
        """Its place in a list, which gets it if it is new."""
        known = [found[0] for found in element(kind).finditer(self._list(listed)["inside"])]
        if item not in known:
            known.append(item)
            self._append(listed, item, len(known))
        return known.index(item)

    def shows_dates(self, style: int) -> bool:
        if self._of_dates is None:
            self._of_dates = date_formats(ElementTree.fromstring(self.xml))
        return str(style) in self._of_dates

    def _format_number(self, code: str) -> int:
        if not element("numFmts").search(self.xml):
            self.xml = re.sub(r"(<([\w.-]+:)?styleSheet\b[^>]*>)", r"\1<\2numFmts/>", self.xml)
        formats = self._list("numFmts")
        own = list(element("numFmt").finditer(formats["inside"] or ""))
        for found in own:
            if attribute(found["start"], "formatCode") == quoted(code):
                return int(attribute(found["start"], "numFmtId") or 0)
        # Conditional formats number theirs in the same series.
        taken = map(int, re.findall(r"""numFmtId=["'](\d+)""", self.xml))
        number = max(max(taken, default=0) + 1, _FIRST_OWN_FORMAT)
        new = f'<{formats["prefix"]}numFmt numFmtId="{number}" formatCode="{quoted(code)}"/>'
        self._append("numFmts", new, len(own) + 1)
        return number

    def _list(self, name: str) -> re.Match[str]:
        return next(element(name).finditer(self.xml))

    def _append(self, name: str, item: str, count: int) -> None:
        found = self._list(name)
        start = with_attribute(found["start"], "count", count)
        self.xml = replaced(self.xml, found, closed(start, (found["inside"] or "") + item))
