"""Delimited text, with whatever separator it was saved.

`csv.reader` says what a file means. A large one is read a block at a time into packed columns, by Arrow wherever that
gives the same cells.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.search.engine import Progress
from workbooks.files.encodings import as_utf8
from workbooks.files.grid import Grid
from workbooks.files.limits import MB, check_extent
from xlfuncs.intake.headers.vocabulary import Vocabulary
from xlfuncs.intake.layout.header import HEADER_WITHIN, MAX_COLUMNS, find_header, runs_across
from xlfuncs.intake.values.numbers import ENGLISH, Style

LARGE = MB  # from this size, Arrow saves more time than it takes to load
BLOCK = MB
_CHUNK = 20_000  # rows
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_STYLES = {"\t": Style(None, True), ";": Style(None, None), "|": Style(None, True), ",": ENGLISH}
_LINE_END = re.compile(rb"\r\n?|\n")
_TOO_LONG = "the row has more cells than the header; put quotes round any value that holds a separator, such as 1,250"


class _Block(NamedTuple):
    """Some rows, cut or padded to the header's width."""

    columns: Sequence[Sequence[str]]
    lengths: ndarray  # how many cells each row had; none if all were empty
    spills: ndarray  # the rows that lost something in the cut


def read_text(
    data: bytes, name: str, words: Vocabulary, encoding: str | None, progress: Progress | None = None
) -> Grid:
    source, notices = as_utf8(data, name, encoding)
    opening = source[:100_000].decode(errors="ignore")
    stated = _SEPARATOR_LINE.match(opening)
    separator = stated[1] if stated and stated[1] != '"' else _guess_separator(opening, words)
    source = source[len(stated[0].encode()) :] if stated else source
    reader = _Reader(source, separator, name, progress or (lambda done, total: None))
    try:
        grid = reader.grid(words, strict=True)
    except csv.Error:
        grid = _with_backslashes(reader, words) or reader.grid(words, strict=False)
    grid.style, grid.notices = _STYLES.get(separator, Style(None, True)), notices
    return grid


def _with_backslashes(reader: "_Reader", words: Vocabulary) -> Grid | None:
    """Try again as PHP, and so WooCommerce, writes: a quote that follows a backslash is not doubled."""
    mended = reader.source.replace(rb"\"", rb'\""')
    with suppress(csv.Error):
        if mended != reader.source:
            return _Reader(mended, reader.separator, reader.name, reader.progress).grid(words, strict=True)
    return None


