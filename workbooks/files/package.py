"""An .xlsx file as its parts."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias
from urllib.parse import unquote

from lxml import etree
from openpyxl.utils import column_index_from_string

from workbooks.files.limits import MAX_PARTS, MAX_TREE, MAX_UNPACKED, MB, damaged, protected
from xlfuncs.cells import column_letters

Element: TypeAlias = etree._Element
Place = tuple[int, int]  # row and column, from 1

_PARSER = etree.XMLParser(resolve_entities=False, no_network=True)
_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d+)")
LAST_ROW, LAST_COLUMN = 1_048_576, 16_384


def place_of(address: str) -> Place:
    match = _CELL.fullmatch(address)
    if not match or not 0 < int(match[2]) <= LAST_ROW or column_index_from_string(match[1]) > LAST_COLUMN:
        raise ValueError(f"{address} is not a cell.")
    return int(match[2]), column_index_from_string(match[1])


def address_of(row: int, column: int) -> str:
    return f"{column_letters(column - 1)}{row}"


def corners(area: str) -> tuple[Place, Place]:
    first, _, last = area.partition(":")
    return place_of(first), place_of(last or first)


def serialised(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def child(parent: Element, name: str, **attributes: str) -> Element:
    """Append a child in its parent's namespace."""
    return etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{name}", attributes)


@dataclass
class SheetEntry:
    name: str
    part: str
    visible: bool
    is_grid: bool  # not a chart sheet


class Package:
    """Parts are unpacked when asked for; `changed` holds the ones to be replaced or added."""

    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        self.changed: dict[str, bytes] = {}
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
            raise damaged(name) from None
        entries = self._zip.infolist()
        if len(entries) > MAX_PARTS or sum(entry.file_size for entry in entries) > MAX_UNPACKED:
            raise ValueError(
                f"{name} unpacks to more than the limit of {MAX_UNPACKED // MB} MB or {MAX_PARTS:,} parts."
            )
        if any(entry.flag_bits & 1 for entry in entries):
            raise protected(name)
        self.parts = [entry.filename for entry in entries]

    def pieces(self, part: str) -> Iterator[bytes]:
        """Unpack a part a little at a time, so that a false stated size cannot fill the memory."""
        if part in self.changed:
            yield self.changed[part]
            return
        try:
            with self._zip.open(part) as file:
                while piece := file.read(4 * MB):
                    yield piece
        except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError):
            raise damaged(self.name) from None

    def read(self, part: str) -> bytes:
        buffer = io.BytesIO()
        buffer.writelines(self.pieces(part))
        return buffer.getvalue()

    def xml(self, part: str) -> Element:
        if part in self.parts and self._zip.getinfo(part).file_size > MAX_TREE:
            raise ValueError(f"{self.name} has a sheet past the limit of {MAX_TREE // MB} MB. Save its table as .csv.")
        try:
            return etree.fromstring(self.read(part), _PARSER)
        except etree.XMLSyntaxError:
            raise damaged(self.name) from None

    @staticmethod
    def links_part(part: str) -> str:
        folder, name = posixpath.split(part)
        return posixpath.join(folder, "_rels", f"{name}.rels")

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return a part's links by id, each as its kind and the part that it leads to."""
        if self.links_part(part) not in self.parts:
            return {}
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(posixpath.dirname(part), unquote(link.get("Target", "")))).lstrip(
                    "/"
                ),
            )
            for link in self.xml(self.links_part(part))
        }

    def linked(self, part: str, kind: str) -> list[str]:
        return [target for its_kind, target in self.links(part).values() if its_kind == kind]

    @cached_property
    def book_part(self) -> str:
        parts = self.linked("", "officeDocument")
        if parts and parts[0].endswith(".bin"):
            raise ValueError(f"{self.name} is an .xlsb file, whose error cells would read as blanks. Save it as .xlsx.")
        if not parts:
            raise damaged(self.name)
        return parts[0]

    @cached_property
    def book(self) -> Element:
        return self.xml(self.book_part)

    @cached_property
    def from_1904(self) -> bool:
        """Whether dates count from 1904."""
        settings = self.book.find("{*}workbookPr")
        return settings is not None and settings.get("date1904") in ("1", "true")

    @cached_property
    def sheets(self) -> list[SheetEntry]:
        links, found = self.links(self.book_part), []
        for sheet in self.book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), "")
            kind, part = links.get(link, ("", ""))
            found.append(
                SheetEntry(sheet.get("name", ""), part, sheet.get("state", "visible") == "visible", kind == "worksheet")
            )
        if not any(entry.is_grid for entry in found):
            raise damaged(self.name)
        return found

    def packed(self, changed: dict[str, bytes] | None = None, compress: bool = True) -> bytes:
        """Build the file again. Every part that has not been changed stays exactly as it was."""
        changed = self.changed | (changed or {})
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for part in dict.fromkeys([*self.parts, *changed]):
                data = changed[part] if part in changed else self.read(part)
                archive.writestr(zipfile.ZipInfo(part), data, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED)
        return buffer.getvalue()
