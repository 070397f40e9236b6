"""The tiers in which an item can be bought, and how they are built from a supplier's price breaks."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy import inf, nan, ndarray

from core.columns import Codes, Column, Columns, Mask, at, choose, full, some, spans
from core.model.items import DAYS, REACH
from core.model.payment import Payment, Payments


@dataclass
class Tiers(Columns):
    """One row per way to buy an item, sorted by item; every item has at least one.

    An order of Q units, start ≤ Q < end, costs premium + unit_cost·Q. A tier has a row
    for each way of paying it: net, and then for each cash discount.
    """

    row: ndarray  # the item
    unit_cost: Column  # c; under an incremental discount, that of the last unit
    supplier_credit: Column = 0.0  # M
    number: Codes = 1
    start: Column = 0.0
    end: Column = inf
    premium: Column = 0.0  # what the units below `start` cost above c, under an incremental discount
    case_pack: Column = 0.0  # replaces the item's own; zero leaves that
    cash_discount: Column = 0.0  # on offer for paying after early_credit instead of net_credit
    early_credit: Column = 0.0
    net_credit: Column = 0.0
    pays_early: Mask = False
    payment: Payments = None  # where the terms say more than supplier_credit does
    way: Codes = 0  # its place among that payment's ways
    advance: Column = 0.0  # the share that is paid when ordering
    lead_time: Column = 0.0  # for which that share is financed
    list_cost: Column = nan  # what a threshold by value counts for each unit; NaN stands for the first tier's cost
    by_value: Mask = False  # the supplier states `start` as a value
    rebate: Column = 0.0  # money back per unit ordered; it steers the search, and is not in the accounts
    rent: Column = 0.0  # a yearly charge per unit of order size, by which a cap on cash or space acts
    flat_rent: Column = 0.0  # the part of that charge which the size does not change

    def edges(self) -> ndarray:
        """Return where each item's rows start: item i has the rows from edges[i] up to edges[i + 1]."""
        return np.concatenate(([0], np.bincount(self.row).cumsum()))

    def of(self, items: ndarray) -> tuple[Self, ndarray]:
        """Return the tiers of these items (repeats allowed), renumbered from zero, and their former positions."""
        edges = self.edges()
        owner, places = spans(edges[items], edges[items + 1] - edges[items])
        return self.take(places).but(row=owner), places


@dataclass
class Terms(Columns):
    """A cost and payment terms. In a break, NaN takes the item's own value."""

    unit_cost: Column = nan
    supplier_credit: Column = nan
    payment: Payments = None  # where the terms say more than supplier_credit does


@dataclass(kw_only=True)
class Breaks(Terms):
    """One row per break, sorted by item and then by threshold."""

    row: ndarray
    threshold: ndarray
    by_value: Mask = False
    discount: Column = 0.0
    incremental: Mask = False
    case_pack: Column = 0.0

    def of(self, rows: ndarray, size: int) -> "Breaks":
        """Return the breaks of these rows, out of `size`, renumbered from zero. A negative row has none."""
        edges = np.searchsorted(self.row, np.arange(size + 1))
        first = edges[np.maximum(rows, 0)]
        owner, places = spans(first, np.where(rows >= 0, edges[np.maximum(rows, -1) + 1] - first, 0))
        return self.take(places).but(row=owner)

    def or_else(self, others: "Breaks | None") -> "Breaks":
        """Add the other breaks of the items that have none here."""
        if others is None:
            return self
        parts = (self, others.take(~np.isin(others.row, self.row)))
        both = Breaks.joined([part.but(**{k: full(v, len(part.row)) for k, v in vars(part).items()}) for part in parts])
        return both.take(np.argsort(both.row, kind="stable"))


def build_tiers(own: Terms, breaks: Breaks | None, size: int) -> Tiers:
    """Build the tiers of `size` items. A tier's cost is NaN if neither the item nor its breaks give one."""
    if breaks is None or not len(breaks.row):
        return payment_choices(Tiers(np.arange(size), list_cost=own.unit_cost, **vars(own)))
    tiers, incremental = _with_own_terms(own, *_in_units(own, breaks), size)
    row, start = tiers.row, full(tiers.start, len(tiers.row)).astype(float, copy=False)
    first = np.flatnonzero(_first_of_item(row))
    tiers.number = np.arange(1, len(row) + 1) - first[row]
    tiers.end = end = np.roll(start, -1)
    end[first - 1] = inf
    if some(incremental):
        tiers.premium = _premiums(tiers, full(incremental, len(row)))
    return payment_choices(tiers)


def _first_of_item(row: ndarray) -> ndarray:
    """Mark the first entry of each item."""
    return np.concatenate(([True], row[1:] != row[:-1]))


