"""One sheet's XML: its formulas, and writing values into it."""

import copy
import math
import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from lxml import etree

from workbooks.files.package import (
    Element,
    Package,
    Place,
    SheetEntry,
    address_of,
    child,
    corners,
    place_of,
    serialised,
)
from workbooks.files.xml_text import escaped, fitted
from workbooks.recalc.expand_references import short_names
from xlfuncs.cells import Cell

MAX_ARRAY = 5_000_000  # cells
_HAS_FORMULA = re.compile(rb"[<:]f[\s>/]")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Error(str):
    """An error value, as distinct from text that reads like one."""


@dataclass
class Formula:
    sheet: str
    place: Place
    text: str
    shift: Place  # how far a shared formula is from the cell that spells it out
    kind: str  # normal, array or dataTable
    saved_size: Place
    dynamic: bool  # marked as an array that takes the size of its result
    spills: bool = False
    values: list[list[Cell]] = field(default_factory=lambda: [[None]])  # what its cells are to hold
    calls_ours: bool = False
    note: str = ""  # the first that our functions gave, even if the result does not show it
    failure: str = ""
    warning: str = ""

    @property
    def size(self) -> Place:
        return len(self.values), len(self.values[0])

    @property
    def needs_marker(self) -> bool:
        return self.spills and not self.dynamic and (self.kind == "array" or self.size != (1, 1))

    def area(self, size: Place) -> Iterator[Place]:
        top, left = self.place
        return product(range(top, top + size[0]), range(left, left + size[1]))

    def last(self, size: Place) -> Place:
        return self.place[0] + size[0] - 1, self.place[1] + size[1] - 1


