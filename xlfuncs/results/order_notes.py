"""The reasons for today's orders, in a buyer's words."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy import ndarray

from core.decisions.stock.orders import Orders
from core.model import DAYS, REACH
from xlfuncs.cells import objects
from xlfuncs.results.notes import ERRATIC, Notes, amount, counted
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


def line_notes(orders: Orders, facts: OrderFacts) -> ndarray:
    """Say why each item is ordered as it is, or not at all."""
    supply, needs, lines, owed = orders.supply, orders.needs, orders.lines, facts.owed
    notes, needed = Notes(len(owed), "enough until the next order"), needs.quantity > 0
    notes.set(needs.days > 0, _not_before, needs.own_days)
    notes.set(lines.rate == 0, "no demand, so nothing to order")
    notes.set(needed, "would not last until the next order")
    notes.set(needed & (needs.own_days == 0) & ~supply.fixed, "down to its reorder point")
    notes.set(needed & (lines.rate == 0), "no demand")
    floored = (supply.min_stock > 0) & (needs.reorder_point <= supply.min_stock * (1 + REACH))
    notes.set(needed & floored & (needs.own_days == 0), _at_minimum, supply.min_stock)
    notes.set((needs.wanted > 0) & ~needed, "running low, but its smallest order would not sell within its shelf life")
    notes.set(supply.held & (needs.spare < 0), "running low, but waiting a week costs less than so small an order")
    _set_seasons(notes, orders, facts.today)
    notes.add(owed > 0, _owed, owed)
    notes.add(needed & (lines.days_out >= 1) & ~supply.paused, _out_for, lines.days_out.round())
    _add_timing(notes, orders, facts.today)
    held = needed & (needs.quantity < needs.wanted * (1 - REACH)) & (needs.quantity == needs.most)
    by_bound, dated = needs.most + needs.pack > supply.max_order, supply.sellable < np.inf
    notes.add(held & by_bound, lambda most: f"; held to the maximum order of {amount(most)}", supply.max_order)
    notes.add(held & ~by_bound & ~dated, "; held to what sells within its shelf life")
    notes.add(held & ~by_bound & dated, "; held to what sells by its last selling day")
    may_run_out = held & supply.fixed & (supply.multiple == 1) & (by_bound | ~dated)
    notes.add(may_run_out, ", so it may run out before the next order comes")
    cushioned = needed & orders.risk.of_forecast & (needs.cycle_safety > np.maximum(needs.order_up_to / 3, needs.least))
    notes.add(cushioned, _uneven, needs.cycle_safety.round())
    raised = needed & (needs.wanted <= needs.least - needs.pack)
    notes.add(raised, lambda least: f"; raised to its smallest order of {amount(least)}", needs.least)
    notes.add(lines.for_break > 0, _for_break, lines.for_break, orders.terms.start)
    _add_top_ups(notes, orders, orders.problem.may_top_up)
    notes.add(needs.too_fresh, "; its shelf life does not allow the safety stock that the service target needs")
    notes.set(facts.stopped, "it has stopped selling, so it is not ordered")
    sold_out = "possibly sold out: it has stopped selling, and none is on hand; to order it, type a demand"
    notes.set(facts.sold_out, sold_out)
    notes.set(facts.stopped & needed, "possibly sold out: it has stopped selling, so only what is owed is ordered")
    notes.add(facts.stopped & (owed > 0), _owed, owed)
    notes.add(facts.unpriced, "; it has no price today, so its demand is that at its best price")
    notes.set(facts.inactive, lambda why: f"never ordered: {why or 'it is inactive'}", facts.inactive_reason)
    for row, remark in facts.remarks.items():
        notes.texts[row] += f"; {remark}"
    return notes.texts


def _set_seasons(notes: Notes, orders: Orders, today: dt.date) -> None:
    """Give the reasons that come of a season, or of a last selling day."""
    supply, needs, standing = orders.supply, orders.needs, orders.standing
    needed, dated, arrives = needs.quantity > 0, supply.sellable < np.inf, supply.lead_time * DAYS

    def out_of_season(arrives: float, due: float) -> str:
        again = f"; look again by {_day(today, due)}" if due < DAYS else ""
        return f"it would arrive on {_day(today, arrives)}, out of its season{again}"

    def last_order(days: float) -> str:
        return f"the last order of its season, which ends about {_day(today, days)}"

    notes.set(standing.out_of_season, out_of_season, np.ceil(arrives - 1e-6), needs.own_days)
    notes.set(needed & (supply.shortest_cover > 0), last_order, (arrives + supply.shortest_cover * DAYS).round())
    notes.set(needed & dated & (supply.shortest_cover > 0), "the last order before its last selling day")
    notes.add(
        needed & standing.past_peak & (supply.shortest_cover == 0) & ~supply.paused,
        "; its sales fall away in the months after it arrives",
    )
    notes.set(supply.tags_along & (needs.days > 0), "too late in its season to be worth an order by itself")
    no_more = dated & ~needed & (needs.most < needs.least)
    notes.set(no_more, "not ordered, since no more would sell by its last selling day")
    not_worth = orders.risk.best & (needs.order_up_to <= 0) & (orders.lines.rate > 0) & ~needed & ~supply.paused
    notes.set(not_worth & (supply.position <= 0), "it sells too slowly to pay for its keep")


def _add_timing(notes: Notes, orders: Orders, today: dt.date) -> None:
    """Add what is said of stock that expires or comes too late, of lost sales and of a supplier that is closed."""
    supply, needed, expiring = orders.supply, orders.needs.quantity > 0, orders.projection.expiring.round()
    lost = supply.lost.round()
    notes.add(needed & (lost >= 1) & (orders.lines.days_out > 0), _lost, lost)
    notes.add(needed & (supply.late > 0), lambda units: f"; {amount(units)} on order will come too late", supply.late)
    notes.add(expiring > 0, lambda units: f"; {amount(units)} on hand will expire unsold", expiring)
    closed, closing = orders.closed_for > 0, needed & supply.closing
    notes.set(closed & (orders.needs.own_days == orders.closed_for), "running low")
    notes.add(closed, lambda days: f"; the supplier takes no order until {_day(today, days)}", orders.closed_for)
    reopens = (supply.gap * DAYS).round()
    notes.add(closing, lambda days: f"; the supplier is closing, so the next order is on {_day(today, days)}", reopens)


def _day(today: dt.date, days: float) -> str:
    day = today + dt.timedelta(min(round(days), (dt.date.max - today).days))
    return f"{day.day} {day:%B}"


def _uneven(units: float) -> str:
    return f"; its sales are uneven, so it keeps {amount(units)} in reserve"


def _at_minimum(units: float) -> str:
    return f"down to its minimum stock of {amount(units)}"


def _lost(units: float) -> str:
    return f"; sales of {amount(units)} will be lost meanwhile, and are not ordered"


def _owed(units: float) -> str:
    return f"; {amount(units)} owed to customers"


def _not_before(days: float) -> str:
    return f"needs no order for {counted(round(days), 'day')}" if days < 10 * DAYS else "needs no order for years"


def _out_for(days: float) -> str:
    return f"; likely to be out of stock for {counted(days, 'day')} before this order arrives"


def _for_break(units: float, start: float) -> str:
    return f"; topped up by {amount(units)} to reach its own break at {amount(start)} units"


def _add_top_ups(notes: Notes, orders: Orders, steady: ndarray) -> None:
    lines, totals, needed = orders.lines, orders.totals, orders.needs.quantity > 0
    aims = {s: threshold_name(orders, s, totals.aim[s]) for s in np.flatnonzero(totals.aim).tolist()}
    stretches = {s: threshold_name(orders, s, totals.stretch[s]) for s in np.flatnonzero(totals.stretch).tolist()}

    falls_short = totals.value < totals.aim * (1 - REACH)

    def topped_up(units: float, supplier: int) -> str:
        return f"topped up by {amount(units)} {'towards' if falls_short[supplier] else 'to reach'} {aims[supplier]}"

    def stretched(days: float, supplier: int) -> str:
        return f"; orders cover {counted(days, 'day')} each, to reach {stretches[supplier]}"

    added = lines.top_up > 0
    notes.set(added & ~needed, "not needed yet")
    notes.add(added, lambda *values: f"; {topped_up(*values)}", lines.top_up, lines.supplier)
    by_plan = needed & steady & ~added & ~orders.supply.fixed & (orders.supply.multiple == 1)
    usual, days = (orders.usual_gap * DAYS).round(), (orders.supply.gap * DAYS).round()
    notes.add(
        _first_of_each(by_plan & (totals.stretch[lines.supplier] > 0), lines.supplier), stretched, usual, lines.supplier
    )
    notes.add(needed & (days != usual), _fitted, days, usual)


def _first_of_each(marked: ndarray, supplier: ndarray) -> ndarray:
    """Keep each supplier's first marked row, for what holds of a whole order and need be said only once."""
    rows, first = np.flatnonzero(marked), np.zeros(len(marked), bool)
    first[rows[np.unique(supplier[rows], return_index=True)[1]]] = True
    return first


def _fitted(days: float, usual: float) -> str:
    return f"; to suit whole packs, this order is for {counted(days, 'day')} and not the usual {amount(usual)}"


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
    lacks.set(
        _first_of_each(says_so, supplier),
        lambda s: f"missing from this supplier's order: {some_of(absent[s])}",
        supplier,
    )
    parts = zip(
        *(texts.tolist() for texts in (short.texts, reasons, lacks.texts, review, np.where(erratic, ERRATIC, ""))),
        strict=True,
    )
    return objects(["; ".join(filter(None, texts)) for texts in parts])
