"""Results as .csv and as .json."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import BinaryIO

import numpy as np

from core.search.engine import Progress
from workbooks.reports.column_text import chunks, join_rows, number_lines, number_texts, once_each
from xlfuncs.cells import Cell, text_of
from xlfuncs.results.table import WHOLE, Results

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NUMBER = re.compile(r"[-+]?\d[\d.,]*%?")
_QUOTE = re.compile(r'[",\r\n]')
_SUSPECT_START = re.compile(r"\x00[\s=+\-@]")


def csv_field(cell: Cell) -> str:
    """Quote a cell for .csv. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = cell if isinstance(cell, str) else text_of(cell)
    if _FORMULA.match(text) and isinstance(cell, str) and not _NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _QUOTE.search(text) else text


def _csv_texts(cells: list[Cell]) -> list[str]:
    if set(map(type, cells)) == {str}:
        text = "\x00" + "\x00".join(cells)
        if not any(mark in text for mark in '"\r\n') and not _SUSPECT_START.search(text):
            return [f'"{cell}"' if "," in cell else cell for cell in cells] if "," in text else cells
    return once_each(cells, csv_field)


def _csv_columns(results: Results, rows: slice) -> Iterator[list[str]]:
    """Yield each column as text. Neighbouring columns of floats come joined as one."""
    for floats, names in groupby(results.sources, lambda name: results[name].dtype != object and name not in WHOLE):
        if floats:
            yield number_lines([results.numbers(name, rows) for name in names])
            continue
        for name in names:
            if results[name].dtype == object:
                yield _csv_texts(results.cells(name, rows))
            else:
                yield number_texts(results.numbers(name, rows), whole=True)


def _parts(results: Results | Iterable[Results]) -> Iterable[Results]:
    """Accept results whole, or in parts that have the same columns."""
    return [results] if isinstance(results, Results) else results


def write_csv(file: BinaryIO, results: Results | Iterable[Results], progress: Progress | None = None) -> None:
    for index, part in enumerate(_parts(results)):
        if not index:
            file.write(f"{','.join(map(csv_field, part.sources))}\r\n".encode(errors="replace"))
        for rows in chunks(len(part), progress):
            lines = map(",".join, zip(*_csv_columns(part, rows), strict=True))
            file.write("\r\n".join([*lines, ""]).encode(errors="replace"))


def _json_column(results: Results, name: str, rows: slice) -> list[str]:
    if results[name].dtype == object:
        return once_each(results.cells(name, rows), json.dumps)
    texts = number_texts(results.numbers(name, rows), "null", name in WHOLE)
    return [text if "inf" not in text else "null" for text in texts] if np.isinf(results[name][rows]).any() else texts


def _json_records(results: Results, rows: slice) -> bytes:
    """Spell these rows as JSON objects, each with a comma before it."""
    pieces: list[str | list[str]] = []
    for name in results.sources:
        pieces += [(", " if pieces else ",\n{") + f"{json.dumps(name)}: ", _json_column(results, name, rows)]
    return join_rows([*pieces, "}"], rows.stop - rows.start).encode()


def write_flat(file: BinaryIO, suffix: str, results: Results | Iterable[Results], progress: Progress | None) -> None:
    (write_csv if suffix == ".csv" else write_json)(file, results, progress)


def write_json(file: BinaryIO, results: Results | Iterable[Results], progress: Progress | None = None) -> None:
    records = (_json_records(part, rows) for part in _parts(results) for rows in chunks(len(part), progress))
    file.write(b"[" + next(records, b"").removeprefix(b","))
    file.writelines(records)
    file.write(b"\n]\n")
