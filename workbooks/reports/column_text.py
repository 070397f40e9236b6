"""Whole columns as text. Doing this a cell at a time takes far longer than planning."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import orjson
from numpy import ndarray

from core.search.engine import Progress
from xlfuncs.cells import Cell

CHUNK = 5_000  # rows


def chunks(size: int, progress: Progress | None = None) -> Iterator[slice]:
    for start in range(0, size, CHUNK):
        end = min(start + CHUNK, size)
        yield slice(start, end)
        if progress:
            progress(end, size)


def _dumped(numbers: ndarray, blank: str) -> str:
    text = orjson.dumps(np.ascontiguousarray(numbers), option=orjson.OPT_SERIALIZE_NUMPY).decode()
    return text.replace("null", blank) if np.isnan(numbers).any() else text


def _spelt_otherwise(numbers: ndarray) -> ndarray:
    """Mark the numbers that orjson and `repr` spell differently: those with an exponent, and infinity."""
    size = abs(numbers)
    return (size >= 1e16) | ((size < 1e-4) & (size > 0))


def number_texts(numbers: ndarray, blank: str = "", whole: bool = False) -> list[str]:
    """Spell each float as `repr` does, but with no negative zero; or as an integer."""
    numbers = numbers + 0.0
    text = _dumped(np.trunc(numbers) + 0.0 if whole else numbers, blank)[1:-1]
    texts = (text.replace(".0", "") if whole else text).split(",")
    for row in np.flatnonzero(_spelt_otherwise(numbers)).tolist():
        texts[row] = repr(float(numbers[row]))
    return texts


def number_lines(columns: Sequence[ndarray]) -> list[str]:
    """Spell several columns of numbers, and join each row's with commas."""
    block = np.column_stack(columns) + 0.0
    odd = _spelt_otherwise(block).any(axis=1)
    lines = _dumped(block, "")[2:-2].split("],[")
    if odd.any():
        rows = np.flatnonzero(odd)
        for row, *texts in zip(rows.tolist(), *map(number_texts, block[rows].T), strict=True):
            lines[row] = ",".join(texts)
    return lines


def once_each(cells: Sequence[Cell], show: Callable[[Cell], str]) -> list[str]:
    """Apply `show` to every cell, once for each distinct text. As keys, 1 and TRUE would be confused."""
    if not set(map(type, cells)) <= {str, type(None)}:
        return list(map(show, cells))
    shown = {cell: show(cell) for cell in set(cells)}
    return list(map(shown.__getitem__, cells))


def join_rows(parts: Sequence[str | Sequence[str]], size: int) -> str:
    """Join `size` rows into one text. Each part is a text that every row has, or a column of texts."""
    row: list[Any] = []
    for part in parts:
        if row and isinstance(part, str) and isinstance(row[-1], str):
            row[-1] += part
        else:
            row.append(part)
    pieces = row * size
    for index, part in enumerate(row):
        if not isinstance(part, str):
            pieces[index :: len(row)] = part
    return "".join(pieces)
