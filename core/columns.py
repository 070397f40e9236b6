"""Tables held as columns.

A column is an array with one value per row, or a single number shared by all rows. A feature
that nobody uses is `ABSENT`, and so costs neither memory nor arithmetic.
"""

from collections.abc import Sequence
from typing import Any, Self, TypeAlias, TypeVar, cast

import numpy as np
from numpy import ndarray

Column: TypeAlias = ndarray | float
Codes: TypeAlias = ndarray | int
Mask: TypeAlias = ndarray | bool | np.bool_
Rows: TypeAlias = ndarray | slice | int

Value = TypeVar("Value")


class Absent(np.float64):
    """A zero that skips the work: its product is absent, and its sum is the other side."""

    __array_priority__ = 1.0  # makes numpy leave `array * ABSENT` to the methods below

    def _absent(self, other: Any = None) -> Any:
        return self

    def _other(self, other: Any) -> Any:
        return other

    __mul__ = __rmul__ = __truediv__ = __neg__ = _absent
    __add__ = __radd__ = __rsub__ = _other

    def __sub__(self, other: Any) -> Any:
        return -other

    def __rtruediv__(self, other: Any) -> Any:
        return np.divide(other, 0.0)


ABSENT: Column = Absent()


class Columns:
    """Base of the dataclasses whose fields are columns of one length, or further such records."""

    def _with(self, fields: dict[str, object]) -> Self:
        new = object.__new__(type(self))
        new.__dict__ = fields
        return new

    def take(self, rows: Rows) -> Self:
        """Return the given rows of every column."""
        taken = vars(self).copy()
        for name, column in taken.items():
            if type(column) is ndarray:
                taken[name] = column[rows]
            elif isinstance(column, Columns):
                taken[name] = column.take(rows)
        return self._with(taken)

    def but(self, **changes: object) -> Self:
        """Return a copy with some columns replaced."""
        return self._with(vars(self) | changes)

    def collapsed(self) -> Self:
        """Return a copy in which each column of equal values has become a single number."""
        return self.but(**{k: collapse(v) for k, v in vars(self).items() if type(v) is ndarray})

    def in_numpy(self) -> Self:
        """Return a copy with NumPy floats, which give inf on a division by zero where Python's would raise."""
        return self.but(**{k: np.float64(v) for k, v in vars(self).items() if type(v) is float})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Stack the rows of all parts. Every column of every part must be an array."""
        if len(parts) == 1:
            return parts[0]
        return parts[0].but(**{k: np.concatenate([vars(p)[k] for p in parts]) for k in vars(parts[0])})


def collapse(column: ndarray) -> ndarray | Any:
    """Return the one value of a column if all its rows agree, and otherwise the column."""
    return column[0] if len(column) and column[0] == column[-1] and (column == column[0]).all() else column


def used(column: Column | Mask) -> bool:
    """Tell whether a column is anything but the single number zero."""
    return type(column) is ndarray or bool(column)


def term(column: Column) -> Column:
    """Prepare a column for use in a formula: the single number zero becomes ABSENT."""
    return column if type(column) is ndarray or column else ABSENT


def some(mask: Column | Mask) -> bool:
    """Tell whether a condition holds in any row."""
    return bool(np.count_nonzero(mask) if type(mask) is ndarray else mask)


def at(column: Value, rows: Rows) -> Value:
    """Return the given rows of one column."""
    return cast(Value, column[rows]) if isinstance(column, ndarray) else column


def full(column: object, size: int) -> ndarray:
    """Return a column as an array, repeating a single value `size` times."""
    return column if type(column) is ndarray and column.ndim else np.full(size, column)


def choose(mask: Mask, yes: Column, no: Column) -> Column:
    """Do what `np.where` does, but keep single numbers single."""
    if type(mask) is ndarray:
        return np.where(mask, yes, no)
    return yes if mask else no


def larger(x: Column, y: Column) -> Column:
    """Do what `np.maximum` does, without its overhead on single numbers."""
    return np.maximum(x, y) if type(x) is ndarray or type(y) is ndarray else (y if y > x else x)


def smaller(x: Column, y: Column) -> Column:
    """Do what `np.minimum` does, without its overhead on single numbers."""
    return np.minimum(x, y) if type(x) is ndarray or type(y) is ndarray else (y if y < x else x)


def clipped(x: Column, low: Column, high: Column) -> Column:
    """Do what `np.clip` does, without its overhead on single numbers."""
    return smaller(larger(x, low), high)


def spans(first: ndarray, counts: ndarray) -> tuple[ndarray, ndarray]:
    """Unroll the ranges first[i] … first[i] + counts[i]. Return each member's i, and the members."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def best_per(owner: ndarray, value: Column, size: int) -> ndarray:
    """Find the position of each owner's highest value, or -1 if it has none above -inf."""
    top = np.full(size, -np.finfo(float).max)
    np.fmax.at(top, owner, value) if np.isnan(value).any() else np.maximum.at(top, owner, value)
    winners = np.flatnonzero(value == top[owner])[::-1]  # reversed, so that the first of equals is kept
    best = np.full(size, -1)
    best[owner[winners]] = winners
    return best
