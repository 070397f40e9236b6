"""Numbers and dates as the page writes them."""

import datetime as dt
import re
from math import isnan

from xlfuncs.intake.kinds import KINDS
from xlfuncs.notices import in_words
from xlfuncs.results import notes

_COLUMNS = {
    "item": "Item code",
    "demand": "Sales a year",
    "price": "Selling price",
    "on_hand": "Stock on hand",
    "case_pack": "Pack size",
    "supplier_credit": "Payment terms",
    "from_value": "Order value from",
    "min_order_value": "Minimum order value",
    "max_cycle": "Shelf life",
    "sell_by": "Last selling day",
}
_CODES = sorted({name for kind in KINDS.values() for name in kind.fields if "_" in name})
_CODE = re.compile(
    rf"(?<!\w)'[^']*'(?!\w)|(?<![\w.])({'|'.join(_CODES)})(?!\w|\.\w)"
)  # not in the user's own quoted words


def column(name: str) -> str:
    """Return what a buyer calls one of our columns."""
    return _COLUMNS.get(name) or notes.capitalised(in_words(name))


def without_codes(text: str) -> str:
    """Put words in place of our column names, in a note that was written for a spreadsheet."""
    return _CODE.sub(lambda found: column(found[1]).lower() if found[1] else found[0], text) if "_" in text else text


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
    return f"{value + 0.0:,.3f}".rstrip("0").rstrip(".").replace("-", "−")


def rate(value: float | None) -> str:
    """Units a week, which are an estimate, to two or three figures."""
    if value is None or isnan(value):
        return ""
    return (
        f"{value:,.0f}"
        if value >= 10
        else f"{value:.1f}".removesuffix(".0")
        if value >= 0.1
        else f"{value:.1g}"
        if value >= 0.001
        else "0"
    )


def percent(share: float | None) -> str:
    return "" if share is None or isnan(share) else f"{share * 100:,.1f}".removesuffix(".0") + "%"


def signed_percent(share: float) -> str:
    return ("+" if share > 0 else "−") + percent(abs(share))


def currency_sign(currency: str | None) -> str:
    return {"GBP": "£", "EUR": "€", "USD": "$"}.get(currency or "", currency or "")


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def date(day: dt.date | None) -> str:
    return notes.short_date(day) if day else ""


def long_date(day: dt.date) -> str:
    return f"{day:%A} {notes.long_date(day)}"


def sentence(text: str) -> str:
    starts_with_file = re.match(r"\S+\.[a-z]{3,4}\b", text)
    return (text if starts_with_file else notes.capitalised(text)) + ("." if text and text[-1] not in ".?!" else "")


def with_supplier(words: str, supplier: str) -> str:
    """Add " from Acme", for example, unless no supplier is named."""
    return f"{words} {supplier}" if supplier else ""


def supplier_name(supplier: str) -> str:
    return supplier or "No supplier named"
