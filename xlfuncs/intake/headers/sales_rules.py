"""Settle the columns of a sales table that show what they are by their cells, whatever their headers."""

import numpy as np

from xlfuncs.cells import coded, squeezed, text_of
from xlfuncs.intake.headers import contents
from xlfuncs.intake.headers.claims import Claim, DraftMatch
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank, describing, hints
from xlfuncs.intake.values.dates import day_numbers

PERSON_OR_ITEM = ("name", "displayname")  # headers that may hold either
_MOST_STATUSES = 20  # among a column's first cells; with more it holds names or remarks


def _claim(found: DraftMatch, index: int, name: str) -> None:
    heading = Heading(found.words.fields[name], MatchRank.WEAK, order=99, name=squeezed(found.headers[index]))
    found.claims.setdefault(name, []).append((index, heading))


def settle_sales(found: DraftMatch) -> None:
    """Find cancellations under any header, and keep a customer's name from being taken for the item."""
    for index in found.unclaimed():
        if _are_cancellation_dates(found, index):
            _claim(found, index, "cancelled_on")
        elif _says_cancelled(found, index):
            _claim(found, index, "line_status")
    if any(heading.name.startswith("lineitem") for _, heading in found.claims.get("price", [])):
        amounts = [claim for claim in found.claims.pop("amount", []) if claim[1].rank < MatchRank.WEAK]
        found.claims.update({"amount": amounts} if amounts else {})  # a bare Total is that of the whole order
    names = [claim for claim in found.claims.get("item", []) if claim[1].name in PERSON_OR_ITEM]
    others = [claim for claim in found.claims.get("item", []) if claim not in names and found.counts(claim)]
    for claim in names if others else ():
        if claim[1].rank > MatchRank.SETTING and _is_unrelated(found, claim[0], others):
            found.claims["item"].remove(claim)
            numbers = contents.sample(found.columns[claim[0]], 20)
            if "invoice" not in found.claims and all(text_of(cell).startswith("#") for cell in numbers):
                _claim(found, claim[0], "invoice")  # Shopify's name for an order


def _says_cancelled(found: DraftMatch, index: int) -> bool:
    cells = found.columns[index]
    first = set(contents.sample(cells))
    if len(first) > _MOST_STATUSES or not all(isinstance(cell, str) and not cell[:1].isdigit() for cell in first):
        return False
    said = coded(cells)[0]
    texts = (text_of(cell).lower().replace("_", " ") for cell in said)
    return len(said) < 100 and any(hints("kind_void").fullmatch(text) and "fail" not in text for text in texts)


def _are_cancellation_dates(found: DraftMatch, index: int) -> bool:
    """A wholesale order has a `Cancel date` on nearly every line, which is only the last day to deliver."""
    header, cells = squeezed(found.headers[index]), found.columns[index]
    if not hints("cancellation").search(header):
        return False
    is_deadline = hints("deadline").search(header) and len(contents.sample(cells[:200])) > 0.8 * min(len(cells), 200)
    first = [] if is_deadline else contents.sample(coded(cells)[0], 20)
    if header.endswith(("at", "on", "date", "time")):  # then a day's serial number will do
        return not np.isnan(day_numbers(first, True)).all() or contents.are_dates(first)
    return any(contents.are_dates([cell]) for cell in first)


def _is_unrelated(found: DraftMatch, index: int, others: list[Claim]) -> bool:
    """Tell whether a column cuts across the items, as their customers do. An item's own name goes with it."""
    names = list(map(text_of, found.columns[index][: contents.SAMPLE]))
    for column, heading in others:
        rows = zip(map(text_of, found.columns[column][: len(names)]), names, strict=True)
        pairs = {pair for pair in rows if all(pair)}
        items, people = (len({pair[side] for pair in pairs}) for side in (0, 1))
        is_code = heading.name == "item" or heading.name not in describing(found.words.role)
        if len(pairs) > 1.2 * items and (is_code or len(pairs) > people or names[0].startswith("#")):
            return True
    return False
