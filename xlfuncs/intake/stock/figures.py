"""Read the stock figures of the items table, adding up an item's columns and rows."""

import datetime as dt

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.stock.activity import says_no_stock
from xlfuncs.intake.tables.table import Table
from xlfuncs.problems import Problems

_NO_CHANCE = 3  # rows or items that agree; fewer may agree by chance
_FIRST_DAY, _LAST_DAY = dt.date(1990, 1, 1).toordinal(), dt.date(2500, 1, 1).toordinal()


def real_days(days: ndarray) -> ndarray:
    """Blank the days that systems write for no date at all, such as 0001-01-01 and 9999-12-31."""
    return np.where((days > _FIRST_DAY) & (days < _LAST_DAY), days, nan)


def leading_rows(table: Table) -> ndarray:
    return table.merged.leads if table.merged else np.arange(table.size)


def rows_placed(table: Table, hint: str) -> ndarray:
    """Mark the rows whose location has a name of this kind."""
    found = np.zeros(table.size, bool)
    for index, _ in table.matching.all_of("location"):
        found |= table.rows_where(index, lambda text: hints(hint).fullmatch(text.lower()))
    return found


def _without_repeats(columns: list[ndarray]) -> list[ndarray]:
    """Leave out a column that repeats another, or that is the total of all the others."""
    kept: list[ndarray] = []
    for column in columns:
        is_telling = np.count_nonzero(np.nan_to_num(column)) >= _NO_CHANCE
        if not (is_telling and any(np.array_equal(column, other, equal_nan=True) for other in kept)):
            kept.append(column)
    filled = np.nan_to_num(kept)
    for place, column in enumerate(filled if len(kept) > 2 else ()):
        has_parts = np.count_nonzero(filled.any(axis=1)) > 2 and np.count_nonzero(column) > 1
        if has_parts and np.allclose(2 * column, filled.sum(axis=0)):
            return [kept[place]]
    return kept


def by_row(table: Table, name: str, problems: Problems) -> ndarray:
    """Add up the columns that hold one figure. It is NaN where all are blank. A bad cell is its item's problem."""
    columns, leads = [], leading_rows(table)
    for claim in table.matching.all_of(name):
        values, errors = table.reading(claim, name).parsed(name)
        column = full(values.value, table.size)
        is_written_below_zero = name == "committed" and not (column > 0).any()
        columns.append(abs(column) if is_written_below_zero else column)
        unstocked = says_no_stock(table, claim[0]) if errors else None
        for row, message in errors.items():
            if unstocked is not None and not unstocked[row]:
                problems.note(int(leads[row]), f"{table.where(row, claim[0])}: {message}")
    if len(columns) < 2:
        return columns[0] if columns else np.full(table.size, nan)
    columns = _without_repeats(columns)
    return np.where(isnan(columns).all(axis=0), nan, np.nansum(columns, axis=0))


def by_item(table: Table, name: str, values: ndarray) -> ndarray:
    """Add up an item's rows, unless each of them repeats the figure for the whole item. The settings fill blanks."""
    if merged := table.merged:
        is_repeated = name != "on_hand" and merged.repeating_items(values) >= _NO_CHANCE
        whole = values[merged.filled_rows(values)] if is_repeated else merged.total(values)
        if name in ("committed", "on_order"):  # either may stand only on a row of totals, or under a second supplier
            np.fmax.at(whole, merged.leads[~merged.counted], values[~merged.counted])
        values = whole
    default = table.settings.value(name)
    return values if default is None else np.where(isnan(values), default, values)
