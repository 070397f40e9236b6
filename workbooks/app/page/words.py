"""Numbers and dates as the page writes them."""

import datetime as dt
from math import isnan


def is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and isnan(value))


def money(value: float | None, sign: str = "", places: int = 2) -> str:
    if value is None or isnan(value):
        return ""
    text = f"{abs(value):,.{places}f}"
    minus = "−" if value < 0 and text.strip("0.,") else ""
    return f"{minus}{sign} {text}" if sign.isalpha() else f"{minus}{sign}{text}"


def price(value: float | None, sign: str = "") -> str:
    """A part that costs 0.0042 must not show as 0.00."""
    is_fine = value is not None and abs(value) < 1 and abs(value - round(value, 2)) > 5e-5
    return money(value, sign, 4 if is_fine else 2)


def units(value: float | None) -> str:
    if value is None or isnan(value):
        return ""
    return f"{value:,.{0 if abs(value) >= 1000 and value % 1 == 0 else 2}f}".removesuffix(".00").replace("-", "−")


def percent(share: float | None) -> str:
    return "" if share is None or isnan(share) else f"{share * 100:,.1f}".removesuffix(".0") + "%"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def date(day: dt.date | None) -> str:
    return f"{day.day} {day:%b %Y}" if day else ""


def long_date(day: dt.date) -> str:
    return f"{day:%A} {day.day} {day:%B %Y}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    return capital(text) + ("." if text and text[-1] not in ".?!" else "")


def supplier_name(supplier: str) -> str:
    return supplier or "No supplier named"
