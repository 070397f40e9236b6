"""Lay the values that a buyer has typed for single items or suppliers over the cells of their files."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import isnan

import numpy as np

from xlfuncs.cells import Cell, key_of, quoted
from xlfuncs.intake.fields import ITEMS, SHARES, TERMS, TIMES, Field, Kind
from xlfuncs.intake.headers.vocabulary import Heading
from xlfuncs.intake.tables.merged import SHARED_OUT
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.column import read_cell
from xlfuncs.intake.values.dates import Ambiguous, parse_date, shows_day_first
from xlfuncs.intake.values.numbers import ENGLISH, Unreadable
from xlfuncs.intake.values.seasons import parse_days, parse_list_of_days, parse_season, parse_uplifts

Typed = Mapping[str, Mapping[str, Cell]]  # by item or supplier, and then by column
_DATES_IN_TEXT: dict[str, Callable[[str, bool], object]] = {
    "season": parse_season,
    "sell_by": parse_days,
    "uplift": parse_uplifts,
    "leave_out": parse_list_of_days,
    "closed": parse_list_of_days,
}


def _as_cell(typed: Cell, field: Field, scale: float = 1.0) -> Cell:
    """Return a cell that means the same in a column of this scale, however that writes its numbers and dates."""
    if field.kind is Kind.DATE:
        return parse_date(typed, shows_day_first([typed], None))[1].isoformat()
    if field.kind is Kind.TEXT:
        return typed
    value = read_cell(typed, Heading(field), ENGLISH).value / scale
    if field.kind is Kind.CHOICE or field.kind in TIMES or isnan(value):
        return typed
    return f"{value * 100:.6f}%" if field.kind in SHARES else value


def check_value(column: str, typed: Cell) -> str | None:
    """Say what is wrong with a value for this column of the items or the suppliers, if anything is."""
    try:
        _as_cell(typed, (TERMS | ITEMS)[column])
        if column in _DATES_IN_TEXT and _DATES_IN_TEXT[column](str(typed), True) is None:
            return f"{quoted(typed)} names no time of year. Write it like Sep-Dec or Christmas."
    except Unreadable as problem:
        return f"{quoted(typed)} {problem.problem}."
    except Ambiguous:
        return f"{quoted(typed)} could be two different days. Write it like 2026-03-31."
    return None


def with_typed(table: Table, key: str, typed: Typed) -> Table:
    """Write the typed values into the rows of their `key`, adding any column that is missing.

    A supplier with no row gets one, and a typed tier gets a further row. An item with no row is left out.
    """
    if not typed or not table.has(key):
        return table
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(table.text(key)):
        rows.setdefault(key_of(name), []).append(row)
    new = [name for name in typed if key_of(name) not in rows and not table.kind.is_main]
    rows |= {key_of(name): [table.size + place] for place, name in enumerate(new)}
    tiers = [name for name, values in typed.items() if "from_value" in values and not table.kind.is_main]
    tier_rows = {name: table.size + len(new) + place for place, name in enumerate(tiers)}
    new += tiers
    headers, columns = list(table.headers), [[*cells, *[None] * len(new)] for cells in table.columns]
    columns[table.known[key][0]][table.size :] = new
    places = {name: index for name, (index, _) in table.known.items() if name != "active" or headers[index] == name}
    for subject, values in typed.items():
        for name, value in values.items() if key_of(subject) in rows else ():
            if name not in places:
                places[name] = len(headers)
                headers.append(name)
                columns.append([None] * len(columns[0]))
            scale = table.heading(name).scale if name in table.known else 1.0
            cell = value if check_value(name, value) else _as_cell(value, table.fields[name], scale)
            is_tier = name in ("from_value", "discount") and subject in tier_rows
            for turn, row in enumerate([tier_rows[subject]] if is_tier else rows[key_of(subject)]):
                columns[places[name]][row] = None if turn and name in SHARED_OUT else cell
    numbers = np.append(table.row_numbers, table.row_number(table.size - 1) + 1 + np.arange(len(new)))
    stated = dict(enumerate(table.units))  # with what the table's title and notes have added
    units = [f"{stated.get(i, '')} {table.matching.added.get(i, '')}".strip() for i in range(len(headers))]
    return replace(table, headers=headers, columns=columns, units=units, lines=numbers)
