"""Numbers that come with words: `2% a month`, `$800 / 100`, `box of 12`, `500 or more`."""

import re
from collections.abc import Callable
from contextlib import suppress
from math import nan

from core.model import DAYS
from xlfuncs.cells import Cell, text_of
from xlfuncs.intake.values.numbers import (
    ENGLISH,
    TIME_UNIT,
    YEARS,
    NotANumber,
    Number,
    Style,
    Unreadable,
    parse_duration,
    parse_number,
    plain,
)
from xlfuncs.intake.values.patterns import pattern

PER_YEAR = {"a": 1.0, "y": 1.0, "p": 1.0, "q": 4.0, "m": 12.0, "f": 26.0, "w": 52.0, "d": DAYS}  # by first letter
MANY = {"dozen": 12.0, "doz": 12.0, "dz": 12.0, "hundred": 100.0, "c": 100.0, "thousand": 1000.0, "k": 1000.0}

_ONE = r"(?:each|ea|units?|pcs?|pieces?|items?|singles?|nos?|stk)"
_PACK = r"(?:cartons?|ctns?|box(?:es)?|bx|cases?|cs|packs?|pk|bags?|bottles?|rolls?|reels?|drums?|sets?|tins?|trays?)"
_OUTER = pattern(r"\b(?P<sure>cartons?|ctns?|cases?|cs)\b|\b(?P<other>box|pack|tray)(?:e?s)?\b")
_MULTIPLE = pattern(r"(?:per )?(?:gross|pallets?|cartons?|ctns?|cases?|cs|box|bx|pack|pk)\.?")
_THOUSANDS = pattern(r"(?<![\d.,])(\d+(?:\.\d)?) ?k\b")
_MEASURE = r"(?:m|met(?:re|er)s?|ft|feet|kgs?|lbs?|l|lit(?:re|er)s?|tons?|tonnes?)"
_PERIODIC = pattern(
    rf"(?P<number>.*?[\d%€£$a-z])(?: ?{_ONE})?(?: ?(?:/|per |an? ){_ONE})? ?"
    r"(?:(?:/ ?|per |an? |each |every )(?P<period>year|yr|annum|quarter|month|mth|mo|fortnight|week|wk|day)"
    r"|(?P<adverb>p\.? ?a\.?|annually|yearly|quarterly|monthly|fortnightly|weekly|daily))"
)
_PRICE = pattern(
    rf"(?P<number>.+?) ?(?:each|ea\.?|(?:/|per |an? ) ?(?:(?P<count>\d[\d,.]*|{'|'.join(MANY)}) ?{_ONE}?"
    rf"|order|{_ONE}|{_PACK}|(?!m$){_MEASURE}))"
)
_UNITS = pattern(rf"(?<=[\d+]) ?(?:{_ONE}|{_PACK}|{_MEASURE})\b\.?")
_COUNT = pattern(rf"(?P<number>.*\d) ?{_ONE}\.?")
_PACKED = pattern(
    rf"(?:{_PACK} ?(?:of|/)?|x|per) ?(\d[\d,.]*)|(\d[\d,.]*) ?(?:{_ONE} ?)?(?:-? ?(?:pack|pk|ct)|(?:/|per ) ?{_PACK})"
)
_MEASURED = pattern(rf"(.*\d) ?{_MEASURE}")
_BELOW = pattern(r"(?:under|below|up ?to|less than|fewer than|<=?|≤) ?(.+)|(.+?) (?:or|and) (?:less|fewer|under)")
_SHORT_OF = pattern(r"under|below|less than|fewer than|<(?!=)")
_ABOVE = pattern(r"(?:over|above|more than|>(?!=)) ?(.+)")
_FROM = pattern(r"(?:>=|≥|from|at least|min\.?) ?(.+)|(.+?) ?(?:\+|(?:or|and|&) (?:more|up|over|above))")
_BAND = pattern(r"(?:from )?(.*?\d) ?(?:-|–|—|to) ?(\D{0,3}\d.*)")
_WAIT = pattern(
    r"(?:every |about |approx\.? |within |up to )?(?:\d+ ?(?:-|–|to) ?)?(?P<count>\d[\d.,]*) ?"
    rf"(?P<working>(?:working|business|work) ?(?=d))?(?P<unit>hours?|hrs?|h|{TIME_UNIT})"
)
_WAITS = {
    "same day": "0 days", "next day": "1 day", "overnight": "1 day", "daily": "1 day", "day": "1 day",
    "weekly": "1 week", "week": "1 week", "fortnightly": "2 weeks", "fortnight": "2 weeks", "other week": "2 weeks",
    "monthly": "1 month", "month": "1 month", "quarterly": "3 months", "quarter": "3 months",
}  # fmt: skip

