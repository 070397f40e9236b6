"""A column that holds each distinct cell once. Unfolding a wide table repeats a few cells millions of times."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, Packed, coded, objects, read_only
from xlfuncs.intake.values.column import plain_numbers

_STRIDE = 1 << 16  # cells that are unpacked at a time


class CodedColumn(Packed):
    def __init__(self, cells: Sequence[Cell] | ndarray, places: ndarray) -> None:
        """Row i holds `cells[places[i]]`. The cells need not differ, and need not all be used."""
        self.cells, self.places = cells if isinstance(cells, ndarray) else objects(cells), read_only(places)

    @classmethod
    def interleaved(cls, columns: Sequence[Sequence[Cell]], wanted: ndarray) -> "CodedColumn":
        """Read columns row by row, taking the cells that `wanted` (rows × columns) marks."""
        block, distinct, count = np.empty(wanted.shape, np.int32), [], 0
        for number, column in enumerate(columns):
            cells, places = coded(column)
            block[:, number], count = places + count, count + len(cells)
            distinct.append(cells)
        return cls(list(chain.from_iterable(distinct)), block[wanted])

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, index: Any) -> Any:
        return (
            CodedColumn(self.cells, self.places[index]) if isinstance(index, slice) else self.cells[self.places[index]]
        )

    def __iter__(self) -> Iterator[Cell]:
        for start in range(0, len(self), _STRIDE):
            yield from self.cells[self.places[start : start + _STRIDE]].tolist()

    def _used(self) -> tuple[list[Cell], ndarray]:
        """Return the distinct cells in order of first appearance, and the place among them of each of `cells`."""
        first = np.full(len(self.cells), len(self), np.int32)
        first[self.places[::-1]] = np.arange(len(self), dtype=np.int32)[::-1]
        used = np.argsort(first, kind="stable")[: np.count_nonzero(first < len(self))]
        distinct, numbers = coded(self.cells[used].tolist())
        renumbered = np.zeros(len(self.cells), np.int32)
        renumbered[used] = numbers
        return distinct, renumbered

    def coded(self) -> tuple[list[Cell], ndarray]:
        distinct, renumbered = self._used()
        is_same = np.array_equal(renumbered, np.arange(len(renumbered)))
        return distinct, self.places if is_same else renumbered[self.places]

    def numbers(self) -> ndarray | None:
        distinct, renumbered = self._used()
        values = plain_numbers(distinct)
        return None if values is None else values[renumbered][self.places]
