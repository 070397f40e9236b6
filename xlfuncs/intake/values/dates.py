"""Dates as exports write them. One column has one order of day and month, and its own dates usually show which."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy import nan, ndarray

from xlfuncs.cells import DAY_ZERO, Cell, coded, is_blank, text_of
from xlfuncs.intake.values.numbers import Unreadable, plain
from xlfuncs.intake.values.patterns import pattern

_SERIALS = (20_000, 80_000)  # the years 1954 to 2119
MONTHS = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_TIME = pattern(r"(?:t|,? (?:at )?)\d{1,2}:\d\d.*")
_YEAR_FIRST = pattern(r"(\d{4})[-/.年] ?(\d{1,2})(?:[-/.月] ?(\d{1,2})日?|月)?|((?:19|20)\d\d)(\d\d)(\d\d)?")
_YEAR_LAST = pattern(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_MONTH = pattern(rf"(?:(\d{{1,2}})[-/.](\d{{4}})|({MONTHS})\.?[-/ ,']*(\d{{4}})|({MONTHS})[-']'?(\d\d))")
_YEAR_MONTH = pattern(rf"(\d{{4}})[-/ ]?({MONTHS})")
_WEEK = pattern(r"(?P<year>\d{4})[-/ ]?w(?:eek|k)? ?(?P<n>\d\d?)|w(?:eek|k)? ?(?P<m>\d\d?)[-/ ,]+(?P<late>\d{4})")
_QUARTER = pattern(r"(?P<year>\d{4})[-/ ]?q(?P<n>[1-4])|q(?P<m>[1-4])[-/ ]*(?P<late>\d{4})")
_YEAR_WEEK = pattern(r"((?:19|20)\d\d)[-/._ ]?([0-4]\d|5[0-3])")
_RANGE = pattern(r"(?:from )?(.*\d.*?) (?:-|–|—|to|until|through|thru) (.*\d.*)")
_NOT_A_DATE = "is not a date; write it like 2026-03-31"
_OPEN = pattern(r"[-0]+|none|null|false|open(?:.ended)?|n/a|(?:until )?further notice|ongoing|no expiry|never|current")
WRITTEN = pattern(  # a date within other text
    rf"\b(?:\d{{4}}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?|\d\d?(?:st|nd|rd|th)?[ -]{MONTHS}[ ,-]+\d{{4}}"
    rf"|{MONTHS}\.? (?:\d\d?(?:st|nd|rd|th)?,? )?\d{{4}})\b"
)

Span = tuple[dt.date, dt.date]  # the first and last day that a cell stands for


class Ambiguous(ValueError):
    """A column in which nothing shows whether the day or the month comes first. It holds an example."""


class Contradictory(Ambiguous):
    """A column with dates in both orders. It holds one with the day first, and one with the month first."""


def _months(year: int, first: int, count: int = 1) -> Span:
    last = first + count - 1
    return dt.date(year, first, 1), dt.date(year, last, calendar.monthrange(year, last)[1])


def month_number(name: str) -> int:
    return "janfebmaraprmayjunjulaugsepoctnovdec".index(name[:3]) // 3 + 1


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)


def _in_words(text: str) -> dt.date:
    """Read a day with its month's name. It is read twice, so that no missing part is filled in."""
    from dateutil import parser

    first, second = (parser.parse(text, default=dt.datetime(n, n, n), ignoretz=True) for n in (1, 2))
    if first != second or not re.search(MONTHS, text):
        raise ValueError
    return first.date()


def _day_of(number: float) -> dt.date | None:
    """Read a spreadsheet's day number, if it is in the usual years or is the last day, which stands for never."""
    zero = DAY_ZERO.get()
    is_day = _SERIALS[0] < number < _SERIALS[1] or number == (dt.date.max - zero).days
    return zero + dt.timedelta(int(number)) if is_day else None


def _span(text: str, day_first: bool) -> Span:
    if match := _RANGE.fullmatch(text):
        return _span(match[1], day_first)[0], _span(match[2], day_first)[1]
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = match.groups()[:3] if match[1] else match.groups()[3:]
        return (dt.date(int(year), int(month), int(day)),) * 2 if day else _months(int(year), int(month))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        return (dt.date(_year(match[4]), int(month), int(day)),) * 2
    if match := _MONTH.fullmatch(text):
        month, year = filter(None, match.groups())
        return _months(_year(year), int(month) if month.isdigit() else month_number(month))
    if match := _YEAR_MONTH.fullmatch(text):
        return _months(int(match[1]), month_number(match[2]))
    if match := _WEEK.fullmatch(text):
        if (week := int(match["n"] or match["m"])) > 53:
            raise ValueError
        monday = dt.date.fromisocalendar(int(match["year"] or match["late"]), 1, 1) + dt.timedelta(7 * (week - 1))
        return monday, monday + dt.timedelta(6)
    if match := _QUARTER.fullmatch(text):
        return _months(int(match["year"] or match["late"]), 3 * int(match["n"] or match["m"]) - 2, 3)
    if re.fullmatch(r"\d+(?:\.\d*)?", text) and (day := _day_of(float(text))):
        return day, day
    return (_in_words(text),) * 2