def number_text(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _encoded(value: Cell) -> tuple[str, str]:
    if isinstance(value, str):
        return ("e", value) if isinstance(value, Error) else ("str", escaped(fitted(value)))
    if isinstance(value, bool):
        return "b", str(int(value))
    return ("n", number_text(value)) if math.isfinite(value) else ("e", "#NUM!")


def _is_filled(cell: Element) -> bool:
    return any(part.text or etree.QName(part).localname != "v" for part in cell)


def _text_in(holder: Element) -> str:
    """Return an element's text, without its phonetic reading."""
    return "".join(part.text or "" for part in (*holder.iterfind("{*}t"), *holder.iterfind("{*}r/{*}t")))


class SharedTexts:
    """The texts that cells hold by number. They are read only if one is asked for."""

    def __init__(self, package: Package) -> None:
        self._package = package

    @cached_property
    def all(self) -> list[Element]:
        parts = self._package.linked(self._package.book_part, "sharedStrings")
        return [item for part in parts for item in self._package.xml(part)]


class Sheet:
    """One sheet. Its XML is parsed only if it has formulas or is written to."""

    def __init__(self, package: Package, entry: SheetEntry, texts: SharedTexts) -> None:
        self.package, self.name, self.part, self._texts = package, entry.name, entry.part, texts
        self.changed = False

    @cached_property
    def root(self) -> Element:
        return self.package.xml(self.part)

    @cached_property
    def _rows(self) -> dict[int, Element]:
        rows, number = {}, 0
        for row in self.root.iterfind("{*}sheetData/{*}row"):
            number = int(row.get("r") or number + 1)
            row.set("r", str(number))
            rows[number] = row
        return rows

    @cached_property
    def _row_numbers(self) -> list[int]:
        return sorted(self._rows)

    @cached_property
    def cells(self) -> dict[Place, Element]:
        cells = {}
        for number, row in self._rows.items():
            column = 0
            for cell in row.iterfind("{*}c"):
                if not cell.get("r"):
                    cell.set("r", address_of(number, column + 1))
                column = place_of(cell.get("r", ""))[1]
                cells[number, column] = cell
        return cells

    @cached_property
    def formulas(self) -> list[Formula]:
        if not _HAS_FORMULA.search(self.package.read(self.part)):
            return []
        found = [(place, cell, f) for place, cell in self.cells.items() if (f := cell.find("{*}f")) is not None]
        shared = {f.get("si"): (place, f.text) for place, _, f in found if f.get("t") == "shared" and f.text}
        formulas = []
        for place, cell, f in found:
            kind, size, (origin, text) = f.get("t", "normal"), (1, 1), (place, f.text)
            if kind == "shared" and not text:
                origin, text = shared.get(f.get("si"), (place, None))
            if kind in ("array", "dataTable"):
                last = corners(f.get("ref") or address_of(*place))[1]
                size = max(last[0] - place[0], 0) + 1, max(last[1] - place[1], 0) + 1
                if size[0] * size[1] > MAX_ARRAY:
                    raise ValueError(
                        f"{self.name}!{address_of(*place)} is an array of over {MAX_ARRAY:,} cells. Shrink it."
                    )
            if text or kind != "normal":
                shift = place[0] - origin[0], place[1] - origin[1]
                kind = "normal" if kind == "shared" else kind
                formulas.append(Formula(self.name, place, text or "", shift, kind, size, "cm" in cell.attrib))
        return formulas

    @cached_property
    def _calculated(self) -> set[Place]:
        return {place for formula in self.formulas for place in formula.area(formula.saved_size)}

    @cached_property
    def hidden_rows(self) -> list[int]:
        return [number for number, row in self._rows.items() if row.get("hidden") in ("1", "true")]

    @cached_property
    def last_row(self) -> int:
        """Return the last row in use, without parsing a sheet that only holds data."""
        xml = b"" if self.changed else self.package.read(self.part)
        numbered = re.match(rb'<row r="(\d+)"', xml[xml.rfind(b"<row") :][:20])
        return int(numbered[1]) if numbered else max(self._rows, default=1)

    def is_calculated(self, place: Place) -> bool:
        return place in self._calculated

    def value(self, place: Place) -> Cell:
        """Return what a cell holds now, or None if that cannot be read."""
        if (cell := self.cells.get(place)) is None:
            return None
        kind, text = cell.get("t", "n"), cell.findtext("{*}v")
        try:
            if kind == "inlineStr":
                text = "".join(map(_text_in, cell.iterfind("{*}is")))
            elif text is None or kind == "d":
                return None
            elif kind == "s":
                text = _text_in(self._texts.all[int(text)])
            elif kind != "str":
                return Error(text) if kind == "e" else text in ("1", "true") if kind == "b" else float(text)
        except (IndexError, ValueError):
            return None
        return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)

    def block(self, first: Place, size: Place) -> list[list[Cell]]:
        columns = range(first[1], first[1] + size[1])
        return [[self.value((row, column)) for column in columns] for row in range(first[0], first[0] + size[0])]

    def holds(self, place: Place, value: Cell) -> bool:
        held = self.value(place)
        return held == value and isinstance(held, bool) == isinstance(value, bool) and not isinstance(held, Error)

    def set_input(self, place: Place, value: Cell) -> None:
        self.put(place, value)
        for outdated in ("last_row", "obstacles"):
            self.__dict__.pop(outdated, None)

    @cached_property
    def obstacles(self) -> set[Place]:
        """Return the cells that an array cannot spill over."""
        taken = {place for place, cell in self.cells.items() if _is_filled(cell)} - self._calculated
        for merge in self.root.iterfind("{*}mergeCells/{*}mergeCell"):
            taken.update(corners(merge.get("ref", "")))
        for formula in self.formulas:
            taken.update(formula.area((1, 1) if formula.spills else formula.saved_size))
        return taken

    def inputs_only(self) -> bytes | None:
        """Return the XML without the formulas and their old values, or None if the sheet has no formulas."""
        if not self.formulas:
            return None
        root, stale = copy.deepcopy(self.root), {address_of(*place) for place in self._calculated}
        for cell in list(root.iterfind("{*}sheetData/{*}row/{*}c")):
            if cell.get("r") in stale:
                cell.getparent().remove(cell)
        return serialised(root)

    def rename_ours(self, formula: Formula) -> None:
        f = self.cells[formula.place].find("{*}f")
        if f.text and (text := short_names(f.text)) != f.text:
            f.text, self.changed = text, True

    def store(self, formula: Formula, marker: str | None) -> None:
        """Write a formula's values, and its size if it spills."""
        anchor = self.cells[formula.place]
        f = anchor.find("{*}f")
        before = dict(anchor.attrib), dict(f.attrib)
        if formula.needs_marker and f.get("t") != "shared":
            f.set("t", "array")
            if marker:
                anchor.set("cm", marker)
        if formula.spills and f.get("t") == "array":
            last = formula.last(formula.size)
            f.set("ref", address_of(*formula.place) + f":{address_of(*last)}" * (last != formula.place))
        self.changed |= before != (dict(anchor.attrib), dict(f.attrib))
        for place, value in zip(formula.area(formula.size), (v for row in formula.values for v in row), strict=True):
            self.put(place, value, calculated=True)

    def clear_old_spills(self) -> None:
        """Empty the cells that arrays no longer reach."""
        for place in self._calculated - {place for formula in self.formulas for place in formula.area(formula.size)}:
            self.put(place, None)

    def put(self, place: Place, value: Cell, calculated: bool = False) -> None:
        cell = self.cells.get(place)
        if value is None and (cell is None or not _is_filled(cell)):
            return
        cell = self._new_cell(place) if cell is None else cell
        kind, text = ("n", "") if value is None else _encoded(value)
        if value is not None and cell.get("t", "n") == kind and _same(cell.findtext("{*}v"), text, kind):
            return
        self.changed = True
        for part in [*cell.iterfind("{*}v"), *cell.iterfind("{*}is")]:
            cell.remove(part)
        cell.attrib.pop("t", None)
        cell.attrib.pop("vm", None)
        if value is None:
            return
        if kind == "str" and not calculated:
            kind, holder = "inlineStr", child(child(cell, "is"), "t")
        else:
            holder = child(cell, "v")
        holder.text = text
        if kind != "n":
            cell.set("t", kind)
        if text != text.strip():
            holder.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")

    def _new_cell(self, place: Place) -> Element:
        number, column = place
        if number not in self._rows:
            data, at = self.root.find("{*}sheetData"), bisect(self._row_numbers, number)
            row = self._rows[number] = child(data, "row", r=str(number))
            if at < len(self._row_numbers):
                self._rows[self._row_numbers[at]].addprevious(row)
            self._row_numbers.insert(at, number)
        row = self._rows[number]
        row.attrib.pop("spans", None)
        cell, following = child(row, "c", r=address_of(*place)), None
        for other in cell.itersiblings("{*}c", preceding=True):
            if place_of(other.get("r", ""))[1] < column:
                break
            following = other
        if following is not None:
            following.addprevious(cell)
        if style := row.get("s") if row.get("customFormat") in ("1", "true") else self._column_style(column):
            cell.set("s", style)
        self.cells[place] = cell
        return cell

    @cached_property
    def _column_styles(self) -> list[tuple[int, int, str | None]]:
        return [
            (int(c.get("min", 0)), int(c.get("max", 0)), c.get("style")) for c in self.root.iterfind("{*}cols/{*}col")
        ]

    def _column_style(self, column: int) -> str | None:
        return next((style for first, last, style in self._column_styles if first <= column <= last), None)

    def finished(self) -> bytes:
        """Return the XML, with its stated extent brought up to date, since streaming readers stop there."""
        if (dimension := self.root.find("{*}dimension")) is not None and self.cells:
            rows, columns = zip(*self.cells, strict=True)
            dimension.set("ref", f"{address_of(min(rows), min(columns))}:{address_of(max(rows), max(columns))}")
        return serialised(self.root)


def sheets_of(package: Package) -> dict[str, Sheet]:
    texts = SharedTexts(package)
    return {entry.name: Sheet(package, entry, texts) for entry in package.sheets if entry.is_grid}


def _same(old: str | None, new: str, kind: str) -> bool:
    """Tell whether two cells' texts hold the same value. Numbers may differ past the 15 digits that are saved."""
    if kind != "n" or not old:
        return old == new
    try:
        return math.isclose(float(old), float(new), rel_tol=1e-14)
    except ValueError:
        return False
