"""Tell a table's records from its other rows."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from xlfuncs.cells import read_only, text_of
from xlfuncs.intake.layout.footers import as_remarks, footer_start
from xlfuncs.intake.layout.totals import total_rows
from xlfuncs.intake.tables.columns import HeadedColumns
from xlfuncs.notices import Notice, NoticeKind

_LEFT_OUT = NoticeKind("not_records", "Ignored {count:#row} of {what} in {table}, {count:at|starting at} row {row}.")


class Records(NamedTuple):
    blank: ndarray  # the rows that hold no record
    remarks: tuple[str, ...] = ()  # the text of those that are notes
    notices: tuple[Notice, ...] = ()


def find_records(table: HeadedColumns) -> Records:
    """Find the rows that are empty, repeat the header, or hold totals or notes."""
    blank = np.zeros(table.size, bool)
    lead = table.known["item"][0] if "item" in table.known else next((i for i, _ in table.known.values()), 0)
    labels, places = table.coded_text(lead)
    suspect = np.array([not text or text == table.headers[lead] for text in labels], bool)
    for row in np.flatnonzero(suspect[places]).tolist():
        texts = (text_of(column[row]) for column in table.columns)
        blank[row] = tuple(texts) == table.headers if labels[places[row]] else not any(texts)
    idle: list[int] = []
    if not table.has_own_names and not table.kind.is_history:
        idle = np.flatnonzero(_has_no_figures(table) & ~blank).tolist()
        blank[idle] = True
    stock = {name: table.known[name] for name in ("on_hand", "committed", "on_order") if name in table.known}
    numbers = {name: table.columns[index] for name, (index, _) in (table.numeric(on_demand=False) | stock).items()}
    naming = {0, lead} | {index for name, (index, _) in table.known.items() if name == "supplier"}
    totals = total_rows([table.coded_text(index) for index in naming], numbers)
    blank[totals] = True
    start = footer_start([table.columns[i] for i, _ in table.numeric(on_demand=True).values()], table.columns, blank)
    notes = [row for row in range(start, table.size) if not blank[row]]
    blank[notes] = True
    below = [[column[row] for column in table.columns] for row in sorted({*idle[-20:], *range(start, table.size)})]
    notices = (
        _LEFT_OUT(table, row=table.row_numbers[rows[0]], count=len(rows), what=what)
        for what, rows in (("totals", totals), ("notes under the table", notes))
        if rows
    )
    return Records(read_only(blank), tuple(as_remarks(below)), tuple(notices))


def _has_no_figures(table: HeadedColumns) -> ndarray:
    """Mark rows with no figure: an export's extra rows for pictures, or the section titles of a price list."""
    indexes = [index for index, _ in table.numeric(on_demand=True).values()]
    rows = np.full(table.size, bool(indexes))
    if table.kind.is_main:  # one that has a name is an item, with its figures missing
        rows &= table.rows_with_no_item() & table.has("item")
    elif not table.has("unit_cost", "pack_price", "discount"):  # its prices may run across, under other headers
        return np.zeros(table.size, bool)
    for index in indexes + ([] if table.kind.is_main else [i for i in table.unused if table.plain(i) is not None]):
        if rows.any():
            rows &= ~table.rows_where(index, bool)
    return rows
