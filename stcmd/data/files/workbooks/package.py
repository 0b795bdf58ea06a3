"""An .xlsx file as a zip archive of parts that point to one another. Strict or not is all one."""

import copy
import io
import itertools
import posixpath
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from stcmd.data.files.decoding import decode_text
from stcmd.data.files.kinds import recognise
from stcmd.data.files.workbooks import markup
from stcmd.errors import StataError
from stcmd.memory import require_memory

_TYPES = "[Content_Types].xml"
_MEMORY_PER_BYTE = 5  # of XML, once it has become cells
_DAMAGE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, LookupError)
_ODDITIES = (ValueError, TypeError, OverflowError, RuntimeError, StopIteration)


class Link(NamedTuple):
    id: str
    type: str
    part: str

    @property
    def kind(self) -> str:
        return self.type.rpartition("/")[2]


class SheetEntry(NamedTuple):
    name: str
    link: Link


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """zip and XML each have many ways to refuse a file."""
    try:
        yield
    except (*_DAMAGE, *_ODDITIES) as error:
        raise not_loaded(path, error) from error


def not_loaded(path: Path, reason: object) -> StataError:
    with path.open("rb") as file:
        start = file.read(100)
    hint = None if start.startswith(b"PK") else recognise(start)
    if start.startswith(b"\xd0\xcf"):
        hint = f"it has a password, is damaged, or is an .xls file that cannot be changed: {reason}"
    hint = hint or f"it is cut off, damaged or no workbook: {reason}"
    return StataError(603, f"file {path.name} could not be loaded", hint)


class Package:
    """Parts that were neither put nor removed are saved byte for byte."""

    def __init__(self, raw: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(raw))
        # Names of parts are compared without regard to case.
        self._entries = {e.filename.replace("\\", "/").lower(): e for e in self._archive.infolist()}
        self._changes: dict[str, tuple[str, bytes | None]] = {}
        self.main_link = next(link for link in self.links("") if link.kind == "officeDocument")
        self.main = self.main_link.part

    def __contains__(self, part: str) -> bool:
        if part.lower() in self._changes:
            return self._changes[part.lower()][1] is not None
        return part.lower() in self._entries

    def open(self, part: str) -> BinaryIO:
        if part.lower() in self._changes:
            return io.BytesIO(self._changes[part.lower()][1] or b"")
        entry = self._entries[part.lower()]
        require_memory(entry.file_size * _MEMORY_PER_BYTE, f"the workbook's part {part}")
        return self._archive.open(entry)  # type: ignore[return-value]

    def root(self, part: str) -> ElementTree.Element:
        return ElementTree.parse(self.open(part)).getroot()

    def text(self, part: str) -> str:
        return decode_text(self.open(part).read())[0]

    def put(self, part: str, xml: str) -> None:
        xml = re.sub(r"""^(<\?xml[^>]*encoding=["'])[^"']*""", r"\1UTF-8", xml, count=1)
        self._changes[part.lower()] = part, xml.encode()

    def links(self, part: str) -> list[Link]:
        if _links_part(part) not in self:
            return []
        folder = "/" + posixpath.dirname(part)
        links = []
        for link in self.root(_links_part(part)):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
            target = target.lstrip("/")
            target = target if target in self else unquote(target)
            links.append(Link(link.attrib["Id"], link.attrib["Type"], target))
        return links

    def linked(self, kind: str) -> Link | None:
        """The workbook's link to its styles, shared strings or the like."""
        found = (link for link in self.links(self.main) if link.kind == kind and link.part in self)
        return next(found, None)

    def sheets(self) -> list[SheetEntry]:
        """All sheets in order, those that hold only a chart included."""
        links = {link.id: link for link in self.links(self.main)}
        return [
            SheetEntry(
                markup.decode_text(sheet.attrib["name"]),
                links[next(value for key, value in sheet.items() if key.endswith("}id"))],
            )
            for sheet in self.root(self.main).iterfind("{*}sheets/{*}sheet")
        ]

    def counts_from_1904(self) -> bool:
        settings = self.root(self.main).find("{*}workbookPr")
        return settings is not None and settings.get("date1904") in ("1", "true")

    def add(self, name_pattern: str, kind: str, xml: str) -> Link:
        """A new part of the workbook, under the first free name that the pattern gives."""
        folder = posixpath.dirname(self.main)
        names = (name_pattern.format(number) for number in itertools.count(1))
        name = next(name for name in names if posixpath.join(folder, name) not in self)
        taken = {link.id for link in self.links(self.main)}
        id = next(f"rId{number}" for number in itertools.count(1) if f"rId{number}" not in taken)
        type = f"{self.main_link.type.rpartition('/')[0]}/{kind}"
        link = Link(id, type, posixpath.join(folder, name))
        self.put(link.part, xml)
        self._append(
            _links_part(self.main), f'Relationship Id="{id}" Type="{type}" Target="{name}"'
        )
        content = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
        self._drop(_TYPES, "Override", "PartName", "/" + link.part)
        self._append(_TYPES, f'Override PartName="/{link.part}" ContentType="{content}"')
        return link

    def remove(self, owner: str, link: Link) -> None:
        self._changes[link.part.lower()] = link.part, None
        self._drop(_links_part(owner), "Relationship", "Id", link.id)
        self._drop(_TYPES, "Override", "PartName", "/" + link.part)

    def save(self, path: Path) -> None:
        changes = dict(self._changes)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
            for key, entry in self._entries.items():
                if key not in changes:
                    with self._archive.open(entry) as old, new.open(copy.copy(entry), "w") as twin:
                        shutil.copyfileobj(old, twin)
                elif (content := changes.pop(key)[1]) is not None:
                    new.writestr(entry.filename, content)
            for part, content in changes.values():
                if content is not None:
                    new.writestr(part, content)

    def _append(self, part: str, tag: str) -> None:
        before, _, end = self.text(part).rpartition("</")
        prefix = end[: end.find(":") + 1]
        self.put(part, f"{before}<{prefix}{tag}/></{end}")

    def _drop(self, part: str, name: str, key: str, value: str) -> None:
        def kept(found: re.Match[str]) -> str:
            return "" if markup.attribute(found["start"], key) == value else found[0]

        self.put(part, markup.element(name).sub(kept, self.text(part)))


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