Parser = Callable[[Cell, Style], Number]


def _worded(read: Callable[[str, Style], Number | None]) -> Parser:
    """Make a parser that takes a plain number, or else text that `read` understands."""

    def parse(cell: Cell, style: Style) -> Number:
        try:
            return parse_number(cell, style)
        except Unreadable:
            if not isinstance(cell, str) or (number := read(plain(text_of(cell)), style)) is None:
                raise
            return number

    return parse


@_worded
def parse_yearly(text: str, style: Style) -> Number | None:
    """Read a figure that may name its period: "2% a month", "25 / week"."""
    if match := _PERIODIC.fullmatch(text):
        per_year = PER_YEAR[(match["period"] or match["adverb"])[0]]
        return parse_number(match["number"], style)._replace(per_year=per_year)
    return parse_number(match["number"], style) if (match := _COUNT.fullmatch(text)) else None


@_worded
def parse_price(text: str, style: Style) -> Number | None:
    """Read the price of one: "$9 per box", "$800 / 100"."""
    if not (match := _PRICE.fullmatch(text)):
        return None
    price = parse_number(match["number"], style)
    if not match["count"]:
        return price
    count = MANY.get(match["count"]) or parse_number(match["count"], style).value
    return price._replace(value=price.value / count, per_many=True) if count else None


def parse_wait(cell: Cell, style: Style) -> Number:
    """Read a lead time or the time between orders: "weekly", "10 working days". Of "2-3 weeks", the longer counts."""
    if not isinstance(cell, str):
        return parse_duration(cell, style)
    text = plain(cell)
    text = _WAITS.get(text.removeprefix("every "), text)
    if not (match := _WAIT.fullmatch(text)):
        return parse_duration(text if text != plain(cell) else cell, style)
    count, unit = parse_number(match["count"], style).value, match["unit"]
    if unit.startswith("h"):
        return Number(count / 24 / DAYS, False)
    return Number(count * (7 / 5 if match["working"] else 1) * YEARS[unit[0]], False)


def names_pack(cell: Cell) -> bool:
    """Return whether a price says that it is for a case or the like."""
    return isinstance(cell, str) and re.search(rf"(?:/|per |an? ) ?{_PACK}$", plain(cell)) is not None


def is_multiple(text: str) -> bool:
    """Return whether a unit is several of something: "dozen", "case", "box of 12". "M" may be a thousand."""
    with suppress(Unreadable):
        return text == "m" or bool(_MULTIPLE.fullmatch(text)) or parse_pack(text, ENGLISH).value > 1
    return False


def is_unsized_pack(cell: Cell) -> bool:
    return isinstance(cell, str) and "gross" not in plain(cell) and bool(_MULTIPLE.fullmatch(plain(cell)))


def counts_units(cell: Cell) -> bool:
    return isinstance(cell, str) and re.search(rf"[\d+] ?{_ONE}\b", plain(cell)) is not None


def is_per_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(
        re.search(rf"(?:each|ea\.?|(?:/|per |an? ) ?(?:{_ONE}|{_PACK}))$", plain(cell))
    )


