"""Finds the rows of a price list that are valid today."""

import numpy as np
from numpy import nan, ndarray

from xlfuncs.intake.headers.contents import NO
from xlfuncs.intake.headers.vocabulary import MatchRank, hints
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.problems import Problems

_WHEN_MADE = ("quotedate", "pricedate")  # such a date shows which of two prices is the later, and rules no row out
LAPSED = NoticeKind("lapsed_prices", "Ignored {count:#row} of {table} marked as no longer valid (first: {first}).")
NOT_TODAY = NoticeKind("prices_not_today", "Ignored {count:#row} of {table} not valid on {today} (first: {first}).")


def left_out(kind: NoticeKind, table: Table, rows: ndarray, **facts: object) -> list[Notice]:
    """Return a notice that counts the rows in this mask, or none if there are no such rows."""
    count = int(np.count_nonzero(rows))
    return [kind(table, count=count, first=table.place(int(rows.argmax())), **facts)] if count else []  # type: ignore[arg-type]


def validity(table: Table, problems: Problems) -> tuple[ndarray, ndarray, list[Notice]]:
    """Return each row's first valid day, whether it is valid today, and notices about the rest."""
    days = {"valid_from": np.full(table.size, nan), "valid_to": np.full(table.size, nan)}
    valid = ~_lapsed(table)
    for name in filter(table.has, days):
        found = read_days(table, name, last=name == "valid_to")
        found.report(problems)
        days[name] = found.by_row
    if table.has("valid_to") and not table.has("valid_from") and table.known["valid_to"][1].rank is MatchRank.WEAK:
        starts = read_days(table, "valid_to").by_row  # a period, such as Q1 2027, gives both ends
        days["valid_from"] = np.where(starts < days["valid_to"], starts, nan)
    today = table.settings.today
    out = days["valid_to"] < today.toordinal()
    if not (table.has("valid_from") and table.known["valid_from"][1].name in _WHEN_MADE):
        out |= days["valid_from"] > today.toordinal()
    notices = left_out(LAPSED, table, ~valid & ~table.blank)
    notices += left_out(NOT_TODAY, table, valid & out & ~table.blank, today=today)
    return days["valid_from"], valid & ~out, notices


def _lapsed(table: Table) -> ndarray:
    lapsed = np.zeros(table.size, bool)
    for index, heading in table.matching.claims.get("line_status", []):
        lapsed |= table.rows_where(index, lambda text: hints("kind_lapsed").fullmatch(text.lower()))
        if heading.name.endswith("active"):
            lapsed |= table.rows_where(index, lambda text: text.lower() in NO)
    return lapsed
