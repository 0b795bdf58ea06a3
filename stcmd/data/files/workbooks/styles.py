"""Adding styles to a workbook. Those that it has keep their numbers."""

import re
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
_FIRST_OWN_FORMAT = 164  # lower numbers are built in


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
            known = [found[0] for found in styles]
            if new not in known:
                known.append(new)
                self._append("cellXfs", new, len(known))
            self._derived[style, code] = known.index(new)
        return self._derived[style, code]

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
