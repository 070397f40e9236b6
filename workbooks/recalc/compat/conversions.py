"""Values as the engine hands them over, and Excel's conversions between them, in English."""

import datetime as dt
import math
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeAlias

Value: TypeAlias = Any  # a number, text, TRUE or FALSE, None for a blank, a dict for an error, or rows of those
OMITTED = "tradecredit omitted"  # stands for an omitted argument, which the engine would pass as zero
ERRORS = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Name": "#NAME?",
    "Null": "#NULL!",
    "Num": "#NUM!",
    "Ref": "#REF!",
    "Value": "#VALUE!",
}
ERROR_KINDS = {text: kind for kind, text in ERRORS.items()}
MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
DAYS_TO_1904 = 1462
_DAY_ZERO = dt.date(1899, 12, 30)  # from March 1900 on; Excel counts a 29 February in that year

_DIGITS = r"(?:\d+(?:,\d{3,})*(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_NUMBER = re.compile(rf"([-+]?) *[$€£¥]? *([-+]?)({_DIGITS}) *(%?|€)", re.IGNORECASE | re.ASCII)
_FRACTION = re.compile(r"(-?)(\d+) (\d+)/([1-9]\d*)", re.ASCII)
_TIME = re.compile(r"(?:^| +|T)(\d{1,4})(?::(\d\d?)(?::(\d\d?(?:\.\d+)?))? *([ap]m)?| +([ap]m))$", re.IGNORECASE)
_Y, _D, _NAME, _GAP = r"(?P<y>\d{4}|\d\d)", r"(?P<d>\d\d?)", r"(?P<m>[a-z]{3,9})", r"(?:[-/ ]|, )?"
_DATES = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        rf"(?P<y>\d{{4}})[-/](?P<m>\d\d?)(?:[-/]{_D})?",
        rf"(?P<m>\d\d?)[-/]{_D}[-/]{_Y}",
        r"(?P<m>\d\d?)[-/](?P<y>\d{4})",
        rf"{_D}{_GAP}{_NAME}(?:{_GAP}{_Y})?",
        rf"{_NAME}{_GAP}(?P<y>\d{{4}})",
        rf"{_NAME}{_GAP}{_D}(?:, *{_Y})?",
    )
]


def engine_error(kind: str) -> dict[str, str]:
    return {"type": "Error", "kind": kind}


class Failed(Exception):
    """Ends one of our versions of a function with an error value, such as Failed("Num")."""

    def __init__(self, kind: str) -> None:
        self.value = engine_error(kind)


def rows_of(value: Value) -> list[list[Value]]:
    return (value or [[None]]) if type(value) is list else [[value]]


def cells_of(value: Value) -> list[Value]:
    return [cell for row in rows_of(value) for cell in row]


def is_number(value: Value) -> bool:
    return type(value) is float or type(value) is int


def checked(value: Value) -> Value:
    """Return the value, or raise `Failed` if it is an error."""
    if type(value) is dict:
        raise Failed(value["kind"])
    return value


def numbers_in(value: Value) -> list[float]:
    return [cell for cell in map(checked, cells_of(value)) if is_number(cell)]


def date_in(text: str) -> dt.date | None:
    """Read a date in text, with the month before the day, as the engine does. With no year, it is in this one."""
    for match in filter(None, (pattern.fullmatch(text) for pattern in _DATES)):
        parts = match.groupdict()
        named = (number for number, name in enumerate(MONTHS, 1) if name.lower().startswith(parts["m"].lower()))
        month = int(parts["m"]) if parts["m"].isdigit() else next(named, 0)
        year = int(parts["y"] or dt.date.today().year)
        year += 2000 if year < 30 else 1900 if year < 100 else 0
        with suppress(ValueError):
            return dt.date(year, month, int(parts.get("d") or 1)) if year >= 1900 else None
    return None


