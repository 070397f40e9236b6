"""A formula as it was saved, with its names, tables and spills turned into plain areas."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from openpyxl.utils import column_index_from_string

from workbooks.files.package import LAST_COLUMN, LAST_ROW, Place
from workbooks.recalc.references import Area, References, Unsupported
from workbooks.recalc.syntax import Node, parse
from xlfuncs.cells import column_letters
from xlfuncs.functions.declare import FUNCTIONS

OFFICE_PREFIX = "_xldudf_TC_"  # how Excel saves the Office add-in's TC.
# How Excel and Calc may spell a call of ours: 'C:\…\name.xlam'!F, [1]!F, _xll.F, TC.F, ORG.TRADECREDIT.ADDIN.F
_OURS = re.compile(rf"(?:.*!)?(?:_xl\w+\.)*(?:[\w.]*tradecredit[\w.]*\.|TC\.|{OFFICE_PREFIX})?(\w+)", re.IGNORECASE)
_PREFIXES = re.compile(r"^(?:_xl(?:fn|ws)\.)+", re.IGNORECASE)
_LONG_NAME = re.compile(r'("[^"]*")|\borg\.tradecredit\.addin\.(\w+)\(', re.IGNORECASE)
_EXTERNAL = re.compile(r"'?[^\[\]!]*\[[^\]]+\][^\[\]!]*'?!.*")
_END = re.compile(r"(?:(\$?)([A-Z]{1,3}))?(?:(\$?)(\d+))?")
_ACROSS_SHEETS = re.compile(r"(?:'[^']*:[^']*'|[^'!:]+:[^'!:]+)![$A-Z\d:]+")
_DEEPEST = 32  # names within names
_NO_CELLS = Node("error", "#REF!")

Spill = Callable[[str, Place], Area | None]  # the area that the formula at a place fills now


def short_names(text: str) -> str:
    """Change the long names that Calc saves for our functions to the ones that Excel knows."""
    return _LONG_NAME.sub(lambda match: match[1] or f"{match[2].upper()}(", text)


def _shifted(reference: str, rows: int, columns: int) -> str:
    """Move a reference's relative parts, wrapping round the sheet as a defined name's do."""
    sheet, bang, area = reference.rpartition("!")
    if area.count("$") == 2 + 2 * area.count(":"):
        return reference
    matches = [_END.fullmatch(end) for end in area.split(":")]
    if not all(matches) or (len(matches) == 1 and not (matches[0] and matches[0][2] and matches[0][4])):
        return reference
    ends = []
    for match in filter(None, matches):
        fix_column, letters, fix_row, digits = match.groups("")
        if letters and not fix_column:
            letters = column_letters((column_index_from_string(letters) - 1 + columns) % LAST_COLUMN)
        if digits and not fix_row:
            digits = str((int(digits) - 1 + rows) % LAST_ROW + 1)
        ends.append(fix_column + letters + fix_row + digits)
    return sheet + bang + ":".join(ends)


def _area(area: Area | None) -> Node:
    return Node("area", area=area) if area else _NO_CELLS


@dataclass
class ReferenceExpander:
    """Rewrites the formula of one cell, and remembers what it met there."""

    references: References
    spill: Spill
    sheet: str
    place: Place
    spills_read: list[Area] = field(default_factory=list)  # their first cells
    failure: str = ""  # why it cannot be evaluated, though the cells that it reads are known
    broken_name: str = ""  # one whose cells were deleted
    functions: set[str] = field(default_factory=set)

    def __call__(self, text: str, shift: Place = (0, 0), depth: int = 0) -> Node:
        """Parse a formula and resolve its references. `shift` moves the relative ones."""
        if depth > _DEEPEST:
            raise Unsupported("a defined name refers to itself")
        return self._resolved(parse(text), shift, depth)

    def _resolved(self, node: Node, shift: Place, depth: int) -> Node:
        if node.kind == "name":
            return self._reference(_shifted(node.text, *shift) if shift != (0, 0) else node.text, depth)
        if not node.parts and node.kind != "call":
            return node
        parts = tuple([self._resolved(part, shift, depth) for part in node.parts])
        if node.kind == "call":
            return self._call(node.text, parts)
        if node.kind == "postfix" and node.text == "#":
            return self._spilled(parts[0])
        if node.kind == "group" and parts[0].area:
            return parts[0]
        if node.kind == "chain" and node.text == ",":
            self.failure = "it joins ranges with a comma inside brackets"
        if node.kind == "chain" and node.text in (":", " "):
            areas = [part.area for part in parts if part.area]
            if len(areas) == len(parts[::2]) and len({area.sheet for area in areas}) == 1:
                area = Area.around(areas) if node.text == ":" else Area.shared_by(areas)
                return _area(area) if area else Node("error", "#NULL!")
        return Node(node.kind, node.text, parts)

    def _call(self, spelt: str, arguments: tuple[Node, ...]) -> Node:
        match = _OURS.fullmatch(spelt)
        name = match[1].upper() if match and match[1].upper() in FUNCTIONS else _PREFIXES.sub("", spelt).upper()
        if name == "SINGLE" and len(arguments) == 1:
            return Node("prefix", "@", arguments)
        if name == "ANCHORARRAY" and len(arguments) == 1:
            return self._spilled(arguments[0])
        self.functions.add(name)
        return Node("call", name, arguments)

    def _spilled(self, anchor: Node) -> Node:
        if anchor.area is None or anchor.area.size != (1, 1):
            raise Unsupported("it has a # after something that is not a cell")
        self.spills_read.append(anchor.area)
        return _area(self.spill(anchor.area.sheet, anchor.area.first))

    def _reference(self, reference: str, depth: int) -> Node:
        reference = reference.removeprefix("[0]!")
        if "[" in reference and _EXTERNAL.fullmatch(reference):
            self.failure = "it reads another workbook"
            return Node("name", reference)
        if "!" in reference and _ACROSS_SHEETS.fullmatch(reference):
            raise Unsupported("it reads a range across several sheets")
        area = self.references.area(reference, self.sheet)
        if not area and (definition := self.references.definition(reference, self.sheet)) is not None:
            return self._defined(reference, definition, depth)
        if not area and (cells := self.references.table_area(reference, self.sheet, self.place)):
            area, reference = self.references.area(cells, self.sheet), cells
        if area:
            return _area(area if self.references.sheet_called(area.sheet) else None)
        return _NO_CELLS if reference == "#REF!" else Node("name", reference)

    def _defined(self, name: str, definition: str, depth: int) -> Node:
        try:
            tree = self(definition, (self.place[0] - 1, self.place[1] - 1), depth + 1)
        except Unsupported as why:
            raise why if depth else Unsupported(f"{why}, in the name {name}") from None
        if _NO_CELLS in tree.walk():
            self.broken_name = name
        return tree if tree.area else Node("group", "", (tree,))
