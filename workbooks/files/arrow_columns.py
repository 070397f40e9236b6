"""The columns of a large text file, held and parsed by Arrow.

Arrays cross between Arrow and numpy as bare buffers. Arrow's own converters load pandas wherever it is installed,
which takes longer than reading 500,000 lines.
"""

import codecs
import csv
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy import ndarray

from xlfuncs.cells import Cell, Packed

_QUOTE, _SPACE = b'" '
_POOL = pa.system_memory_pool()  # the default one keeps what is freed
_STRIDE = 2**16  # cells that are made objects at a time


def _strings(cells: Sequence[str]) -> pa.Array:
    text = np.frombuffer("\0".join([*cells, ""]).encode(), np.uint8)
    offsets = np.zeros(len(cells) + 1, np.int32)
    offsets[1:] = np.flatnonzero(text == 0) - np.arange(len(cells))
    return pa.StringArray.from_buffers(len(cells), pa.py_buffer(offsets), pa.py_buffer(text[text != 0]))


def _offsets(array: pa.Array) -> ndarray:
    return np.frombuffer(array.buffers()[1], np.int32, len(array) + 1, 4 * array.offset)


def _first_bytes(array: pa.Array) -> bytes:
    """Return the first byte of each cell that is not empty."""
    offsets = _offsets(array)
    return np.frombuffer(array.buffers()[2] or b"", np.uint8).take(offsets[:-1][offsets[1:] > offsets[:-1]]).tobytes()


class TextColumn(Packed):
    def __init__(self, array: pa.ChunkedArray) -> None:
        self.array = array

    @classmethod
    def joined(cls, parts: Sequence[Sequence[str]]) -> "TextColumn":
        chunks = [chunk for part in parts for chunk in cls.of(part).array.chunks]
        return cls(pa.chunked_array(chunks, pa.string()))

    @classmethod
    def of(cls, cells: Sequence[str]) -> "TextColumn":
        return cells if isinstance(cells, cls) else cls(pa.chunked_array([_strings(cells)]))

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            return self.array[index].as_py()
        rows = range(len(self))[index]
        return TextColumn(self.array.slice(rows.start, len(rows))) if rows.step == 1 else TextColumn.of([*self][index])

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _STRIDE):
            yield from self.array.slice(start, _STRIDE).to_pylist()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, TextColumn):
            return self.array.equals(other.array)
        return isinstance(other, Sequence) and list(self) == list(other)

    @cached_property
    def _dictionary(self) -> tuple[pa.Array, ndarray]:
        chunks = [chunk for chunk in pc.dictionary_encode(self.array, memory_pool=_POOL).chunks if len(chunk)]
        if not chunks:
            return _strings([]), np.zeros(0, np.int32)
        return chunks[-1].dictionary, np.concatenate([np.from_dlpack(chunk.indices) for chunk in chunks])

    def coded(self) -> tuple[list[Cell], ndarray]:
        distinct, places = self._dictionary
        return distinct.to_pylist(), places.astype(np.intp)

    def numbers(self) -> ndarray | None:
        parts = [np.zeros(0)]
        for chunk in self.array.chunks:
            filled = np.diff(_offsets(chunk)) > 0
            mask = pa.py_buffer(np.packbits(filled, bitorder="little"))
            digits = pc.ascii_trim(chunk.filter(pa.Array.from_buffers(pa.bool_(), len(chunk), [None, mask])), " ")
            parts.append(np.full(len(chunk), np.nan))
            if not len(digits):
                continue
            try:
                digits[:100].cast(pa.float64())  # to fail on a whole column of words is slow
                values = np.from_dlpack(digits.cast(pa.float64()))
            except pa.ArrowInvalid:
                return None
            if not np.isfinite(values).all():
                return None
            parts[-1][filled] = values
        return np.concatenate(parts)

    def filled(self) -> ndarray:
        """Mark the cells that hold anything, even a space."""
        return np.concatenate([np.diff(_offsets(chunk)) > 0 for chunk in self.array.chunks])

    def starts_with_any(self, characters: bytes) -> bool:
        starts = b"".join(map(_first_bytes, self.array.chunks))
        return any(character in starts for character in characters)


def _spaces_in_quotes(block: bytes, separator: str) -> int | None:
    """Count the quoted cells that start with a space. Return None if any quote is out of place."""
    if b'"' not in block:
        return 0
    text = np.frombuffer(b"\n" + block + b"\n", np.uint8)
    quotes, edges = np.flatnonzero(text == _QUOTE), list(f'{separator}\r\n"'.encode())
    opening, closing = quotes[::2], quotes[1::2]
    if len(quotes) % 2 or not (np.isin(text[opening - 1], edges).all() and np.isin(text[closing + 1], edges).all()):
        return None
    return int(np.count_nonzero((text[opening - 1] != _QUOTE) & (text[opening + 1] == _SPACE)))


def parse(block: bytes, separator: str, width: int) -> list[TextColumn] | None:
    """Split whole lines into `width` columns. Return None wherever Arrow might differ from `csv.reader`."""
    if separator not in ",;\t|" or block.startswith(codecs.BOM_UTF8):
        return None
    if (kept_spaces := _spaces_in_quotes(block, separator)) is None:
        return None
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            memory_pool=_POOL,
        )
    except pa.ArrowInvalid:
        return None
    arrays = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
    if any(np.diff(_offsets(array)).max(initial=0) > csv.field_size_limit() for array in arrays):
        return None
    spaces = sum(_first_bytes(array).count(_SPACE) for array in arrays)
    if spaces > kept_spaces:  # those after a separator are dropped, and those inside quotes are not
        if kept_spaces:
            return None
        arrays = [pc.ascii_ltrim(array, " ", memory_pool=_POOL) for array in arrays]
    return [TextColumn(pa.chunked_array([array])) for array in arrays]