def _moment_in(text: str, from_1904: bool) -> float | None:
    days = 0.0
    if time := _TIME.search(text):
        hours, half = int(time[1]), (time[4] or time[5] or "").lower()
        if half and hours > 12:
            return None
        hours = hours % 12 + 12 * (half == "pm") if half else hours
        days, text = (hours * 3600 + int(time[2] or 0) * 60 + float(time[3] or 0)) / 86400, text[: time.start()]
        if not text:
            return days
    if not (date := date_in(text)):
        return None
    serial = (date - _DAY_ZERO).days
    return days + serial - (DAYS_TO_1904 if from_1904 else serial <= 60)


@lru_cache(maxsize=1 << 16)
def number_in(text: str, from_1904: bool) -> float | None:
    """Read a number in text, such as 1,250.50, ($5), 12%, 1 1/2, 2024-01-10, 1-Nov-2022 or 10:30."""
    given, text = text, text.strip(" ")
    bracketed = text.startswith("(") and text.endswith(")")
    if match := _NUMBER.fullmatch(text[1:-1] if bracketed else text):
        signs = match[1] + match[2] + "-" * bracketed
        number = float(match[3].replace(",", "")) / (100 if match[4] == "%" else 1)
        return None if len(signs) > 1 or math.isinf(number) else -number if signs == "-" else number
    if match := _FRACTION.fullmatch(text):
        return (int(match[2]) + int(match[3]) / int(match[4])) * (-1 if match[1] else 1)
    return None if given.startswith(" ") else _moment_in(text, from_1904)


def at_15_digits(value: Value) -> Value:
    """Round to 15 digits, since Excel compares numbers at the precision that it shows."""
    return float(f"{value:.15g}") if type(value) is float and not value.is_integer() else value


def as_text(value: Value) -> Value:
    if type(value) is str or type(value) is dict:
        return value
    if not is_number(value):
        return "" if value is None else str(value).upper()
    plain = f"{Decimal(f'{value + 0.0:.15g}'):f}"
    if len(plain.removeprefix("-")) <= (20 if abs(value) < 1 else 21):
        return plain
    return re.sub(r"\.?0*E", "E", f"{value:.14E}")


def _as_flag(value: Value) -> Value:
    if type(value) is str:
        return {"TRUE": True, "FALSE": False}.get(value.upper(), value)
    return value if type(value) is dict else bool(value)


def _as_iso_date(value: Value) -> Value:
    date = date_in(_TIME.sub("", value.strip(" "))) if type(value) is str else None
    return date.isoformat() if date else value


def over_cells(convert: Callable[[Value], Value]) -> Callable[[Value], Value]:
    return lambda value: [list(map(convert, row)) for row in value] if type(value) is list else convert(value)


def converters(from_1904: bool) -> dict[str, Callable[[Value], Value]]:
    """Return a converter for each letter of `signatures`. What one cannot convert is left as it is."""

    def as_number(value: Value) -> Value:
        if type(value) is str:
            return value if (number := number_in(value, from_1904)) is None else number
        return 0.0 if value is None else value

    def as_whole(value: Value) -> Value:
        number = as_number(value)
        return float(math.trunc(number)) if isinstance(number, int | float) else number

    def as_criterion(value: Value) -> Value:
        """Turn a criterion into a number where it can be one, so that "7" also matches the text 007."""
        return as_number(value) if type(value) is str else value

    def only_numbers(value: Value) -> Value:
        return [[cell] for cell in cells_of(value) if is_number(cell) or type(cell) is dict] or engine_error("Num")

    singly = {"n": as_number, "i": as_whole, "t": as_text, "T": as_text, "b": _as_flag, "d": _as_iso_date}
    singly["c"] = as_criterion
    return {letter: over_cells(convert) for letter, convert in singly.items()} | {"N": only_numbers}


def last_sum(left: Value, right: Value) -> Value:
    """Add a formula's last two terms. Excel gives zero if they cancel but for their last three bits."""
    if errors := [value for value in (left, right) if type(value) is dict]:
        return errors[0]
    total = left + right
    if not math.isfinite(total):
        return engine_error("Num")
    return 0.0 if abs(total) < 8 * math.ulp(left) else total