def _rows(source: bytes, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(source), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _guess_separator(opening: str, words: Vocabulary) -> str:
    """Choose the separator that gives the most known headers, and then the most rows of one length."""

    def score(separator: str) -> tuple[int, int]:
        try:
            rows = list(islice(_rows(opening.encode(), separator), MAX_COLUMNS))
        except csv.Error:
            return 0, 0
        alike = max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
        if not alike:
            return 0, 0
        top, named = find_header(rows, words)
        if runs_across(rows, words, named) and len(rows[0]) > 1:
            return MAX_COLUMNS, alike
        return (named if len(rows[top]) > 1 else 0), alike

    scores = {separator: score(separator) for separator in _STYLES}
    best = max(scores, key=scores.__getitem__)  # a comma loses a tie, since it also comes in names and numbers
    return best if any(scores[best]) else ","


def _header(head: list[list[str]], top: int, named: int) -> list[str]:
    """Find the row that sets the table's width: the header, or else the first row of the usual length."""
    if named > 1 or (named and len(head[top]) > 1):
        return head[top]
    counts = Counter(map(len, head))
    usual = max(counts, key=lambda length: (length - 1) * counts[length], default=0)  # titles are short
    return next((row for row in head if len(row) >= usual), [])


def _unguarded(cell: str) -> str:
    """Remove the wrapping that keeps a spreadsheet from taking text for a number or a formula."""
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _without_guards(cells: Sequence[str]) -> Sequence[str]:
    text = "".join(cells)
    return list(map(_unguarded, cells)) if '="' in text or "'" in text else cells


def _as_columns(rows: list[list[str]], width: int) -> _Block:
    lengths = np.fromiter(map(len, rows), np.intp, len(rows)) * np.fromiter(map(any, rows), bool, len(rows))
    spills = np.zeros(len(rows), bool)
    for row in np.flatnonzero(lengths > width).tolist():
        spills[row] = any(map(str.strip, rows[row][width:]))
    columns = list(map(_without_guards, islice(zip_longest(*rows, fillvalue=""), width)))
    return _Block(columns + [("",) * len(rows)] * (width - len(columns)), lengths, spills)


class _Reader:
    def __init__(self, source: bytes, separator: str, name: str, progress: Progress) -> None:
        self.source, self.separator, self.name, self.progress = source, separator, name, progress
        self.lines = max(source.count(b"\n"), source.count(b"\r") if b"\r" in source else 0)
        check_extent(name, self.lines, 1, source.count(separator.encode()))

    def grid(self, words: Vocabulary, strict: bool) -> Grid:
        """Read the whole file. If `strict`, a misplaced quote raises `csv.Error`."""
        head = list(islice(self._rows(strict), HEADER_WITHIN))
        top, named = find_header(head, words)
        if runs_across(head, words, named):
            return Grid.of_rows([list(_without_guards(row)) for row in self._rows(strict)], self.name)
        header = _header(head, top, named)
        width = len(header)
        while width > MAX_COLUMNS and not header[width - 1]:
            width -= 1
        check_extent(self.name, 1, width)
        if not width:
            return Grid([])
        if strict and len(self.source) >= LARGE:
            blocks = self._large_blocks(width)
        else:
            blocks = self._blocks(self._rows(strict), width)
        return self._joined(blocks, width, len(header))

    def _rows(self, strict: bool) -> Iterator[list[str]]:
        return _rows(self.source, self.separator, strict=True) if strict else self._lenient_rows()

    def _lenient_rows(self) -> Iterator[list[str]]:
        """Read a file that has misplaced quotes. Refuse one that would swallow the next line."""
        line = 0
        try:
            for line, row in enumerate(_rows(self.source, self.separator), 1):
                if "\n" in (text := "".join(row)) or "\r" in text:
                    line -= 1
                    raise csv.Error
                yield row
        except csv.Error:
            raise ValueError(
                f'{self.name} line {line + 1} has a " that is never closed, or an overlong cell. Correct that line.'
            ) from None

    @staticmethod
    def _blocks(rows: Iterator[list[str]], width: int) -> Iterator[_Block]:
        while chunk := list(islice(rows, _CHUNK)):
            yield _as_columns(chunk, width)

    def _large_blocks(self, width: int) -> Iterator[_Block]:
        start = end = 0
        while end < len(self.source):
            line_end = _LINE_END.search(self.source, end + BLOCK)
            end = line_end.end() if line_end else len(self.source)
            text = self.source[start:end]
            try:
                block = self._by_arrow(text, width) or _as_columns(
                    list(_rows(text, self.separator, strict=True)), width
                )
            except csv.Error as problem:
                if "end of data" not in str(problem) or end == len(self.source):
                    raise
                continue  # the cut fell inside a quoted cell
            start = end
            yield block

    def _by_arrow(self, text: bytes, width: int) -> _Block | None:
        from workbooks.files.arrow_columns import parse

        length = len(next(_rows(text, self.separator), []))
        columns = parse(text, self.separator, length) if 0 < length <= 2 * MAX_COLUMNS else None
        if columns is None or any(column.filled().any() for column in columns[width:]):
            return None
        lengths = length * np.any([column.filled() for column in columns], axis=0)
        kept = [_without_guards(list(cells)) if cells.starts_with_any(b"='") else cells for cells in columns[:width]]
        return _Block(kept + [("",) * len(lengths)] * (width - length), lengths, np.zeros(len(lengths), bool))

    def _joined(self, blocks: Iterable[_Block], width: int, header_length: int) -> Grid:
        large = len(self.source) >= LARGE
        if large:
            from workbooks.files.arrow_columns import TextColumn
        kept, height = [], 0
        for block in blocks:
            height += len(block.lengths)
            check_extent(self.name, height, width)
            kept.append(block._replace(columns=list(map(TextColumn.of, block.columns))) if large else block)
            if height < self.lines:
                self.progress(height, self.lines)
        self.progress(height, height)
        parts = zip(*(block.columns for block in kept), strict=True)
        columns = [TextColumn.joined(part) if large else [cell for cells in part for cell in cells] for part in parts]
        lengths = np.concatenate([block.lengths for block in kept])
        usual = max(header_length, np.bincount(lengths[lengths > 0], minlength=1).argmax())
        faulty = np.concatenate([block.spills for block in kept]) | (lengths > usual)
        faults = dict.fromkeys(np.flatnonzero(faulty).tolist(), _TOO_LONG)
        return Grid(list(columns), faults=faults)
