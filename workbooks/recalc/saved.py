"""The values that a workbook's formulas were saved with."""

import math
from collections.abc import Iterator, Mapping
from itertools import zip_longest

from workbooks.files.package import Package, Place
from workbooks.recalc.sheet import Error, Formula, Sheet
from xlfuncs.cells import Cell

Block = list[list[Cell]]
DIGITS = 9  # that two numbers must share. Sums in another order differ further on


def saved_values(package: Package, sheets: Mapping[str, Sheet], formulas: list[Formula]) -> dict[int, Block]:
    """Return the saved values by the formula's number, leaving out placeholders.

    A host that lacks a function saves #NAME?. A program that cannot calculate saves nothing, or saves 0 for every
    formula, and asks for the workbook to be calculated when it is opened.
    """
    blocks = [sheets[formula.sheet].block(formula.place, formula.saved_size) for formula in formulas]
    settings = package.book.find("{*}calcPr")
    uncalculated = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
    uncalculated |= len(blocks) > 1 and all(block[0][0] == 0 for block in blocks)

    def is_placeholder(block: Block) -> bool:
        first, *rest = (cell for row in block for cell in row)
        if first is None or first == "#NAME?" or (rest and all(cell is None for cell in rest)):
            return True
        return uncalculated and (_is_zero(first) or first == "" or (bool(rest) and all(map(_is_zero, rest))))

    return {index: block for index, block in enumerate(blocks) if not is_placeholder(block)}


def _is_zero(cell: Cell) -> bool:
    return type(cell) is float and cell == 0


def same(old: Cell, new: Cell, digits: int = DIGITS) -> bool:
    if type(old) in (int, float) and type(new) in (int, float):
        return math.isclose(old, new, rel_tol=10.0**-digits, abs_tol=10.0 ** -(digits + 1))
    if old is None or new is None:  # how some programs save an array's empty text
        return old in (None, "") and new in (None, "")
    return (
        old == new
        and isinstance(old, bool) == isinstance(new, bool)
        and isinstance(old, Error) == isinstance(new, Error)
    )


def differing(first: Place, old: Block, new: Block, digits: int = DIGITS) -> Iterator[tuple[Place, Cell, Cell]]:
    """Yield the places at which two results of a formula differ, with both values."""
    if old is new:
        return
    for row, (old_row, new_row) in enumerate(zip_longest(old, new, fillvalue=list[Cell]()), first[0]):
        for column, (before, after) in enumerate(zip_longest(old_row, new_row), first[1]):
            if not same(before, after, digits):
                yield (row, column), before, after
