"""A formula's tree, written out as text that the engine evaluates as Excel would.

It calls the functions in `helpers`, whose names start with TC_.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from workbooks.files.package import LAST_COLUMN, LAST_ROW, Place
from workbooks.recalc.compat import overrides, signatures
from workbooks.recalc.compat.conversions import OMITTED
from workbooks.recalc.compat.known_differences import KNOWN, LoadedBook
from workbooks.recalc.compat.signatures import ONE_VALUE, signature
from workbooks.recalc.references import Area
from workbooks.recalc.syntax import COMPARISONS, Node
from xlfuncs.functions.declare import FUNCTIONS

_KNOWN_OF = {name: number for number, known in enumerate(KNOWN) for name in known.functions}
_TYPES = {"number": "n", "text": "t", "logical": "b"}
_NEEDS_NO_CONVERTING = {
    "n": ("n", "b"),
    "t": ("t",),
    "T": ("t",),
    "b": ("b",),
    "c": ("n", "b"),
    "i": (),
    "d": (),
    "N": (),
}
_COUNTING = ("COLUMN", "COLUMNS", "MATCH", "ROW", "ROWS", "XMATCH")  # they never give zero
_LONGEST_REPEATED = 4000  # characters; a test repeats its arguments, which would multiply in nested calls


class Shape(IntEnum):
    ONE = 0
    UNKNOWN = 1
    MANY = 2


class Piece(NamedTuple):
    text: str
    gives: str = ""  # n, t or b, if that is known
    shape: Shape = Shape.ONE
    area: Area | None = None


def _call(name: str, *arguments: str) -> str:
    return f"{name}({','.join(arguments)})"


def _through(helper: str, name: str, arguments: Sequence[str]) -> str:
    return _call(helper, f'"{name}"', *(text or f'"{OMITTED}"' for text in arguments))


def _widest(pieces: Sequence[Piece]) -> Shape:
    return max([piece.shape for piece in pieces]) if pieces else Shape.ONE


def _is_never_zero(node: Node) -> bool:
    return float(node.text) >= 1 if node.kind == "number" else node.kind == "call" and node.text in _COUNTING


@dataclass
class FormulaRewriter:
    """Writes the formula of one cell, and remembers what it reads."""

    book: LoadedBook
    place: Place
    index: int  # the formula's number, which our functions are handed first
    lean: bool = False  # leave out the conversions and tests, for a formula that is nested too deeply to take them
    reads: list[Area] = field(default_factory=list)
    ends_columns: bool = False  # it must be written again when the sheets grow
    _between: list[Area] = field(default_factory=list)  # the ends of a range such as A1:INDEX(…); the engine misses it

    def __call__(self, tree: Node, is_array: bool) -> str:
        """Write the formula. Outside an array formula, a range in place of one value gives the cell in line with it."""
        text = self._whole(tree, is_array)
        self.reads += self._between
        for area in self._between:
            text = _call("IF", f"ROWS({area})", text)
        return text

    def _whole(self, tree: Node, is_array: bool) -> str:
        if tree.kind != "chain" or tree.text not in ("+", "-") or self.lean:
            return self._piece(tree, not is_array).text
        *parts, sign, last = self._operands(tree, not is_array)
        front = "".join(part.text for part in parts)
        if _widest([*parts, last]) != Shape.ONE:
            return front + sign.text + last.text
        return _call("TC_LAST_SUM", f"0+{front}", f"0{sign.text}{last.text}")

    def _piece(self, node: Node, single: bool, whole: bool = False) -> Piece:
        if node.area:
            return self._cells(node.area, single, whole)
        if node.kind == "call":
            node = _as_reference(node) if whole and node.text == "XLOOKUP" else node
            return self._function(node.text, node.parts, single)
        if node.kind == "chain":
            return self._chain(node, single)
        if not node.parts:
            shape = {"array": Shape.MANY, "name": Shape.UNKNOWN}.get(node.kind, Shape.ONE)
            return Piece(node.text, _TYPES.get(node.kind, ""), shape)
        inner = self._piece(node.parts[0], single or node.text == "@", whole)
        if node.text == "@":
            return inner if inner.shape == Shape.ONE else Piece(f"(@({inner.text}))", inner.gives)
        if node.kind == "group" or node.text == "+":
            return Piece(f"({inner.text})", inner.gives, inner.shape)
        text = self._converted(inner, "n").text
        return Piece(f"-{text}" if node.kind == "prefix" else f"{text}%", "n", inner.shape)

    def _cells(self, area: Area, single: bool, whole: bool = False) -> Piece:
        if single and area.size != (1, 1):
            row = area.top if area.top == area.bottom else self.place[0]
            column = area.left if area.left == area.right else self.place[1]
            if not (shared := Area.shared_by([area, Area.at(area.sheet, (row, column))])):
                return Piece("#VALUE!")
            area = shared
        self.reads.append(area)
        if area.is_whole_columns and not whole:  # the engine would end each at its own last value
            area, self.ends_columns = area._replace(bottom=min(self.book.last_row(), LAST_ROW - 1)), True
        return Piece(str(area), "", Shape.ONE if area.size == (1, 1) else Shape.MANY, area)

    def _converted(self, piece: Piece, letter: str) -> Piece:
        if self.lean or not piece.text or piece.gives in _NEEDS_NO_CONVERTING.get(letter, piece.gives):
            return piece
        if letter not in _NEEDS_NO_CONVERTING or (letter == "i" and piece.text.isdigit()):
            return piece
        return Piece(_call("TC_AS", f'"{letter}"', piece.text), piece.gives, piece.shape)

    def _operand(self, piece: Piece, operator: str) -> Piece:
        """Convert an operand for its operator. A range is tested first, which is far quicker than converting it."""
        text = piece.text
        if operator in COMPARISONS:
            if self.lean or text.replace(".", "", 1).isdigit():
                return piece
            mended, needless = _call("TC_AT_15_DIGITS", text), f"COUNT({text})=0"
        else:
            mended = self._converted(piece, "t" if operator == "&" else "n").text
            needless = "" if operator == "&" else f"COUNT({text})=COUNTA({text})"
        if piece.area and piece.shape == Shape.MANY and needless and not self.lean:
            mended = _call("IF", needless, text, mended)
        return Piece(mended, piece.gives, piece.shape)

    def _operands(self, chain: Node, single: bool) -> list[Piece]:
        """Return a chain's operands, converted, with the operators between them."""
        pieces = [self._piece(part, single) for part in chain.parts]
        if chain.text not in COMPARISONS or not any(piece.gives in ("t", "b") for piece in pieces):
            pieces[::2] = [self._operand(piece, chain.text) for piece in pieces[::2]]
        return pieces

    def _chain(self, node: Node, single: bool) -> Piece:
        if node.text in (":", " "):
            start = len(self.reads)
            text = "".join(self._piece(part, False, whole=True).text for part in node.parts)
            ends = self.reads[start:]
            spans = (Area.around([end for end in ends if end.sheet == sheet]) for sheet in {e.sheet for e in ends})
            self._between += [span for span in spans if span not in ends]
            return Piece(text, "", Shape.UNKNOWN)
        pieces = self._operands(node, single)
        gives = "b" if node.text in COMPARISONS else "t" if node.text == "&" else "n"
        return Piece("".join(piece.text for piece in pieces), gives, _widest(pieces))

    def _function(self, name: str, nodes: Sequence[Node], single: bool) -> Piece:
        if name in FUNCTIONS:
            texts = (self._piece(node, False).text or '""' for node in nodes)
            return Piece(_call(name, str(self.index), *texts), "", Shape.UNKNOWN)
        if len(nodes) == 1 and (piece := self._about_cells(name, nodes[0], single)):
            return piece
        takes = signature(name).letters(len(nodes))
        pieces = self._arguments(name, nodes, single)
        lifted = _widest([piece for i, piece in enumerate(pieces) if takes[i] in ONE_VALUE])
        if name in signatures.NEVER_CELL_BY_CELL or (name in signatures.GIVES_REFERENCE and lifted != Shape.MANY):
            lifted = Shape.ONE
        converted = [self._converted(piece, takes[i]).text for i, piece in enumerate(pieces)]
        if name in overrides.ALWAYS or (name == "CHOOSE" and lifted) or _is_array_aggregate(name, nodes):
            text = _through("TC_OWN", name, [piece.text for piece in pieces])
        elif lifted:
            text = _through("TC_EACH", name, converted)
        else:
            text = self._tested(name, nodes, converted)
        if name in ("COUNTIF", "COUNTIFS") and nodes and (counted := nodes[0].area) and pieces[0].area:
            text = self._with_blank_rows(text, counted, pieces)
        if name in _KNOWN_OF and (single or not KNOWN[_KNOWN_OF[name]].outside_arrays):
            text = self._watched(name, nodes, pieces, converted, text)
        return Piece(text, signature(name).result, max(lifted, _own_shape(name, nodes, pieces)))

    def _arguments(self, name: str, nodes: Sequence[Node], single: bool) -> list[Piece]:
        takes = signature(name).letters(len(nodes))
        whole = "p"
        if name in ("INDEX", "OFFSET") and _are_zero(nodes[1:2]):  # a column, to line up with others
            whole = ""
        elif name not in overrides.ALWAYS and any(node.text == "INDIRECT" for node in nodes):  # whose columns are whole
            whole = "pr"
        pieces = [
            self._piece(node, single and takes[i] in ONE_VALUE + "=", takes[i] in whole)
            if node.kind != "omitted"
            else Piece(signatures.DEFAULTS.get((name, i), ""))
            for i, node in enumerate(nodes)
        ]
        if name in ("SUMIF", "AVERAGEIF") and len(pieces) == 3 and pieces[0].area and (totalled := pieces[2].area):
            pieces[2] = self._cells(Area.at(totalled.sheet, totalled.first, pieces[0].area.size), False)
        for position in range(1, min(signatures.TRENDS.get(name, 0) + 1, len(pieces))):
            if not pieces[position].text:
                counted_off = f"SEQUENCE(ROWS({pieces[0].text}),COLUMNS({pieces[0].text}))"
                pieces[position] = pieces[1] if position > 1 else Piece(counted_off)
        if name == "COUNT":  # it would stop at an error that is not in a cell
            pieces = [
                Piece(_call("IFERROR", piece.text, '""')) if node.kind in ("error", "chain") or piece.gives else piece
                for node, piece in zip(nodes, pieces, strict=True)
            ]
        return pieces

    def _about_cells(self, name: str, node: Node, single: bool) -> Piece | None:
        """Write ROW, COLUMN or ISFORMULA ourselves. The engine's never give an array, and its ISFORMULA is false."""
        area = node.area
        if name == "ISFORMULA" and area:
            cells = area if not single else Area.at(area.sheet, area.first)
            if cells.size[0] * cells.size[1] > 10_000:
                return None
            rows = (
                ",".join(
                    str(self.book.has_formula(Area.at(area.sheet, (r, c)))) for c in range(cells.left, cells.right + 1)
                )
                for r in range(cells.top, cells.bottom + 1)
            )
            text = ";".join(rows).upper()
            return Piece(text, "b") if cells.size == (1, 1) else Piece(f"{{{text}}}", "b", Shape.MANY)
        if name in ("ROWS", "COLUMNS") and area:
            return Piece(str(area.size[name == "COLUMNS"]), "n")
        if name not in ("ROW", "COLUMN") or (single and not area):
            return None
        if area:
            first, count = area.first[name == "COLUMN"], area.size[name == "COLUMN"]
            if single or count == 1:
                return Piece(str(first), "n")
            if count == LAST_ROW:
                count, self.ends_columns = self.book.last_row(), True
            start, length = str(first), str(count)
        else:
            reference = self._piece(node, False).text
            start, length = _call(name, reference), _call(f"{name}S", reference)
        size = (length, "1") if name == "ROW" else ("1", length)
        return Piece(_call("SEQUENCE", *size, start), "n", Shape.MANY if area else Shape.UNKNOWN)

    def _tested(self, name: str, nodes: Sequence[Node], arguments: list[str]) -> str:
        """Write a call of the engine's function, with ours to take over where the engine would be wrong."""
        text = _call(name, *arguments)
        if name not in overrides.SOMETIMES and name not in signatures.LOSES_AN_ERROR:
            return text
        ours, letters = _through("TC_OWN", name, arguments), signature(name).letters(len(nodes))
        if self.lean or not all(arguments[:2]) or len(nodes) < 2 or len(text) > _LONGEST_REPEATED:
            return text
        if name.startswith("COUNTIF") and nodes[0].area and nodes[0].area.size[1] == LAST_COLUMN:
            return text  # a whole row would reach ours without its blanks
        if "c" in letters:
            totalled = overrides.totalled_position(name, len(nodes))
            has_error = "FALSE" if totalled is None else f"ISERROR(SUM({arguments[totalled]}))"
            criteria = (
                _criterion(nodes[i], *arguments[i - 1 : i + 1]) for i, letter in enumerate(letters) if letter == "c"
            )
            return _call("IF", _call("TC_SUITS", has_error, *criteria), text, ours)
        if name in overrides.NEAREST_AT and not _are_zero(
            nodes[overrides.NEAREST_AT[name] :] or [Node("logical", "TRUE")]
        ):
            text = _call("IFNA", text, ours)
        if name in overrides.MODES_AT and not _are_zero(nodes[overrides.MODES_AT[name] :]):
            modes = (mode or "0" for mode in arguments[overrides.MODES_AT[name] :])
            text = _call("IF", _call("TC_MODES_SUIT", *modes), text, ours)
        if name in signatures.LOSES_AN_ERROR and nodes[0].kind not in _TYPES:
            text = _call("IF", _call("ISERROR", arguments[0]), arguments[0], text)
        return text

    def _with_blank_rows(self, text: str, counted: Area, pieces: Sequence[Piece]) -> str:
        """Add the rows that were cut off whole columns to a count, if a blank passes its criteria."""
        if not counted.is_whole_columns or pieces[0].area == counted:
            return text
        below = (LAST_ROW - self.book.last_row()) * counted.size[1]
        blanks = [piece.text if position % 2 else "" for position, piece in enumerate(pieces)]
        return f"({text}+{below}*{_through('TC_OWN', 'COUNTIFS', blanks)})"

    def _watched(self, name: str, nodes: Sequence[Node], pieces: Sequence[Piece], values: list[str], text: str) -> str:
        if not nodes:
            return text
        known = KNOWN[number := _KNOWN_OF[name]]
        is_made = any(piece.shape == Shape.MANY for i, piece in enumerate(pieces) if i in known.arrays)
        if known.values:
            watch = _through("TC_WATCH", name, [str(self.index), str(number), *values])
        elif is_made or (known.written and known.written(self.book, nodes)):
            watch = _through("TC_WATCH", name, [str(self.index), str(number)])
        else:
            return text
        return _call("IF", watch, text)


