"""The uses of ordinary functions that are known to differ from Excel, and are not mended.

A formula that makes one keeps its saved value while no change reaches it, and otherwise is not evaluated. So an entry
must be narrow: it is about some arguments, and counts only when the formula comes to that call.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from workbooks.recalc.compat.conversions import Value, cells_of, is_number
from workbooks.recalc.compat.criteria import DATABASE_FUNCTIONS, has_computed_criteria
from workbooks.recalc.compat.signatures import ONE_VALUE, signature
from workbooks.recalc.references import Area
from workbooks.recalc.syntax import Node


class LoadedBook(Protocol):
    """What a formula's cells are like, apart from their values."""

    def last_row(self) -> int: ...
    def has_formula(self, area: Area) -> bool: ...
    def hides_rows(self, area: Area | None = None) -> bool: ...


@dataclass(frozen=True)
class Known:
    """A known difference. It is found by the arguments' values, by how they are written, or by which are arrays."""

    functions: Sequence[str]
    use: str  # ends the sentence "it uses FUNCTION ..."
    values: Callable[..., bool] | None = None
    written: Callable[[LoadedBook, Sequence[Node]], bool] | None = None
    arrays: range = range(0)
    outside_arrays: bool = False  # it holds only in a formula that was not saved as an array


def _over_hidden_rows(book: LoadedBook, arguments: Sequence[Node]) -> bool:
    """Tell whether a range has hidden rows. One that a function works out may have any of the sheet's."""
    if any(node.text == "INDIRECT" for argument in arguments for node in argument.walk()):
        return book.hides_rows()
    return any(
        book.hides_rows(node.area if node is argument else node.area._replace(top=1, bottom=book.last_row()))
        for argument in arguments[1:]
        for node in argument.walk()
        if node.area
    )


def _skips_hidden_rows(book: LoadedBook, arguments: Sequence[Node]) -> bool:
    ranges = [argument for argument in arguments[2:] if argument.kind != "chain"]
    return (
        len(arguments) > 2 and arguments[1].text not in ("4", "6") and _over_hidden_rows(book, [arguments[1], *ranges])
    )


def _is_range(node: Node) -> bool:
    return _is_range(node.parts[0]) if node.kind == "group" else bool(node.area and node.area.size != (1, 1))


def _calculates_with_ranges(book: LoadedBook, arguments: Sequence[Node]) -> bool:
    """Tell whether an argument has a range where one value belongs, as A1:A9*2 and IF(A1:A9>0,1) have."""
    for node in arguments:
        parts = values = inner = node.parts
        if node.kind == "call":
            takes = signature(node.text).letters(len(parts))
            values = tuple(p for i, p in enumerate(parts) if takes[i] in ONE_VALUE or (node.text, i) == ("IF", 0))
            inner = tuple(p for i, p in enumerate(parts) if takes[i] in ONE_VALUE + "=" or node.text in _NO_ARRAYS)
        elif node.kind == "group" or node.text in (":", " ", "@") or (node.kind, node.text) == ("prefix", "+"):
            values = ()  # these work on references
        if any(map(_is_range, values)) or _calculates_with_ranges(book, inner):
            return True
    return False


def _has_fraction(*values: Value) -> bool:
    return any(is_number(value) and value % 1 for value in values)


# Unlike SUMPRODUCT, these do not make Excel work their arguments out as arrays.
_NO_ARRAYS = """
    AND AVERAGE CONCAT COUNT COUNTA LARGE MATCH MAX MEDIAN MIN OR PERCENTILE PRODUCT SMALL STDEV STDEV.P STDEV.S SUM
    TEXTJOIN
""".split()  # noqa: SIM905
_ENGINE_UNITS = re.compile(r"[kcm]?m|[km]?g|mi|Nmi|yd|ft|in|ton|lbm|ozm|[CFK]|cel|fah|kel")
_NOT_ENGLISH = re.compile(r"\[\$[^\]]*-(?![0-9A-F]?[048C]09\]|en\b)[^\]]+\].*(?:mmm|ddd)|\[\$-(?:F[48]00|x-sys)", re.I)

KNOWN = (
    Known(
        _NO_ARRAYS,
        "on a calculation with ranges, in a formula that was not saved as an array, so that Excel takes just the "
        "cells in the formula's own row or column; enter it as an array formula, or use SUMPRODUCT",
        written=_calculates_with_ranges,
        outside_arrays=True,
    ),
    Known(["SUBTOTAL"], "on visible rows, and its range has hidden ones; clear the filter", written=_over_hidden_rows),
    Known(
        ["AGGREGATE"], "on visible rows, and its range has hidden ones; clear the filter", written=_skips_hidden_rows
    ),
    Known(["OFFSET"], "with an array of offsets or sizes", arrays=range(1, 5)),
    Known(["INDIRECT"], "with an array of addresses", arrays=range(1)),
    Known(
        ["FORMULATEXT"],
        "on a formula",
        written=lambda book, cells: any(not cell.area or book.has_formula(cell.area) for cell in cells),
    ),
    Known(["ISFORMULA"], "on a reference that a function works out", written=lambda _, cells: not cells[0].area),
    Known(
        ["CELL"],
        "for the file's name or a cell's format",
        written=lambda _, given: (
            given[0].text.strip('"').lower()
            in ("filename", "color", "format", "parentheses", "prefix", "protect", "width")
        ),
    ),
    Known(
        ["TEXT"],
        "with a date format of another language, or the system's",
        values=lambda _, code: type(code) is str and bool(_NOT_ENGLISH.search(code)),
    ),
    Known(
        ["CONVERT"],
        "with a unit that is not a common one of length, weight or temperature",
        values=lambda _, *units: any(type(unit) is str and not _ENGINE_UNITS.fullmatch(unit) for unit in units),
    ),
    Known(
        DATABASE_FUNCTIONS,
        "with a criterion that is a formula",
        values=lambda table, _, criteria: has_computed_criteria(table, criteria),
    ),
    Known(
        ["CUMIPMT", "CUMPRINC"],
        "with a fraction of a period",
        values=lambda _rate, periods, _loan, first, last, _type: _has_fraction(periods, first, last),
    ),
    Known(
        ["DDB"], "with a fraction of a period", values=lambda _cost, _salvage, _life, period, *_: _has_fraction(period)
    ),
    Known(
        ["DB"],
        "for the part of a year after the last whole one",
        values=lambda _cost, _salvage, life, period, month=12: period > life and month < 12,
    ),
    Known(
        ["XNPV"],
        "with a blank or text among its amounts or dates",
        values=lambda _, *ranges: any(c is None or type(c) is str for cells in ranges for c in cells_of(cells)),
    ),
    Known(["ACCRINT"], "on the actual/actual basis", values=lambda *given: given[6:7] == (1,)),
)
