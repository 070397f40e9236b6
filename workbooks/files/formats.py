"""What a number format adds to a cell's value. 0.25 shown as 25%, or 123 shown as 00123, is read as it is shown."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache, lru_cache

from xlfuncs.cells import Cell
from xlfuncs.intake.fields import SHARES, TIMES, Kind
from xlfuncs.intake.headers.vocabulary import Heading
from xlfuncs.intake.values.currencies import currency_in
from xlfuncs.intake.values.numbers import CURRENCY, TIME_UNIT
from xlfuncs.intake.values.units import counts_packs

# For a column, the rows whose format passes a test, each with that format's code.
Formats = Callable[[int, Callable[[str], bool]], Iterable[tuple[int, str]]]

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].')
_BASIS = re.compile(r"(?:/ ?|per |a )(?:(?P<period>day|week|wk|month|mth|mo|quarter)|10+|dozen|doz|hundred|thousand)$")
_BREAKS = ("from_quantity", "min_order")


def listed_formats(codes: dict[int, list[tuple[int, str]]]) -> Formats:
    """Make `Formats` from a list of each column's (row, format code)."""
    return lambda column, matters: [(row, code) for row, code in codes.get(column, ()) if matters(code)]


def _digits(value: float, power: int = 0) -> str:
    text = f"{Decimal(repr(value)).scaleb(power).normalize():f}"
    return text + "0" * (text[-4:-3] == ".")  # 1.250 could be read two ways


@lru_cache(maxsize=1024)
def _speller(code: str, heading: Heading) -> Callable[[float], Cell] | None:
    """Return a function that spells a value as this format shows it, or None if the format adds no meaning."""
    kind, section = heading.field.kind, code.partition(";")[0]
    words, pattern = "".join(map("".join, _LITERAL.findall(section))).strip().lower(), _LITERAL.sub("", section)
    shares, timed = kind in SHARES, kind in TIMES
    if kind is Kind.TEXT:
        padded = re.fullmatch("00+", section)
        return (lambda value: f"{value:0{len(section)}.0f}" if value % 1 == 0 else value) if padded else None
    if "%" in pattern:
        period = f" {basis[0]}" if (basis := _BASIS.search(words)) and basis["period"] and heading.field.yearly else ""
        as_stored = shares and not heading.percent and not period
        return lambda value: value if as_stored and value <= 1 else f"{_digits(value, 2)}%{period}"
    if words == "%" or (timed and re.fullmatch(TIME_UNIT, words)):
        return lambda value: f"{_digits(value)} {words}"
    if heading.field.name in _BREAKS and counts_packs(words, ""):
        return lambda value: f"{_digits(value)} {words}"
    if (basis := _BASIS.search(words)) and (heading.field.yearly if basis["period"] else kind is Kind.MONEY):
        return lambda value: f"{_currency(code) or ''} {_digits(value)} {basis[0]}".strip()
    if (shares or heading.field.name in _BREAKS) and (sign := re.fullmatch(CURRENCY, words or pattern.strip("#0,. "))):
        return lambda value: f"{sign[0]}{_digits(value)}"
    return None


def _currency(code: str) -> str | None:
    section = code.partition(";")[0]
    return currency_in(" ".join(map("".join, _LITERAL.findall(section))) + " " + _LITERAL.sub("", section))


def _is_percent(code: str) -> bool:
    return "%" in _LITERAL.sub("", code.partition(";")[0])


def spell_signs(cells: list[Cell], column: int, top: int, formats: Formats) -> None:
    """Under a header that names no column, put each cell's % or currency sign into it."""
    currency, is_percent = cache(_currency), cache(_is_percent)
    for row, code in formats(column, lambda code: is_percent(code) or currency(code) is not None):
        if top < row < len(cells) and type(value := cells[row]) in (int, float):
            cells[row] = f"{_digits(value, 2)}%" if is_percent(code) else f"{currency(code)} {_digits(value)}"


def spell_out(cells: list[Cell], column: int, heading: Heading, formats: Formats) -> str:
    """Put into the cells what their formats add. A currency that all of them show is returned instead, as a unit."""
    for row, code in formats(column, lambda code: _speller(code, heading) is not None):
        if row < len(cells) and type(cells[row]) in (int, float) and (word := _speller(code, heading)):
            cells[row] = word(cells[row])
    if heading.field.kind is not Kind.MONEY:
        return ""
    currency = cache(_currency)
    shown = {row: currency(code) or "" for row, code in formats(column, lambda code: currency(code) is not None)}
    shown = {row: sign for row, sign in shown.items() if row < len(cells) and type(cells[row]) in (int, float)}
    if len(signs := set(shown.values())) < 2:
        return "" if heading.currency else "".join(signs)
    for row, sign in shown.items():
        cells[row] = f"{sign} {_digits(cells[row])}"
    return ""