def _as_reference(lookup: Node) -> Node:
    """Turn an XLOOKUP into INDEX and XMATCH. The engine's own gives a value, which cannot end a range."""
    if len(lookup.parts) < 3 or any(otherwise.kind != "omitted" for otherwise in lookup.parts[3:4]):
        return lookup
    key, keys, values, *rest = lookup.parts
    position = Node("call", "XMATCH", (key, keys, *rest[1:]))
    return Node("call", "INDEX", (values, position)) if values.area and 1 in values.area.size else lookup


def _criterion(node: Node, cells: str, criterion: str) -> str:
    """Return the criterion to test. The engine's "<>0" is wrong for text, but will do if only a header is text."""
    if node.kind == "text" and re.fullmatch(r'"<>-?[\d.]+"', node.text):
        return _call("IF", f"COUNTA({cells})-COUNT({cells})<2", "1", criterion)
    return criterion


def _are_zero(nodes: Sequence[Node]) -> bool:
    return all(node.kind == "omitted" or node.text.upper() in ("0", "FALSE") for node in nodes)


def _is_array_aggregate(name: str, nodes: Sequence[Node]) -> bool:
    """Tell whether a call is AGGREGATE's LARGE or SMALL passing over errors, which the engine lacks."""
    return name == "AGGREGATE" and len(nodes) == 4 and nodes[0].text in ("14", "15") and nodes[1].text in tuple("2367")


def _own_shape(name: str, nodes: Sequence[Node], pieces: Sequence[Piece]) -> Shape:
    """Return the shape of a function's result, supposing that it is not being called cell by cell."""
    if name == "INDEX" and nodes and (area := nodes[0].area):
        is_cell = len(nodes) > (1 if 1 in area.size else 2) and all(map(_is_never_zero, nodes[1:]))
        return Shape.ONE if is_cell else Shape.UNKNOWN
    if name in signatures.MAY_GIVE_ARRAY:
        return Shape.UNKNOWN
    if signature(name).takes(1) == "=":
        return _widest(pieces[:1]) or min(_widest(pieces), Shape.UNKNOWN)
    if signature(name).result or (signature(name).first and name != "XLOOKUP"):
        return Shape.ONE
    if name == "XLOOKUP" and len(pieces) > 2 and pieces[2].area and 1 in pieces[2].area.size:
        return Shape.ONE
    return min(_widest(pieces), Shape.UNKNOWN)
