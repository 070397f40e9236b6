"""Which rows of a price list hold today."""

import numpy as np
from numpy import nan, ndarray

from xlfuncs.intake.headers.contents import NO
from xlfuncs.intake.headers.vocabulary import MatchRank, hints
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.column import Problems

_WHEN_MADE = ("quotedate", "pricedate")  # these tell the later of two prices, and keep no row from holding


def count_left_out(table: Table, rows: ndarray, what: str) -> None:
    if count := np.count_nonzero(rows):
        first = table.place(int(rows.argmax()))
        table.notices.append(f"{table.name} has {what}, which were left out: {count:,}, from {first}")


def validity(table: Table, problems: Problems) -> tuple[ndarray, ndarray]:
    """Each row's first day, and whether it holds today."""
    days = {"valid_from": np.full(table.size, nan), "valid_to": np.full(table.size, nan)}
    valid = ~_lapsed(table)
    count_left_out(table, ~valid & ~table.blank, "rows that are marked as no longer valid")
    if not table.has(*days):
        return days["valid_from"], valid
    for name in filter(table.has, days):
        found = read_days(table, name, last=name == "valid_to")
        found.report(problems)
        days[name] = found.by_row
    if not table.has("valid_from") and table.known["valid_to"][1].rank is MatchRank.WEAK:
        starts = read_days(table, "valid_to").by_row  # a period, such as Q1 2027, gives both ends
        days["valid_from"] = np.where(starts < days["valid_to"], starts, nan)
    today = table.settings.today
    out = days["valid_to"] < today.toordinal()
    if not (table.has("valid_from") and table.known["valid_from"][1].name in _WHEN_MADE):
        out |= days["valid_from"] > today.toordinal()
    count_left_out(table, valid & out & ~table.blank, f"rows that are not valid on {today}")
    return days["valid_from"], valid & ~out


def _lapsed(table: Table) -> ndarray:
    lapsed = np.zeros(table.size, bool)
    for index, heading in table.matching.claims.get("line_status", []):
        lapsed |= table.rows_where(index, lambda text: hints("kind_lapsed").fullmatch(text.lower()))
        if heading.name.endswith("active"):
            lapsed |= table.rows_where(index, lambda text: text.lower() in NO)
    return lapsed
