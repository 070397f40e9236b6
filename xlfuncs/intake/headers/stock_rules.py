"""Settle the columns of stock and of open orders whose meaning depends on the other columns."""

from collections.abc import Callable
from dataclasses import replace

from xlfuncs.cells import squeezed, text_of
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.headers import contents
from xlfuncs.intake.headers.claims import Claim, DraftMatch, HeaderMatch
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank, hints
from xlfuncs.intake.values.column import could_be
from xlfuncs.intake.values.dates import day_numbers


def fits_stock_field(found: HeaderMatch, index: int, heading: Heading) -> bool:
    """Check a header against its cells: `Status` may say nothing of ordering, and `Available` may be yes or no."""
    cells, field = found.columns[index], heading.field
    if not (sample := contents.sample(cells)) and contents.is_empty(cells):
        return False
    if field.name in ("active", "inactive"):
        said, words = contents.wordings(cells), ("item_status", "item_inactive", "item_service")
        if heading.rank is MatchRank.WEAK:
            return any(hints(name).fullmatch(text) for name in words for text in said)
        # `Blocked` may be a number of units. In a sheet, the day on which it was blocked is a number too.
        are_days = all(isinstance(cell, float) and 36_526 < cell < 54_789 for cell in sample)  # 2000 to 2050
        return said <= {"0", "1", "-1"} or are_days or not contents.are_figures(cells)
    if field.kind is Kind.DATE:
        return not sample or bool((day_numbers(sample[:20], True) > 0).any()) or contents.are_dates(sample)
    is_number = not sample or any(could_be(cell, heading) for cell in sample)
    return field.kind is Kind.TEXT or is_number or any(hints("no_stock").fullmatch(text_of(c).lower()) for c in sample)


def _move(found: DraftMatch, source: str, target: str, is_meant: Callable[[Claim], object]) -> None:
    """Read some of the columns that claim one field as another, unless the user has named them."""
    claims = found.claims.pop(source, [])
    moved = [claim for claim in claims if claim[1].rank > MatchRank.SETTING and is_meant(claim)]
    if kept := [claim for claim in claims if claim not in moved]:
        found.claims[source] = kept
    for index, heading in moved:
        found.claims.setdefault(target, []).append((index, replace(heading, field=found.words.fields[target])))


def settle_stock(found: DraftMatch) -> None:
    claims = found.claims
    if "available" in claims and not any(map(found.counts, claims.get("on_hand", []))):
        on_hand = found.words.fields["on_hand"]
        claims["on_hand"] = [(index, replace(heading, field=on_hand)) for index, heading in claims["available"]]
    if "on_hand" not in claims or "order_cost" in claims:  # then a forecast quantity is one of sales
        _move(found, "projected", "demand", lambda claim: claim[1].name in ("forecastquantity", "forecastqty"))
        for place, (index, heading) in enumerate(claims.get("demand", [])):
            if heading.name in ("forecastquantity", "forecastqty"):
                claims["demand"][place] = index, replace(heading, rank=MatchRank.WEAK)
    if any(heading.name == "orderedintotal" for _, heading in claims.get("on_order", [])):
        _move(found, "on_order", "committed", lambda claim: claim[1].name == "onorder")  # Dynamics means by customers
    names = [heading.name for _, heading in claims.get("committed", [])]
    if {"allocated", "notavailable"} <= {*names}:  # in Fishbowl, what is committed is a part of what is allocated
        claims["committed"] = [claim for claim in claims["committed"] if claim[1].name != "committed"]
    if parts := {name.replace("requiredfor", "allocatedto") for name in names if name.startswith("requiredfor")}:
        # What is allocated to some orders is a part of what those orders require.
        claims["committed"] = [claim for claim in claims["committed"] if claim[1].name not in parts]


def settle_open_orders(found: DraftMatch) -> None:
    claims = found.claims
    _move(found, "cancelled", "line_status", lambda claim: contents.are_yes_or_no(found.columns[claim[0]]))
    _move(found, "received", "line_status", lambda claim: contents.are_yes_or_no(found.columns[claim[0]]))
    is_plain = [heading.name in ("quantity", "qty", "units", "menge") for _, heading in claims.get("quantity", [])]
    if not all(is_plain) or claims.keys() & {"received", "cancelled"}:  # then a plain quantity is what was ordered
        _move(found, "quantity", "ordered", lambda claim: claim[1].name in ("quantity", "qty", "units", "menge"))
    if "quantity" not in claims and "ordered" in claims:
        claims["quantity"] = list(claims["ordered"])
    if "supplier" not in claims and any(heading.name == "num" for _, heading in claims.get("order", [])):
        _move(found, "item", "supplier", lambda claim: claim[1].name == "name")  # as in QuickBooks
    for place, (index, heading) in enumerate(claims.get("due_date", [])):
        if heading.rank is MatchRank.OWN and found.headers[index] != "due_date":  # it may be the day to pay
            claims["due_date"][place] = index, replace(heading, rank=MatchRank.WEAK)


def are_open_orders(found: HeaderMatch) -> bool:
    """Tell whether a table that was read as open orders is that, rather than sales or a price list."""
    texts, known = list(map(squeezed, found.headers)), found.known
    if "quantity" not in known or any(map(hints("of_a_sale").match, texts)):
        return False
    is_purchase = "supplier" in known or any(map(hints("purchase_order").fullmatch, texts))
    if "received" in known or hints("outstanding").search(known["quantity"][1].name):
        return True
    if "due_date" not in known:
        return False
    return is_purchase or "order_date" not in known or bool(hints("arrival").search(known["due_date"][1].name))
