"""Read the dates in a table's title, and the period that a report says it covers."""

from collections.abc import Iterator
from contextlib import suppress

from core.model import DAYS
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.dates import WRITTEN, Ambiguous, Span, parse_date, shows_day_first
from xlfuncs.intake.values.numbers import Unreadable, plain

_DAYS_IN = {"d": 1, "w": 7, "m": DAYS / 12, "q": 91, "h": 183}  # by a period's first letter
_COUNTS = {"three": 3, "six": 6, "nine": 9, "twelve": 12}


def in_full(remark: str) -> str:
    return f"'{' '.join(remark.split())[:120]}'"


def spans_in(table: Table, text: str) -> Iterator[list[Span]]:
    """Yield the dates in a text, in each order of day and month that they allow."""
    found = [match[0] for match in WRITTEN.finditer(text)]
    try:
        orders = [shows_day_first(found, table.settings.day_first)]
    except Ambiguous:
        orders = [True, False]
    for day_first in orders if found else ():
        with suppress(Unreadable):
            yield [parse_date(date, day_first) for date in found]


def days_covered(table: Table) -> tuple[str, float]:
    """Return the words that state the period, if any, and its days, or 0 if they do not say how many."""
    remark = " ".join(one for one in table.remarks if not hints("note_made").search(plain(one)))
    text = hints("note_one_year").sub(r"\1 \3 - \2 \3", plain(remark))
    lengths = [(spans[-1][1] - spans[0][0]).days + 1 for spans in spans_in(table, text) if len(spans) < 3]
    if match := hints("note_span").search(text):
        count, unit = match["count"] or "1", match["unit"] or match["last"] or match["ending"] or match["part"]
        return remark, (_COUNTS.get(count) or int(count)) * _DAYS_IN[unit[0]]
    if days := min((days for days in lengths if days > 6), default=0):
        return remark, days
    return (remark if hints("note_to_date").search(text) else ""), 0
