"""Warn of a column that was not understood, and looks as if it could change an order."""

import re
from collections.abc import Iterator

import numpy as np
from numpy import ndarray

from xlfuncs.cells import coded
from xlfuncs.intake.headers.contents import are_figures, has_figure
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import Fix, Notice, NoticeKind
from xlfuncs.problems import Problems

_MAY_CHANGE_ORDERS = NoticeKind(
    "may_change_orders",
    "{header:quoted} in {table} was not understood, and it looks as if it could change the orders. "
    "The lines that it could change are marked for review.",
    remedy="To say what it is",
    urgent=True,
    cell="{header:quoted} in {table} was not understood, and could change the orders.",
)
_OF_STOCK = {"committed": "if it is promised or cannot be sold", "on_order": "if it is still to come"}
_OF_LINES = {"quantity": "if it is still to come", "received": "if it has come", "cancelled": "if it will not come"}


def _in_words(header: str) -> str:
    """Spell `QtyOnHold_2` as `qty on hold 2`."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%?]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).lower()))


def _speaks_of_stock(words: str) -> bool:
    is_harmless = hints("suspect_harmless").search(words) and not hints("suspect_promise").search(words)
    return bool(hints("suspect_stock").search(words)) and not is_harmless and not hints("suspect_never").search(words)


def suspect_columns(table: Table) -> Iterator[tuple[int, ndarray]]:
    """Yield each such column, with the rows in which it holds a number other than zero."""
    understood = {index for rivals in table.matching.claims.values() for index, _ in rivals}
    for index in table.unknown:
        words = _in_words(table.headers[index])
        is_billed = table.kind.is_open_orders and hints("suspect_billed").search(words)
        if is_billed and (billed := table.plain(index)) is not None:  # some systems record a bill, and no receipt
            if (rows := billed > np.nan_to_num(table.read_on_demand("received", Problems(table.size)))).any():
                yield index, rows
            continue
        if index in understood or not _speaks_of_stock(words):
            continue
        if (numbers := table.plain(index)) is not None:
            rows = np.nan_to_num(numbers) != 0
        elif are_figures(coded(table.columns[index])[0]) or are_figures(table.columns[index]):
            rows = table.rows_where(index, has_figure)
        else:
            continue
        if rows.any():
            yield index, rows


def warn_of_suspects(table: Table) -> Iterator[Notice]:
    for index, _ in suspect_columns(table):
        header, meanings = table.title(index), _OF_STOCK if table.kind.is_main else _OF_LINES
        fixes = [Fix("column", header, name, when) for name, when in meanings.items()]
        if table.kind.is_open_orders and hints("suspect_billed").search(_in_words(header)):
            fixes = [Fix("column", header, "received", "if what is billed has come")]
        elif table.kind.is_main and hints("suspect_least").search(_in_words(header)):
            fixes = [Fix("column", header, "min_stock", "if it is the least stock to keep")]
        elif table.kind.is_main:
            others = tuple(Fix("column", table.title(i), "on_hand") for i, _ in table.matching.all_of("on_hand"))
            fixes.append(Fix("column", header, "on_hand", "if it is more stock, kept elsewhere", others))
        yield _MAY_CHANGE_ORDERS(table, header=header, fixes=[*fixes, Fix("column", header, "ignore")])
