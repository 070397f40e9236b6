"""The reasons for today's orders, in a buyer's words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy import isnan, ndarray

from core.decisions.stock.orders import Orders
from core.decisions.stock.recent import Season
from core.decisions.stock.safety import WEEK
from core.model import DAYS, REACH
from xlfuncs.cells import objects
from xlfuncs.results.notes import ERRATIC, REPEATED, Notes, amount, counted, in_weeks
from xlfuncs.results.order_columns import OrderFacts

_NAMED = 3  # items, before "and 5 more"


def money(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def some_of(names: Sequence[str]) -> str:
    listed = ", ".join(name or "a row with no name" for name in names[:_NAMED])
    return listed if len(names) <= _NAMED else f"{listed} and {len(names) - _NAMED:,} more"


def threshold_name(orders: Orders, supplier: int, value: float) -> str:
    """Name what an order of exactly this value is the first to earn."""
    suppliers, tiers = orders.sourcing.suppliers, orders.sourcing.tiers
    tier = int(orders.sourcing.tier_reached(np.array([supplier]), np.array([value]))[0])
    gains = []
    if suppliers.free_freight_from[supplier] == value:
        gains.append("free freight")
    if tiers.start[tier] == value:
        if tiers.discount[tier] > tiers.discount[tier - 1]:
            gains.append(f"the tier with {amount(100 * tiers.discount[tier])}% discount")
        elif tiers.supplier_credit[tier] > np.nan_to_num(tiers.supplier_credit[tier - 1]):
            gains.append(f"the tier with {round(tiers.supplier_credit[tier] * DAYS)} days of credit")
        if tiers.freight[tier] < tiers.freight[tier - 1] and "free freight" not in gains:
            gains.append(f"freight of {money(tiers.freight[tier])}" if tiers.freight[tier] else "free freight")
    sum_named = money(value) + " at list cost" * bool(orders.totals.discounted[supplier])
    if suppliers.min_order_value[supplier] == value:
        return " and ".join([f"the minimum order of {sum_named}", *gains])
    return f"{' and '.join(gains) or 'the next tier'} from {sum_named}"


def shortfall_note(orders: Orders, supplier: int) -> str:
    least = orders.sourcing.suppliers.min_order_value[supplier]
    return f"not ready to send: {money(orders.totals.shortfall[supplier])} short of the minimum order of {money(least)}"


def line_notes(orders: Orders, facts: OrderFacts, unpriced: ndarray, remarks: Mapping[int, str]) -> ndarray:
    """Say why each item is ordered as it is, or not at all."""
    supply, needs, lines, on_hand = orders.supply, orders.needs, orders.lines, facts.on_hand
    notes, needed = Notes(len(on_hand), "enough until the next order"), needs.quantity > 0
    notes.set(needs.days > 0, _not_before, needs.own_days)
    notes.set(lines.rate == 0, "no demand, so nothing to order")
    notes.set(needed, "would not last until the next order")
    notes.set(needed & (needs.own_days == 0) & ~supply.fixed, "down to its reorder point")
    notes.set(needed & (lines.rate == 0), "no demand")
    notes.set((needs.wanted > 0) & ~needed, "running low, but its smallest order would not sell within its shelf life")
    notes.add(on_hand < 0, _owed, -on_hand)
    notes.add(needed & (lines.days_out >= 1), _out_for, lines.days_out.round())
    held = needed & (needs.quantity < needs.wanted * (1 - REACH)) & (needs.quantity == needs.most)
    by_bound = needs.most + needs.pack > supply.max_order
    notes.add(held & by_bound, lambda most: f"; held to the maximum order of {amount(most)}", supply.max_order)
    notes.add(held & ~by_bound, "; held to what sells within its shelf life")
    notes.add(held & supply.fixed & (supply.multiple == 1), ", so it may run out before the next order comes")
    raised = needed & (needs.wanted <= needs.least - needs.pack)
    notes.add(raised, lambda least: f"; raised to its smallest order of {amount(least)}", needs.least)
    notes.add(lines.for_break > 0, _for_break, lines.for_break, orders.terms.start)
    _add_top_ups(notes, orders, ~facts.season.flagged)
    notes.add(needs.too_fresh, "; its shelf life does not allow the safety stock that the service target needs")
    notes.set(facts.stopped, "it has stopped selling, so it is not ordered")
    sold_out = "possibly sold out: it has stopped selling, and none is on hand; to order it, type a demand"
    notes.set(facts.sold_out, sold_out)
    notes.add(facts.stopped & (on_hand < 0), _owed, -on_hand)
    notes.add(unpriced, "; it has no price today, so its demand is that at its best price")
    for row, remark in remarks.items():
        notes.texts[row] += f"; {remark}"
    return notes.texts


def _owed(units: float) -> str:
    return f"; {amount(units)} owed to customers"


def _not_before(days: float) -> str:
    return f"needs no order for {counted(round(days), 'day')}" if days < 10 * DAYS else "needs no order for years"


def _out_for(days: float) -> str:
    return f"; likely to be out of stock for {counted(days, 'day')} before it comes"


def _for_break(units: float, start: float) -> str:
    return f"; topped up by {amount(units)} to reach its own break at {amount(start)} units"


def _add_top_ups(notes: Notes, orders: Orders, steady: ndarray) -> None:
    lines, totals, needed = orders.lines, orders.totals, orders.needs.quantity > 0
    aims = {s: threshold_name(orders, s, totals.aim[s]) for s in np.flatnonzero(totals.aim).tolist()}
    stretches = {s: threshold_name(orders, s, totals.stretch[s]) for s in np.flatnonzero(totals.stretch).tolist()}

    def topped_up(units: float, supplier: int) -> str:
        return (
            f"topped up by {amount(units)} {'towards' if totals.shortfall[supplier] else 'to reach'} {aims[supplier]}"
        )

    def stretched(days: float, supplier: int) -> str:
        return f"; orders cover {counted(days, 'day')} each, to reach {stretches[supplier]}"

    added = lines.top_up > 0
    notes.set(added & ~needed, "not needed yet")
    notes.add(added, lambda *values: f"; {topped_up(*values)}", lines.top_up, lines.supplier)
    by_plan = needed & steady & ~added & ~orders.supply.fixed & (orders.supply.multiple == 1)
    usual, days = (orders.usual_gap * DAYS).round(), (orders.supply.gap * DAYS).round()
    notes.add(by_plan & (totals.stretch[lines.supplier] > 0), stretched, usual, lines.supplier)
    notes.add(needed & (days != usual), _fitted, days, usual)


def _fitted(days: float, usual: float) -> str:
    return f"; to suit whole packs, this order is for {counted(days, 'day')} and not the usual {amount(usual)}"


def review_notes(orders: Orders, season: Season, young: ndarray, wild: ndarray, repeated: ndarray) -> ndarray:
    """Say why a line should be checked before it is sent, or leave its note empty."""
    lines, notes = orders.lines, Notes(len(season.latest), "")
    notes.add(season.flagged, _seasonal, lines.rate * WEEK, season.latest * WEEK, season.year_ago * WEEK)
    notes.add(~isnan(young), lambda years: f"; it has sold for only {in_weeks(years)}, so its rate is a guess", young)
    years = np.divide(lines.quantity, lines.rate, out=np.zeros(len(repeated)), where=lines.rate > 0)
    notes.add(years > 1.05, lambda years: f"; this order is {years:,.1f} years of sales", years)
    mostly_safety = wild & (orders.needs.cycle_safety > lines.quantity / 2) & (years > 0.25) & (years <= 1.05)
    notes.add(mostly_safety, _mostly_safety, (years / WEEK).round())
    notes.add(repeated, REPEATED)
    return objects([text.removeprefix("; ") for text in notes.texts.tolist()])


def _mostly_safety(weeks: float) -> str:
    return f"; this order is {weeks:.0f} weeks of sales, mostly as safety stock"


def _seasonal(rate: float, latest: float, year_ago: float) -> str:
    rate, latest, year_ago = (round(units, 1 if units >= 1 else 2) for units in (rate, latest, year_ago))
    others = [] if isnan(latest) else [f"{amount(latest)} in the latest weeks"]
    others += [] if isnan(year_ago) else [f"{amount(year_ago)} in the coming weeks a year ago"]
    return f"may be seasonal: planned at {amount(rate)} a week, but it sold {' and '.join(others)}"


def whole_notes(
    orders: Orders, reasons: ndarray, review: ndarray, names: ndarray, missing: ndarray, erratic: ndarray
) -> ndarray:
    """Add what holds for the whole order. What matters most comes first, since a sheet may cut a long note."""
    supplier, needs, ordered = orders.lines.supplier, orders.needs, orders.lines.quantity > 0
    short, lacks = Notes(len(names), ""), Notes(len(names), "")
    short.set(ordered & (orders.totals.shortfall[supplier] > 0), lambda s: shortfall_note(orders, s), supplier)
    absent: dict[int, list[str]] = defaultdict(list)
    for row in np.flatnonzero(missing).tolist():
        absent[supplier[row]].append(names[row])
    says_so = np.isin(supplier, list(absent)) & np.where(needs.days == 0, ordered, needs.own_days == needs.days)
    lacks.set(says_so, lambda s: f"missing from this supplier's order: {some_of(absent[s])}", supplier)
    parts = zip(
        *(texts.tolist() for texts in (short.texts, reasons, lacks.texts, review, np.where(erratic, ERRATIC, ""))),
        strict=True,
    )
    return objects(["; ".join(filter(None, texts)) for texts in parts])