def _day_text(cell: Cell) -> str:
    """Return a cell as text, without its time of day."""
    if isinstance(cell, dt.date):
        return cell.isoformat()[:10]
    return _TIME.sub("", plain(text_of(cell)))


def parse_date(cell: Cell, day_first: bool) -> Span:
    try:
        return _span(_day_text(cell), day_first)
    except (ValueError, ArithmeticError):
        raise Unreadable(_NOT_A_DATE) from None


def is_written_date(text: str) -> bool:
    """Return whether this is a date in either order of day and month, and not a bare number."""
    if not any(map(str.isdigit, text)) or len(text) > 60 or re.fullmatch(r"[\d ]+(?:[.,]\d+)?", text):
        return False
    for day_first in (True, False):
        with suppress(Unreadable):
            return parse_date(text, day_first)[0].year in (*range(1990, 2101), 2999, 9999)
    return False


def with_weeks_marked(cells: Sequence[Cell], says_week: bool) -> list[Cell]:
    """Rewrite 202601 as 2026-W01 where the header, or a cell such as 202613, shows that these are weeks."""
    if len(cells) > 2000:
        return list(cells)
    found = [_YEAR_WEEK.fullmatch(text_of(cell)) for cell in cells]
    if not says_week and sum(int(match[2]) > 12 for match in found if match) < 2:
        return list(cells)
    return [f"{match[1]}-W{match[2]}" if match else cell for match, cell in zip(found, cells, strict=True)]


def with_short_years_first(cells: Sequence[Cell]) -> list[Cell]:
    """Write 26-03-31 in full where the column shows that the year comes first: the other way, it spans decades."""
    found = [_YEAR_LAST.fullmatch(_day_text(cell)) if isinstance(cell, str) else None for cell in cells[:5]]
    if any(found):
        found = [_YEAR_LAST.fullmatch(_day_text(cell)) if isinstance(cell, str) else None for cell in cells]
    parts = [match for match in found if match]
    if len(parts) < 4 or any(
        len(m[1]) != 2 or len(m[4]) != 2 or int(m[3]) > 12 or not 0 < int(m[4]) < 32 for m in parts
    ):
        return list(cells)
    firsts, lasts = ({int(match[part]) for match in parts} for part in (1, 4))
    if max(lasts) - min(lasts) <= 2 * (max(firsts) - min(firsts)) + 5 or len(lasts) <= 2 * len(firsts):
        return list(cells)
    return [f"{_year(m[1])}-{m[3]}-{m[4]}" if m else cell for m, cell in zip(found, cells, strict=True)]


def _ends(cell: Cell) -> Sequence[str]:
    return match.groups() if (match := _RANGE.fullmatch(text := _day_text(cell))) else (text,)


def shows_day_first(cells: Sequence[Cell], stated: bool | None) -> bool:
    """Return the order that these dates show, or else the stated one. Raise `Ambiguous` if neither settles it."""
    found = [match for cell in cells for text in _ends(cell) if (match := _YEAR_LAST.fullmatch(text))]
    days_first, days_second = (sum(12 < int(match[part]) <= 31 for match in found) for part in (1, 3))
    if bool(days_first) != bool(days_second):
        return bool(days_first)
    if stated is not None:
        return stated
    if days_first and days_second and any(match[2] != "." for match in found):
        raise Contradictory(*(next(m[0] for m in found if 12 < int(m[part]) <= 31) for part in (1, 3)))
    doubtful = [match for match in found if int(match[1]) != int(match[3])]
    if any(match[2] != "." for match in doubtful):  # no country writes the month first with full stops
        raise Ambiguous(doubtful[0][0])
    return True


def distinct_days(cells: Sequence[Cell]) -> tuple[list[Cell], ndarray]:
    """Do as `coded` does, but cut off the times of day first, since invoice lines may each have their own."""
    distinct, index = coded(cells)
    if len(distinct) < 1000:
        return distinct, index
    cut = [
        cell.date() if type(cell) is dt.datetime else _before_hour(cell) if type(cell) is str else cell
        for cell in distinct
    ]
    days, places = coded(cut)
    return days, places[index]


def _before_hour(text: str) -> str:
    colon = text.find(":")
    return text if colon < 8 else text[: colon - 2].rstrip(" T,")


def day_numbers(cells: Sequence[Cell], day_first: bool, last: bool = False) -> ndarray:
    """Return each cell's first or last day, as `date.toordinal` counts; NaN where it is blank or no date."""
    days = np.full(len(cells), nan)
    for place, cell in enumerate(cells):
        with suppress(Unreadable):
            days[place] = nan if is_blank(cell) else parse_date(cell, day_first)[last].toordinal()
    return days


def says_no_date(cell: Cell) -> bool:
    """Return whether a cell is blank, or is what systems write for a date that was left open."""
    return is_blank(cell) or bool(_OPEN.fullmatch(plain(text_of(cell))))
