"""Reads number arguments that may each be one value, a column, a row or a grid."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from numpy import nan, ndarray

from core.columns import Column, Mask, some
from xlfuncs.cells import Cell, Cells, as_rows, is_blank, is_range, quoted, trimmed
from xlfuncs.intake.fields import ARGUMENTS
from xlfuncs.intake.headers.vocabulary import Heading
from xlfuncs.intake.values.column import Values, plain_numbers, read_cell, read_column, style_of
from xlfuncs.intake.values.numbers import ENGLISH, Unreadable
from xlfuncs.problems import Problems

MAX_CASES = 2_000_000
_HEADINGS = {name: Heading(field) for name, field in ARGUMENTS.items()}


@dataclass(frozen=True)
class Arguments:
    """One case for each cell of `shape`, row by row."""

    values: dict[str, Values]
    problems: Problems
    blank: ndarray | None  # the cases for which every range is blank
    shape: tuple[int, int]

    def __getitem__(self, name: str) -> Column:
        return self.values[name].value

    def with_problem(self, wrong: Mask, message: str) -> "Arguments":
        return replace(self, problems=self.problems.plus(wrong, message)) if some(wrong) else self


@dataclass
class _Range:
    cells: Sequence[Cell]  # row by row, without trailing blanks
    given: tuple[int, int]
    used: tuple[int, int]


def _range(name: str, cells: Cells, grids: bool) -> _Range:
    with suppress(ValueError, TypeError, LookupError):  # a full column, the usual large input, in one pass
        if len(cells) > 1 and type(cells[-1][0]) is float:
            return _Range([cell for (cell,) in cells], (len(cells), 1), (len(cells), 1))
    rows = as_rows(cells)
    if len(rows) == 1 and not grids:
        rows = [[cell] for cell in rows[0]]
    height, rows = len(rows), trimmed(rows) or rows[:1] or [[None]]
    flat, width = list(chain.from_iterable(rows)), len(rows[0])
    if not width or len(flat) != width * len(rows) or (width > 1 and not grids):
        raise ValueError(f"{name} must be one value, one column or one row.")
    if len(rows) == 1:
        flat = [cell for (cell,) in trimmed([[cell] for cell in flat])] or [None]
        return _Range(flat, (height, width), (1, len(flat)))
    return _Range(flat, (height, width), (len(rows), width))


def _shape(ranges: dict[str, _Range]) -> tuple[int, int]:
    shape = [1, 1]
    for axis, word in enumerate(("rows", "columns")):
        long = {name: r for name, r in ranges.items() if r.given[axis] > 1}
        sizes = {r.given[axis]: name for name, r in reversed(long.items())}
        if len(sizes) > 1:
            (n, first), (m, second) = list(sizes.items())[:2]
            raise ValueError(f"{first} has {n:,} {word} but {second} has {m:,}. Give ranges of one size.")
        shape[axis] = max((r.used[axis] for r in long.values()), default=1)
    if shape[0] * shape[1] > MAX_CASES:
        raise ValueError(f"The ranges make more than {MAX_CASES:,} cases. Use smaller ones.")
    return shape[0], shape[1]


def _spread(r: _Range, shape: tuple[int, int]) -> Sequence[Cell]:
    """Return the range's cell for each case, repeating a single row or column."""
    if r.used == shape:
        return r.cells
    block = np.full([n if given > 1 else 1 for n, given in zip(shape, r.given, strict=True)], None, object)
    block[: r.used[0], : r.used[1]] = np.fromiter(r.cells, object, len(r.cells)).reshape(r.used)
    return np.broadcast_to(block, shape).ravel().tolist()


def read_arguments(given: dict[str, Cells], optional: Sequence[str] = (), grids: bool = False) -> Arguments:
    """Read the arguments as one case for each cell. Without `grids`, a row is taken for a column."""
    singles, ranges = {}, {}
    for name, cells in given.items():
        if not is_range(cells):
            singles[name] = cells
        elif (r := _range(name, cells, grids)).given == (1, 1):
            singles[name] = r.cells[0]
        else:
            ranges[name] = r
    shape = _shape(ranges) if ranges else (1, 1)
    problems, values = Problems(shape[0] * shape[1]), {}
    columns = {name: _spread(r, shape) for name, r in ranges.items()}
    plain = {name: plain_numbers(cells) for name, cells in columns.items()}
    texts = [cells for name, cells in columns.items() if plain[name] is None or type(cells[0]) is str]
    style = style_of([*texts, list(singles.values())], ENGLISH)
    for name, cell in singles.items():
        try:
            number = read_cell(cell, _HEADINGS[name], style)
        except Unreadable as problem:
            problems.check(True, f"{name}: {quoted(cell)} {problem}")
            values[name] = Values(np.float64(nan))
        else:
            values[name] = Values(np.float64(number.value), number.payment)
    for name, cells in columns.items():

        def report(row: int, message: str, name: str = name) -> None:
            problems.note(row, f"{name}: {message}")

        values[name] = read_column(cells, plain[name] if style.point else None, _HEADINGS[name], style, report)
    empty: Mask = bool(columns)
    for name, column in values.items():
        missing = column.value != column.value
        if name not in optional:
            problems.check(missing, f"{name} is blank; fill it in")
        if name in columns:
            empty = empty & missing
    blank = None
    if some(empty):
        blank = np.zeros(problems.size, bool)
        for row in np.flatnonzero(empty).tolist():
            blank[row] = all(is_blank(cells[row]) for cells in columns.values())
        if all(name in optional for name in columns) or blank.all():
            blank = None
    return Arguments(values, problems, blank, shape)
