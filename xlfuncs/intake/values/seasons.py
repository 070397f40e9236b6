"""Seasons, planned changes in sales and lists of days, as a buyer types them."""

import calendar
import datetime as dt
import re
from difflib import get_close_matches

from core.decisions.forecast import ALL_YEAR, FEASTS, Months, Season
from xlfuncs.intake.values.dates import MONTHS, WRITTEN, month_number, parse_date
from xlfuncs.intake.values.numbers import Unreadable, plain

_LIST = r"\s*(?:[;,&+/\n]|\band\b)\s*"
_TO = r"\s*(?:-|–|—|\.\.+|\bto\b|\buntil\b|\btill\b|\bthrough\b|\bthru\b)\s*"
_DAY = r"(\d\d?)(?:st|nd|rd|th)?"
_ALL_YEAR = r"all[ -]year(?:[ -]round)?|year[ -]round|none|no season"
_PERCENT = r"([-+−–]?) ?(\d+(?:[.,]\d+)?) ?%"
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LEAP_YEAR = 2000
_MOST_UPLIFT = 10_000  # percent
_NOT_A_SEASON = "is not a season; write months such as Sep-Dec, days such as 15 Nov-24 Dec, or a feast such as Easter"
_NOT_AN_UPLIFT = "is not a change with its dates; write it like +50% 2027-03-01 to 2027-03-14"

MonthDay = tuple[int, int]
Days = tuple[int, int]  # the first and the last, as `date.toordinal` counts


def _ends(text: str) -> tuple[MonthDay, MonthDay] | None:
    """Return the first and last day of a quarter, a month, or a day of one."""
    if match := re.fullmatch(r"q([1-4])", text):
        first, last = 3 * int(match[1]) - 2, 3 * int(match[1])
    elif re.fullmatch(rf"{MONTHS}\.?", text):
        first = last = month_number(text)
    elif match := re.fullmatch(rf"{_DAY} (?:of )?({MONTHS})\.?|({MONTHS})\.? {_DAY}", text):
        month, day = month_number(match[2] or match[3]), int(match[1] or match[4])
        return ((month, day),) * 2 if 1 <= day <= calendar.monthrange(_LEAP_YEAR, month)[1] else None
    elif feast := next((feast for feast in FEASTS if text in feast.words and feast.name != "Easter"), None):
        date = feast.date_in(_LEAP_YEAR)
        return ((date.month, date.day),) * 2
    else:
        return None
    return (first, 1), (last, calendar.monthrange(_LEAP_YEAR, last)[1])


def _run(text: str) -> tuple[MonthDay, MonthDay] | None:
    """Read one run of days: Nov, Sep-Dec, 9-12, or 15 Nov to Christmas."""
    parts = re.split(_TO, text.removeprefix("from "))
    if len(parts) == 2 and all(part.isdecimal() and 1 <= int(part) <= 12 for part in parts):
        parts = [_MONTH_NAMES[int(part) - 1] for part in parts]
    first, last = _ends(parts[0]), _ends(parts[-1])
    if len(parts) > 2 or not (first and last) or (len(parts) == 1 and first[0] == first[1]):
        return None  # a single day is no season; Mar 25 is more likely a collection
    return first[0], last[1]


def _dated_run(text: str, day_first: bool) -> tuple[MonthDay, MonthDay] | None:
    """Read a run of days that is written with its years."""
    try:
        first, last = parse_date(text, day_first)
    except Unreadable:
        return None
    is_run = len(WRITTEN.findall(text)) == 2 and 0 < (last - first).days < 366
    return ((first.month, first.day), (last.month, last.day)) if is_run else None


def parse_season(typed: str, day_first: bool = True) -> Season | None:
    """Return the time of year that a text names, or None if it names none, as SS25 and Core do.

    Raise `Unreadable` if it seems meant to name one, and does not.
    """
    text = plain(typed)
    if re.fullmatch(_ALL_YEAR, text):
        return ALL_YEAR
    word = re.sub(r"(?:'s|'en)?(?: day| season)?[ '-]*(?:\d\d|\d{4})?$", "", text, count=1)
    if feast := next((feast for feast in FEASTS if word in feast.words), None):
        return feast
    runs = [_run(part) or _dated_run(part, day_first) for part in re.split(_LIST, text) if part]
    if runs and all(runs):
        return Months(typed.strip(), tuple(filter(None, runs)))
    if run := _dated_run(text, day_first):
        return Months(typed.strip(), (run,))

    feasts = {word: feast.name for feast in FEASTS for word in feast.words}
    close = get_close_matches(word, [feast.words[0] for feast in FEASTS], 1, 0.85)
    if close and word != "eastern":
        raise Unreadable(f"is not a season; perhaps you meant {feasts[close[0]]}")
    if re.fullmatch(rf"{MONTHS}\.?[ '-]?(?:\d\d|\d{{4}})", text):  # a collection, such as Mar 25
        return None
    parts = [part for listed in re.split(_LIST, text) for part in re.split(_TO, listed)]
    has_month = any(re.fullmatch(rf"(?:\w+ )?{MONTHS}\.?(?: \d+)?", part) for part in parts)
    if (has_month and len(parts) > 1) or sum(part in feasts for part in parts) > 1 or WRITTEN.match(text):
        raise Unreadable(_NOT_A_SEASON)
    return None


def _entries(text: str, start: str) -> list[str]:
    """Split a list at its semicolons, and at the commas that come before the `start` of an entry."""
    return [entry for part in re.split(rf"[;\n|]|, ?(?={start})", text) if (entry := plain(part))]


def parse_days(text: str, day_first: bool) -> Days:
    """Read a day, a month or a run of days."""
    first, last = parse_date(text, day_first)
    if last < first:
        raise Unreadable("ends before it begins")
    return first.toordinal(), last.toordinal()


def parse_list_of_days(text: str, day_first: bool) -> list[Days]:
    return [parse_days(entry, day_first) for entry in _entries(text, r"\d{4}-|\d\d?[/.]")]


def _without_percentage(entry: str) -> str:
    return re.sub(r"^(?:in|on|for|during) ", "", re.sub(_PERCENT, "", entry, count=1).strip(" ,:()"))


def parse_uplifts(text: str, day_first: bool) -> list[tuple[Days, float]]:
    """Read changes such as +50% 2027-03-01 to 2027-03-14, or -20% from 2027-06-01. Each gives its days and factor."""
    found = []
    for entry in _entries(text, r"[-+] ?[\d.]+ ?%"):
        match, dates = re.search(_PERCENT, entry), _without_percentage(entry)
        if not match or not dates:
            raise Unreadable(_NOT_AN_UPLIFT)
        percent = float(match[2].replace(",", ".")) * (-1 if match[1].strip("+") else 1)
        if not -100 <= percent <= _MOST_UPLIFT or re.fullmatch(r"\d+,\d{3}", match[2]):
            raise Unreadable(f"must be a change from -100% to +{_MOST_UPLIFT}%, with no thousands separator")
        is_open = dates.startswith("from ") and len(re.split(r" (?:-|–|—|to|until|through|thru) ", dates)) == 1
        try:
            first, last = parse_date(dates.removeprefix("from "), day_first)
        except Unreadable:
            raise Unreadable(_NOT_AN_UPLIFT) from None
        if last < first:
            raise Unreadable("ends before it begins")
        found.append(((first.toordinal(), (dt.date.max if is_open else last).toordinal()), 1 + percent / 100))
    return found
