"""Numbers and durations as people type them.

Each parser raises `Unreadable` with the end of a sentence that starts with the cell's text.
"""

import datetime as dt
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np

from core.model import DAYS
from core.model.payment import Payment
from xlfuncs.cells import ERROR_CODES, ERRORS, Cell, text_of
from xlfuncs.intake.values.patterns import pattern

YEARS = {"d": 1 / DAYS, "w": 7 / DAYS, "m": 1 / 12, "q": 1 / 4, "y": 1.0}  # by the first letter of a unit
TIME_UNIT = r"days?|d|weeks?|wks?|w|months?|mths?|mos?|quarters?|years?|yrs?|y"
CURRENCY_CODES = (
    "usd|eur|gbp|chf|jpy|cny|inr|cad|aud|nzd|krw|sek|nok|dkk|pln|czk|brl|mxn|zar|sgd|hkd|"
    "rmb|twd|thb|myr|idr|php|vnd|aed|sar|try|rub|huf|ron|ils|uah|ngn|kes|egp|pkr|bdt|clp|cop|ars"
)
CURRENCY = rf"(?:(?:us|ca?|au?|nz|hk|r|s)?\$|[€£¥₹₩₽₺₪₫฿元円]|{CURRENCY_CODES}|kr\.?|rs\.?|zł|kč)"
_NUMBER = pattern(
    rf"(?P<sign>[-+]?) ?{CURRENCY}? ?(?P<late_sign>[-+]?)(?P<digits>[\d.,' ]*\d[.,]?)(?P<power>e[-+]?\d{{1,3}})?"
    rf" ?(?:(?P<percent>%|percent)|{CURRENCY})?(?P<minus>-?)",
    re.ASCII,
)
_CAPITALS = pattern(r"(?<![A-Za-z])(?!SKU|QTY|VAT|PCS|MOQ|UOM|OOS)[A-Z]{3}(?![A-Za-z])")
_ACCOUNTING_ZERO = pattern(rf"{CURRENCY} ?-|- ?{CURRENCY}")
_EITHER = pattern(r"[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN = {
    mark: pattern(
        rf"(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])\d{{3}}(?:(?P=gap)\d{{3}})*|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})"
        rf"(?:{re.escape(mark)}\d*)?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}
_DURATION = pattern(rf"(?:(?P<net>net|n) ?/? ?)?(?P<number>[-+]?[\d.,]+) ?(?P<unit>{TIME_UNIT})?\.?(?P<after> net)?")
_WORDED = pattern(rf"{CURRENCY}? ?(?P<number>[\d.,]+) ?(?:%|{CURRENCY})? ?(?:/|per |an? |each).*")


class Unreadable(ValueError):
    """A cell that is not what its column needs. `for_column` is advice that would make no sense for a setting."""

    def __init__(self, problem: str, for_column: str = "") -> None:
        super().__init__(problem + for_column)
        self.problem = problem


class WrongKind(Unreadable):
    """A cell that is another kind of thing altogether, rather than in the wrong unit or range."""


class NotANumber(WrongKind):
    def __init__(self, problem: str = "is not a number; type one") -> None:
        super().__init__(problem)


class NotADuration(WrongKind):
    pass


@dataclass(frozen=True)
class Style:
    """How one table writes the numbers that could be read two ways. None: it does not show."""

    comma: bool | None = False  # whether 1,250 has a decimal comma
    point: bool | None = True  # whether 1.250 has a decimal point

    @classmethod
    def of(cls, mark: str) -> "Style":
        return cls(comma=mark == ",", point=mark == ".")

    def shown_by(self, texts: Iterable[str]) -> "Style":
        """Return this style, overruled by what the table's other numbers show."""
        marks = Counter(mark for text in texts if len(text) < 64 and (mark := _mark_in(text)))
        if len(marks) == 1:
            return Style.of(*marks)
        stray_comma = marks["."] > 2 * marks[","]  # which should not put the other rows in doubt
        return Style(None, self.point if stray_comma else None) if marks else self


ENGLISH = Style()  # 1,250.5


class Number(NamedTuple):
    value: float
    bare: bool = True  # no % sign or unit came with it
    payment: Payment | None = None
    per_year: float | None = None  # how many of the period that it names make a year
    per_many: bool = False  # a price that said how many units it is for


def plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:200]).lower().replace("−", "-").replace("’", "'")
    return " ".join(text.split()).removeprefix("'")


