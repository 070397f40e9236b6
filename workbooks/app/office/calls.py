"""Answers a batch of calls from Excel. Each call gets rows, and one that fails does not stop the others."""

import datetime as dt
import json
import logging
import math
from collections.abc import Callable
from itertools import chain
from typing import Any

import orjson
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, to_excel

import xlfuncs  # noqa: F401  (importing it declares the functions)
from xlfuncs.cells import Cell, Cells, Rows, as_rows, many_cells
from xlfuncs.functions.declare import FUNCTIONS

MOST_CELLS = 5_000_000  # in one argument, which is also the most that Excel lets a pane read
SHEET_ROWS = 1_048_576
_CELL_TYPES = {type(None), bool, int, float, str}
_UNKNOWN_DATES = "# Excel did not say whether this workbook counts days from 1900 or 1904. Open it for editing."
_FORM = 'Send JSON such as {"calls": [{"name": "CREDIT_APR", "args": [0.02, 10, 30]}]}.'


def parse(body: bytes) -> Any:
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError:
        try:  # a cell can hold half of a surrogate pair, which orjson refuses
            return orjson.loads(json.dumps(json.loads(body), ensure_ascii=False).encode(errors="replace"))
        except (ValueError, RecursionError):
            raise ValueError("The request is not JSON.") from None


def answer(body: bytes, is_cancelled: Callable[[], bool] = lambda: False) -> bytes:
    """Return the JSON of the results. Once `is_cancelled` says so, no further call is started."""
    with many_cells():
        request = parse(body)
        calls = request.get("calls") if isinstance(request, dict) else None
        if not isinstance(calls, list) or not all(map(_is_call, calls)):
            raise ValueError(_FORM)
        from_1904 = request.get("from_1904", False)
        systems = [from_1904] if isinstance(from_1904, bool) else [False, True]
        results = [_answer_one(call, systems) for call in calls if not is_cancelled()]
        return b'{"results":[%b]}' % b",".join(results)


def _is_call(call: Any) -> bool:
    if not isinstance(call, dict) or not isinstance(call.get("name"), str) or not isinstance(call.get("args"), list):
        return False
    counts = call.get("blank_rows", [])
    return isinstance(counts, list) and all(type(count) is int and 0 <= count < SHEET_ROWS for count in counts)


def _answer_one(call: dict, date_systems: list[bool]) -> bytes:
    """Where the date system is not known, give a result only if both give the same."""
    first, *others = (_encoded(_result(call, from_1904), from_1904) for from_1904 in date_systems)
    return first if others in ([], [first]) else orjson.dumps([[_UNKNOWN_DATES]])


def _result(call: dict, from_1904: bool) -> Cells:
    name, arguments = call["name"], list(call["args"])
    declaration = FUNCTIONS.get(name)
    if declaration is None:
        return f"# {name} is not in this version of tradecredit."
    for argument, cells in zip(declaration.arguments, arguments, strict=False):
        rows = as_rows(cells)
        if (size := sum(map(len, rows))) > MOST_CELLS:
            return f"# {argument.name} spans {size:,} cells, and the limit is {MOST_CELLS:,}. Use a smaller range."
        if not _CELL_TYPES.issuperset(map(type, chain.from_iterable(rows))):
            return f"# {argument.name} must be a cell, or rows of cells."
    # A range's size can matter, as when two must be of one length, so the blank rows that were not sent are put back.
    for index, (cells, count) in enumerate(zip(call["args"], call.get("blank_rows", []), strict=False)):
        if count and (rows := as_rows(cells)):
            arguments[index] = [*rows, *[[None] * len(rows[0])] * count]
    try:
        return declaration.call(arguments, from_1904)
    except MemoryError:
        return "# There is not enough memory for this input. Split it."
    except Exception as problem:  # a fault of ours in one cell must not take the rest of the batch with it
        logging.getLogger(__name__).exception("%s failed", name)
        return f"# {name} failed because of a fault in tradecredit: {problem!r}"


def _encoded(result: Cells, from_1904: bool) -> bytes:
    """Return a result as JSON rows. Excel would show a null as 0, so there is none."""
    epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH

    def day_number(cell: Cell) -> Cell:
        if not isinstance(cell, dt.date):
            raise TypeError(f"no cell can hold {cell!r}")
        return to_excel(cell, epoch)

    def encode(rows: Rows) -> bytes:
        return orjson.dumps(rows, day_number, orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_PASSTHROUGH_DATETIME)

    rows = as_rows(result)
    encoded = encode([["" if cell is None else cell for cell in row] if None in row else row for row in rows])
    if b"null" in encoded:  # which is how orjson writes infinity and NaN
        encoded = encode([[_finite(cell) for cell in row] for row in rows])
    return encoded


def _finite(cell: Cell) -> Cell:
    if cell is None or cell != cell:
        return ""
    return "# infinite" if cell in (math.inf, -math.inf) else cell
