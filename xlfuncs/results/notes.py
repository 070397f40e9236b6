"""Notes as a column: built clause by clause, with each distinct text made once."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from numpy import ndarray

from core.columns import Mask, at, full, some
from core.model import DAYS, Fault
from xlfuncs.cells import quoted

LONGEST = 255  # characters; Excel cuts a function's text there
REMEMBERED = 1 << 15  # distinct texts

REPEATED = "; this item code is on more than one row"
ERRATIC = "its sales are too erratic for the service target to be relied on"

Phrase = str | Callable[..., str]  # the words, or what makes them from a row's values

FAULTS = {
    Fault.NO_BEST_PRICE: (
        "unbounded",
        "demand falls too slowly with price, so dearer is always better; check its curve, or set max_price",
    ),
    Fault.FREE_ORDERS: (
        "unbounded",
        "orders cost nothing, so smaller is always better; give an order_cost, min_order or case_pack",
    ),
    Fault.FREE_GOODS: (
        "invalid",
        "the goods cost nothing after interest, so isoelastic demand has no lowest price; check unit_cost or set "
        "min_price",
    ),
    Fault.NO_ORDER_FITS: ("infeasible", "no order size meets min_order, max_order, case_pack and the terms together"),
    Fault.CYCLE_BOUNDS: (
        "infeasible",
        "no allowed order sells out in an allowed cycle; check the order size, min_order and case_pack against "
        "max_cycle",
    ),
    Fault.NEGATIVE_DEMAND: ("invalid", "demand is negative at this price; lower the price or correct the demand curve"),
    Fault.CREDIT_CLOCK: (
        "invalid",
        "credit counted from delivery needs customer_credit within supplier_credit and any discount days; shorten it",
    ),
    Fault.OUT_OF_RANGE: ("invalid", "the numbers are too large or too small to compute with; check their units"),
    Fault.PAST_DEMAND: ("infeasible", "demand_trend takes demand below zero within the cycle; shorten the cycle"),
    Fault.NO_PRICE_POINT: (
        "infeasible",
        "no price point within the price bounds has any demand; give it a smaller price_step and price_ending",
    ),
    Fault.OVER_CAP: ("infeasible", "the smallest allowed orders do not fit"),
}


def amount(value: float) -> str:
    """Write a number for a sentence: 1,000 or 257.7 or 7.25 or 0.00412."""
    if value and not 0.1 <= abs(value) < 1e15:
        return f"{value:.3g}"
    return f"{value:,.{1 if abs(value) >= 100 else 2}f}".rstrip("0").rstrip(".")


def counted(count: float, noun: str) -> str:
    return f"{amount(count)} {noun}" if count == 1 else f"{amount(count)} {noun}s"


def long_date(day: dt.date) -> str:
    return f"{day.day} {day:%B %Y}"


def short_date(day: dt.date) -> str:
    return f"{day.day} {day:%b} {day.year}"


def capitalised(text: str) -> str:
    """Give a text a capital, and leave its other letters as they are."""
    return text[:1].upper() + text[1:]


def in_weeks(years: float) -> str:
    count = max(round(years * DAYS / 7), 1)
    return f"{count:,} weeks" if count > 1 else "a week"


def _rewrite(texts: ndarray, where: Mask, change: Callable[..., str], *values: object) -> None:
    """Replace each of these texts by change(text, the row's values)."""
    if some(where):
        rows = np.flatnonzero(full(where, len(texts)))
        columns = (full(at(column, rows), len(rows)).tolist() for column in (texts, *values))
        texts[rows] = np.fromiter(map(lru_cache(REMEMBERED)(change), *columns), object, len(rows))


def _said(phrase: Phrase, values: tuple[object, ...]) -> str:
    return phrase if isinstance(phrase, str) else phrase(*values)


def _shortened(note: str) -> str:
    """Leave out the longest middle clauses until the note fits LONGEST. The first and the last always stay."""
    clauses = note.split("; ")
    while len(note) > LONGEST and len(clauses) > 2:
        clauses.remove(max(clauses[1:-1], key=len))
        note = "; ".join(clauses)
    return note


def append(texts: ndarray, where: Mask, phrase: Phrase, *values: object) -> None:
    """Add a clause to these rows of a column of notes."""
    _rewrite(texts, where, lambda text, *row: _shortened(text + _said(phrase, row)), *values)


class Notes:
    """One text per row."""

    def __init__(self, size: int, text: str) -> None:
        self.texts = np.empty(size, object)
        self.texts.fill(text)
        self.replaced = np.zeros(size, bool)  # the rows that no longer start with that text

    def set(self, where: Mask, phrase: Phrase, *values: object) -> None:
        self.replaced |= where
        _rewrite(self.texts, where, lambda _, *row: _said(phrase, row), *values)

    def add(self, where: Mask, phrase: Phrase, *values: object) -> None:
        append(self.texts, where, phrase, *values)


def with_headers(texts: ndarray, headers: Mapping[str, str]) -> ndarray:
    """Replace each of these column names in the notes by the user's header for it.

    What is in quotes is the user's own already. A name that is also a plain word, such as price, is taken for the
    column only before "is blank".
    """
    names = (name if "_" in name else f"{name}(?= is blank)" for name in headers)
    pattern = re.compile(rf"(?<!\w)'.*?'(?!\w)|(?<!--set )\b(?:{'|'.join(names)})\b")

    def header(found: re.Match[str]) -> str:
        text = headers.get(found[0], found[0])
        return text if text == found[0] or ("_" in text and text.isidentifier()) else quoted(text)

    def reworded(note: str) -> str:
        worded = pattern.sub(header, note)
        return _shortened(worded) if len(note) <= LONGEST else worded

    _rewrite(texts, bool(headers), reworded)
    return texts