def rare_currency(text: str) -> str | None:
    """Find an ISO 4217 code that is not among the common ones. It must be in capitals, since many are also words."""
    for code in _CAPITALS.findall(text[:200]):
        if code.lower() not in CURRENCY_CODES.split("|") and code in iso_codes():
            return code
    return None


def as_common_currency(text: str) -> str:
    """Put a common code in place of a rare one, so that the patterns for money read the text."""
    return text.replace(code, "USD") if (code := rare_currency(text)) else text


@cache
def iso_codes() -> frozenset[str]:
    from iso4217 import raw_table  # it reads a file, which most runs need not wait for

    return frozenset(filter(None, raw_table)) - {"XXX", "XTS"}  # no currency, and one for tests


def _marks(digits: str) -> list[str]:
    """Return the decimal marks under which these digits are well formed."""
    return [mark for mark, form in _WRITTEN.items() if form.fullmatch(digits)]


def _mark_in(text: str) -> str | None:
    """Return the decimal mark that this text proves, if any."""
    text = plain(as_common_currency(text)).strip("()")
    if match := _NUMBER.fullmatch(text):
        marks = _marks(match["digits"].strip())
    elif (match := _DURATION.fullmatch(text)) or (match := _WORDED.fullmatch(text)):
        marks = _marks(match["number"])
    else:
        return None
    return marks[0] if len(marks) == 1 else None


def _digits(digits: str, style: Style) -> str:
    """Return the digits with a decimal point and no separators."""
    marks = _marks(digits)
    if not marks or not any(map(str.isdigit, digits)):
        raise NotANumber
    mark = marks[0]
    if _EITHER.fullmatch(digits):
        seen = digits[-4]
        decimal = style.comma if seen == "," else style.point
        if decimal is None:
            whole, part = digits[:-4], digits[-3:]
            raise Unreadable(
                f"could be {whole}{part} or {whole}.{part}, and the table's other numbers do not settle it; "
                f"write {whole}{part} or {digits}0, or name the mark in the setting decimal"
            )
        mark = seen if decimal else ",.".replace(seen, "")
    return re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".")


def _stored(cell: Cell) -> float:
    """Read a cell that is not text."""
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        raise WrongKind("is a date or time; format the cell as a number and check its value")
    if type(cell) is int and cell in ERROR_CODES:
        raise Unreadable("is an error; mend the formula in that cell")
    if isinstance(cell, bool) or not isinstance(cell, int | float | Decimal | np.integer | np.floating):
        raise NotANumber
    try:
        return float(cell)
    except (OverflowError, ValueError):
        return math.inf


def parse_number(cell: Cell, style: Style) -> Number:
    """Read a number such as 8, "$8.00", "1 200,50", "25%", "(3)"."""
    bare = True
    if not isinstance(cell, str):
        value = _stored(cell)
    else:
        text = plain(text_of(cell))
        if text.upper() in ERRORS or text.startswith(("#", "err:")):
            raise Unreadable("is an error; mend the formula in that cell")
        if _ACCOUNTING_ZERO.fullmatch(text):
            return Number(0.0)
        bracketed = text.startswith("(") and text.endswith(")")
        match = _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text) if len(text) < 64 else None
        signs = "" if match is None else match["sign"] + match["late_sign"] + match["minus"] + "-" * bracketed
        if match is None or len(signs) > 1:
            raise NotANumber
        bare = not match["percent"]
        power = int((match["power"] or "e0")[1:]) - (0 if bare else 2)
        value = float(f"{signs}{_digits(match['digits'].strip(), style)}e{power}")
    if not math.isfinite(value):
        raise WrongKind("is not a finite number; type one")
    return Number(value, bare)


def parse_duration(cell: Cell, style: Style) -> Number:
    """Read a time, in years unless it is a bare number: 0.25, "30 days", "6 weeks", "net 30"."""
    text = plain(text_of(cell)) if isinstance(cell, str) else ""
    if (match := _DURATION.fullmatch(text)) and (match["net"] or match["unit"] or match["after"]):
        count, unit = parse_number(match["number"], style).value, (match["unit"] or "d")[0]
        return Number(count / DAYS if unit == "d" else count * YEARS[unit], False)
    with suppress(NotANumber):
        if (number := parse_number(cell, style)).bare:
            return number
    raise NotADuration("is not a duration; write it like 30 days, 6 weeks or 3 months")