def _in_units(own: Terms, breaks: Breaks) -> tuple[Tiers, Mask]:
    """Fill the breaks' blanks, turn thresholds by value into quantities, and sort them."""
    row, start, cost = breaks.row, breaks.threshold, breaks.unit_cost
    listed = at(own.unit_cost, row)
    if some(breaks.by_value) or some(np.isnan(cost)):
        if some(np.isnan(listed)):
            is_first = _first_of_item(row)
            listed = choose(np.isnan(listed), full(cost, len(row))[is_first][is_first.cumsum() - 1], listed)
        cost = choose(np.isnan(cost), listed * (1 - breaks.discount), cost)
        start = np.where(breaks.by_value & (start > 0), start / listed, start)
    inherits = np.isnan(breaks.supplier_credit)
    payment: dict[str, Any] = {
        name: choose(inherits, at(getattr(own, name), row), getattr(breaks, name))
        for name in ("supplier_credit", "payment")
    }
    tiers = Tiers(
        row, cost, start=start, list_cost=listed, by_value=breaks.by_value, case_pack=breaks.case_pack, **payment
    )
    if type(breaks.by_value) is ndarray and some((start[1:] < start[:-1]) & (row[1:] == row[:-1])):
        order = np.lexsort((start, row))
        return tiers.take(order), at(breaks.incremental, order)
    return tiers, breaks.incremental


def _with_own_terms(own: Terms, tiers: Tiers, incremental: Mask, size: int) -> tuple[Tiers, Mask]:
    """Put an item's own terms below its first break, unless it has no cost of its own."""
    first = np.flatnonzero(_first_of_item(tiers.row))
    needs = np.ones(size, bool)
    needs[tiers.row[first]] = (at(tiers.start, first) > 0) & ~np.isnan(at(own.unit_cost, tiers.row[first]))
    rows = np.flatnonzero(needs)
    if not len(rows):
        return tiers, incremental
    places = np.searchsorted(tiers.row, rows)

    def merged(column: Any, extra: Any) -> Any:
        if type(column) is not ndarray and type(extra) is not ndarray and column == extra:
            return column
        kind = np.result_type(np.asarray(column), np.asarray(extra))
        return np.insert(full(column, len(tiers.row)).astype(kind, copy=False), places, extra)

    extras = vars(own.take(rows)) | {"row": rows, "start": 0.0, "list_cost": at(own.unit_cost, rows), "by_value": False}
    extras["case_pack"] = 0.0
    columns = {name: merged(getattr(tiers, name), extra) for name, extra in extras.items()}
    return tiers.but(**columns), merged(incremental, False)


def _premiums(tiers: Tiers, incremental: ndarray) -> ndarray:
    """Return the lump sums that keep an order's cost continuous across each incremental threshold."""
    cost, premium = full(tiers.unit_cost, len(tiers.row)), np.zeros(len(tiers.row))
    pending = np.flatnonzero(incremental & (tiers.number > 1))
    numbers = at(tiers.number, pending)
    for number in np.unique(numbers):
        now = pending[numbers == number]
        premium[now] = premium[now - 1] + (cost[now - 1] - cost[now]) * at(tiers.start, now)
    return premium


def payment_choices(tiers: Tiers) -> Tiers:
    """Give each tier a row for each way of paying it."""
    if tiers.payment is None:
        return tiers
    each = full(tiers.payment, len(tiers.row)).tolist()
    places = {payment: place for place, payment in enumerate(dict.fromkeys(each))}
    listed = [_ways_to_pay(payment) for payment in places]
    counts, place = np.array(list(map(len, listed))), np.fromiter(map(places.__getitem__, each), np.intp, len(each))
    source, chosen = spans((counts.cumsum() - counts)[place], counts[place])
    way, discount, early_credit, advance = np.concatenate(listed)[chosen].T
    tiers = tiers.take(source).but(advance=advance if some(advance) else 0.0)
    if not some(early := way > 0):
        return tiers
    kept = 1 - early * discount
    return tiers.but(
        way=way.astype(np.intp),
        pays_early=early,
        cash_discount=discount,
        early_credit=early_credit,
        net_credit=tiers.supplier_credit,
        supplier_credit=np.where(early, early_credit, tiers.supplier_credit),
        unit_cost=tiers.unit_cost * kept,
        premium=tiers.premium * kept if some(tiers.premium) else 0.0,
    )


def _ways_to_pay(payment: Payment | None) -> list[tuple[int, float, float, float]]:
    """List (way, cash discount, its credit, share paid in advance). Paying net passes up the largest discount."""
    if payment is None:
        return [(0, 0.0, 0.0, 0.0)]
    offers = [payment.ways[-1], *payment.ways[1:]]
    return [(n, offer.discount, offer.credit, payment.ways[n].advance) for n, offer in enumerate(offers)]


def reached(tiers: Tiers, quantity: Column) -> Mask:
    """Mark the tier that an order of this size falls in."""
    return (quantity >= tiers.start * (1 - REACH)) & (quantity < tiers.end * (1 - REACH))


def credit_apr(discount: Column, discount_days: Column, net_days: Column, compound: Mask) -> Column:
    """Return the yearly interest rate paid by passing up a cash discount. 2/10 net 30 is 37.24% simple."""
    rate, periods = discount / (1 - discount), DAYS / (net_days - discount_days)
    return choose(compound, np.expm1(periods * np.log1p(rate)), rate * periods)