def counts_packs(cell: Cell, pack_header: str) -> bool:
    """Return whether "10-49 cartons" counts the packs whose size is under this header. A box may be one unit."""
    match = _OUTER.search(re.sub(r"\d", " ", plain(cell))) if isinstance(cell, str) else None
    return match is not None and (bool(match["sure"]) or match["other"] in pack_header.lower())


@_worded
def parse_count(text: str, style: Style) -> Number | None:
    """Read a number of units: "500 pcs"."""
    return parse_number(match["number"], style) if (match := _COUNT.fullmatch(text)) else None


@_worded
def parse_pack(text: str, style: Style) -> Number | None:
    """Read the units in a pack: "box of 12", "12/case", "dozen", "each"."""
    text = text.removeprefix("per ")
    if text in MANY or re.fullmatch(_ONE, text):
        return Number(MANY.get(text, 1.0))
    match = _PACKED.fullmatch(text)
    return parse_count(next(filter(None, match.groups())) if match else text, style)


@_worded
def parse_least(text: str, style: Style) -> Number | None:
    """Read a limit in a price list, which may count packs: "5 cases"."""
    count, _, many = text.rpartition(" ")
    if many in ("dozen", "doz", "dz"):
        return Number(parse_number(count, style).value * MANY[many])
    return parse_number(_UNITS.sub("", text), style)


def parse_price_unit(cell: Cell, style: Style) -> Number:
    """Read how many units a price is for. A pack of no stated size is NaN: the row's own pack gives it."""
    text = plain(cell).removeprefix("per ").rstrip(".") if isinstance(cell, str) else ""
    if text in ("e", "gross") or re.fullmatch(rf"(?!m$){_MEASURE}", text):
        return Number(144.0 if text == "gross" else 1.0)
    if text == "m":
        raise Unreadable("could be a thousand or a metre; write 1000 or 1")
    if _MULTIPLE.fullmatch(text):
        return Number(nan)
    return Number(1.0) if re.fullmatch(_PACK, text) else parse_pack(cell, style)


def parse_measured_pack(cell: Cell, style: Style) -> Number:
    """Read a price list's pack, which may also be a length or a weight in the unit of the demand: "100m"."""
    match = _MEASURED.fullmatch(plain(cell)) if isinstance(cell, str) else None
    return parse_pack(match[1] if match else cell, style)


def _bare(text: str) -> str:
    return _THOUSANDS.sub(lambda match: f"{float(match[1]) * 1000:.0f}", _UNITS.sub("", text).strip())


def start_after(cell: Cell, style: Style, step: float) -> float:
    """Return where the tier after one such as "up to 99" starts; NaN if the cell does not give a tier's end."""
    if isinstance(cell, str) and (match := _BELOW.fullmatch(text := _bare(plain(cell)))):
        with suppress(Unreadable):
            return parse_number(match[1] or match[2], style).value + (0 if _SHORT_OF.match(text) else step)
    return nan


def _threshold(text: str, style: Style, step: float) -> Number | None:
    """Read where a tier starts. `step` is how far "over 500" starts above 500."""
    text = _bare(text)
    if match := _BELOW.fullmatch(text):
        return parse_number(match[1] or match[2], style)._replace(value=0.0)
    if match := _ABOVE.fullmatch(text):
        start = parse_number(match[1], style)
        return start._replace(value=start.value + step * start.value.is_integer())
    if match := _BAND.fullmatch(text):
        start = parse_number(match[1], style)
        if parse_number(match[2], style).value < start.value:
            raise NotANumber("is not a number or a rising range; type where the tier starts")
        return start
    match = _FROM.fullmatch(text)
    return parse_number((match[1] or match[2]) if match else text, style)


@_worded
def parse_quantity_break(text: str, style: Style) -> Number | None:
    """Read where a price list's band starts: "500+", "200-499 cartons", "under 200"."""
    return _threshold(text, style, 1.0)


@_worded
def parse_value_break(text: str, style: Style) -> Number | None:
    """Read the order value at which a band starts: "over £500"."""
    return _threshold(text, style, 0.0)
