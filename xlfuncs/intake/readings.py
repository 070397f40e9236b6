"""Show how each column was read: what it was taken for, in which unit, and a sample before and after."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from core.columns import full
from core.model import DAYS
from xlfuncs.cells import Cell, is_blank, text_of
from xlfuncs.intake.fields import ITEMS, SHARES, TERMS, TIMES, Field, Kind
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.problems import Problems

HEADER = ("Table", "Header", "Read as", "Unit", "Sample", "Sample as read")
NOT_USED = "not used"
_NO_DATE = "no date"
_PERIODS = {1: "a year", 4: "a quarter", 12: "a month", 52: "a week", 365: "a day"}
_LOOKED_AT = 5000  # rows


def _unit(heading: Heading) -> str:
    field, scale = heading.field, heading.scale
    if field.kind in TIMES:
        named = {1: "days", 7: "weeks", 30: "months"}.get(round(scale * DAYS), "years")
        return named if heading.has_unit else "as each cell says"
    words = {
        Kind.MONEY: heading.currency or "money",
        Kind.NUMBER: "packs" if heading.per_pack else "" if field.name in ("elasticity", "price_response") else "units",
    }.get(field.kind, ("%" if heading.percent else "share") if field.kind in SHARES else "")
    if field.yearly:
        per_year = scale**2 if field.name == "demand_sd" else scale
        words += f" {_PERIODS.get(round(per_year, 6)) or f'in {DAYS / per_year:.0f} days'}"  # type: ignore[call-overload]
    elif scale != 1:
        words += f" per {1 / scale:,.0f}"
    return words + {True: ", with tax", False: ", net of tax", None: ""}[heading.taxed]


def _worded(field: Field, value: float) -> str:
    if field.kind is Kind.CHOICE:
        return field.choices[int(value)].split("|")[0]
    if field.kind in TIMES:
        return f"{value * DAYS:,.4g} days"
    number = f"{value * 100:,.6g}%" if field.kind in SHARES else f"{value:,.10g}" if value >= 1e6 else f"{value:,.6g}"
    return f"{number} a year" if field.yearly else number


def _converted(table: Table, name: str) -> Callable[[int], str]:
    """Return a function that words what a row of this column was read as."""
    field = table.fields[name]
    if field.kind is Kind.TEXT:
        return lambda row: text_of(table.columns[table.known[name][0]][row])
    if field.kind is Kind.DATE:
        days = read_days(table, name).by_row
        return lambda row: _NO_DATE if np.isnan(days[row]) else dt.date.fromordinal(int(days[row])).isoformat()
    values, errors = full(table.read_field(name, Problems(table.size)).value, table.size), table.parsed(name)[1]
    return lambda row: errors.get(row, "") if np.isnan(values[row]) else _worded(field, values[row])


def _samples(table: Table, index: int) -> dict[int, int]:
    """For each column of the file that this one comes from, find a row that is not blank, or else -1."""
    records = np.flatnonzero(~table.blank)[:_LOOKED_AT]
    origins = table.origins[index][records] if table.wide else np.full(len(records), index)
    cells = table.columns[index]
    return {
        origin: next((row for row in records[origins == origin].tolist() if not is_blank(cells[row])), -1)
        for origin in np.unique(origins).tolist()
    }


def _fields(table: Table) -> dict[int, tuple[str, Heading]]:
    """Map each column that is read, other than the item, to its field; to the plainer one, if it has two."""
    claims = [(name, claim) for name in table.known if name != "item" for claim in table.matching.all_of(name)]
    claims.sort(key=lambda pair: pair[0] in ("on_hand", "ordered"))
    return dict(sorted({index: (name, heading) for name, (index, heading) in claims}.items()))


def _rows(table: Table) -> Iterator[list[Cell]]:
    names = _fields(table)
    words = {table.description_column: "description"} | dict.fromkeys(table.item_columns, "item")
    found: dict[int, list[str]] = {}
    for index, cells in enumerate(table.columns):
        name, heading = names.get(index, (None, None))
        own = table.reading((index, heading), name).revised(merged=None) if name and heading else table
        read = _converted(own, name) if name else None
        for origin, row in _samples(table, index).items():
            sample = text_of(cells[row])[:60] if row >= 0 else ""
            taken = name or words.get(index, NOT_USED)
            if origin in found:  # its header gave a threshold or a period
                key, _, as_typed, as_read = found[origin]
                taken = f"{taken}, for {key} {as_typed if as_read == _NO_DATE else as_read}"
            value = read(row) if read and row >= 0 else sample if index in words else ""
            found[origin] = [taken, _unit(own.heading(name)) if name else "", sample, value]
    wide = table.as_read
    for column, header in enumerate(wide.headers):
        reading = found.get(column, [NOT_USED, "", "", ""])
        if header or reading[2]:
            yield [table.name, wide.title(column), *reading]


def readings_of(tables: Iterable[Table], settings: Settings) -> list[list[Cell]]:
    rows = [list(HEADER), *(row for table in tables for row in _rows(table))]
    for name, (typed, cell) in settings.values.items():
        field, value = (TERMS | ITEMS)[name], settings.value(name)
        as_read = text_of(cell) if value is None else _worded(field, value)
        rows.append(["settings", typed, f"{name}, where blank", "", text_of(cell), as_read])
    rows += [["settings", name, "rate", "", f"1 {name}", f"{rate:g}"] for name, rate in settings.rates.items()]
    return rows


def surprises(table: Table) -> str:
    """List in one line the headers that were not read by their usual names. It is empty if there are none."""
    found = [
        f"'{' '.join(table.title(index).split())}' as {name}" + (f" ({_unit(heading)})" if heading.scale != 1 else "")
        for index, (name, heading) in _fields(table).items()
        if heading.rank > MatchRank.USUAL
        and table.title(index) != name
        and not (table.wide and table.header(name) == "price")
    ]
    keys = [f"'{table.headers[index]}'" for index in table.item_columns]
    return f"{table.name}: read {', '.join(([' / '.join(keys) + ' as item'] if keys else []) + found)}" if found else ""
