"""Which rows of a table are no record."""

import numpy as np
from numpy import ndarray

from xlfuncs.cells import text_of
from xlfuncs.intake.layout.footers import as_remarks, footer_start
from xlfuncs.intake.layout.totals import total_rows
from xlfuncs.intake.tables.columns import HeadedColumns


def no_records(table: HeadedColumns) -> ndarray:
    """Rows with nothing in them, the header over again, totals and notes."""
    blank = np.zeros(table.size, bool)
    lead = table.known["item"][0] if "item" in table.known else next((i for i, _ in table.known.values()), 0)
    labels, places = table.coded_text(lead)
    suspect = np.array([not text or text == table.headers[lead] for text in labels], bool)
    for row in np.flatnonzero(suspect[places]).tolist():
        texts = (text_of(column[row]) for column in table.columns)
        blank[row] = list(texts) == table.headers if labels[places[row]] else not any(texts)
    idle: list[int] = []
    if not table.has_own_names and table.role != "sales":
        idle = np.flatnonzero(_says_nothing(table) & ~blank).tolist()
        blank[idle] = True
    numbers = {name: table.columns[index] for name, (index, _) in table.numeric(late=False).items()}
    naming = {0, lead} | {index for name, (index, _) in table.known.items() if name == "supplier"}
    _leave_out(table, blank, total_rows([table.coded_text(index) for index in naming], numbers), "totals")
    start = footer_start([table.columns[i] for i, _ in table.numeric(late=True).values()], table.columns, blank)
    _leave_out(table, blank, [row for row in range(start, table.size) if not blank[row]], "notes under the table")
    remarks = sorted({*idle[-20:], *range(start, table.size)})
    table.margins += as_remarks([[column[row] for column in table.columns] for row in remarks])
    return blank


def _says_nothing(table: HeadedColumns) -> ndarray:
    """Rows with no figure at all: an export's extra rows for pictures, or the section titles of a price list."""
    indexes = [index for index, _ in table.numeric(late=True).values()]
    rows = np.full(table.size, bool(indexes))
    if table.role == "items":  # one that has a name is an item, with its figures missing
        texts, places = table.item_keys
        rows &= np.array([not text for text in texts], bool)[places] & table.has("item")
    elif not table.has("unit_cost", "pack_price", "discount"):  # its prices may run across, under other headers
        return np.zeros(table.size, bool)
    for index in indexes + ([] if table.role == "items" else [i for i in table.unused if table.plain(i) is not None]):
        if rows.any():
            rows &= ~table.rows_where(index, bool)
    return rows


def _leave_out(table: HeadedColumns, blank: ndarray, rows: list[int], what: str) -> None:
    if rows:
        blank[rows] = True
        more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        table.notices.append(f"{table.name} has {what}, which were left out: {table.place(rows[0])}{more}")
