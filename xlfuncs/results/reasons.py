"""The reason for each plan, in a buyer's words."""

from functools import lru_cache

import numpy as np
from numpy import nan, ndarray

from core.columns import Column, Mask, at, choose, some, used
from core.model import DAYS, REACH, UNDER, Fault, Items, Plan, Tiers
from core.model.bounds import order_range, pack_in
from core.model.payment import Payment
from core.model.tiers import credit_apr
from xlfuncs.cells import quoted
from xlfuncs.results.notes import Notes, amount

BALANCE = "the best balance of ordering and holding costs"
FIXED_CYCLE = "the best plan for a cycle of this length"


def in_days(years: float) -> str:
    return f"{amount(round(years * DAYS + 1e-9) if years * DAYS >= 2 else years * DAYS)} days"


@lru_cache(4096)
def _threshold(figure: float, by_value: bool) -> str:
    return f"{figure:,.2f} at list cost".replace(".00 ", " ") if by_value else f"{amount(figure)} units"


@lru_cache(4096)
def _gains(cost: float, off: float, credit: float) -> str:
    """Word what a tier adds to the one before. A figure is zero if it is no gain, or if another says the same."""
    gains = [f"a unit cost of {cost:,.6g}"] if cost else [f"{amount(100 * off)}% off"] if off else []
    if credit:
        gains.append(f"{in_days(credit)} of credit")
    return " and ".join(gains)


def _raised(Q: float, packed: bool, figure: float, by_value: bool, *gains: float) -> str:
    start = f", from {_threshold(figure, by_value)}" if by_value or Q != figure else ""
    if packed:
        return f"{amount(Q)} units are the fewest whole packs that reach {_gains(*gains)}{start}"
    return f"raised to {amount(Q)} units to reach {_gains(*gains)}{start if by_value else ''}"


def _least(Q: float, figure: float = 0.0, by_value: bool = False) -> str:
    value = f", to reach {_threshold(figure, by_value)}" if by_value else ""
    return f"raised to the minimum order of {amount(Q)} units{value}"


def _under(Q: float, figure: float, by_value: bool) -> str:
    value = f" ({_threshold(figure, by_value)})" if by_value else ""
    return f"kept just under {amount(Q)} units{value}, where the terms get worse"


def _above(figure: float, by_value: bool, *gains: float) -> str:
    return f"; large enough for {_gains(*gains)}, from {_threshold(figure, by_value)}"


def _most_packs(pack: float) -> str:
    most = "units" if pack == 1 else f"whole packs of {amount(pack)}"
    return f"the most {most} that sell within max_cycle, though more would pay better"


def _is_averaged(payment: Payment | None, way: int) -> bool:
    return payment is not None and payment.ways[way].is_averaged


def _payment(discount: float, early: float, net: float, pays_early: bool, payment: Payment | None, way: int) -> str:
    """Advise on a cash discount. Name no day if the days are an average, as waiting for it could miss the discount."""
    yearly = f"{credit_apr(discount, early * DAYS, net * DAYS, False):.0%} a year"
    when = "" if _is_averaged(payment, way) else f" and pay in {in_days(early if pays_early else net)}"
    if pays_early:
        return f"; take the {amount(discount * 100)}% discount{when} (worth {yearly})"
    return f"; pass up the {amount(discount * 100)}% discount{when} (it is worth only {yearly})"


def _taken_for(payment: Payment | None, credit: float, way: int) -> str:
    if payment is None or not _is_averaged(payment, way):
        return ""
    return f"; {quoted(payment.wording)} is taken as {in_days(credit)} of credit on average"


def _near(x: Column, y: Column) -> Mask:
    return np.abs(x - y) <= 10 * REACH * x


def explain(items: Items, tiers: Tiers, plan: Plan, good: ndarray, balance: str, held_by_life: ndarray) -> Notes:
    """Say why each good row's plan is the best. `balance` is the reason where no rule binds.

    `held_by_life` marks the rows for which one more pack would pay, but would outlast max_cycle.
    """
    notes, tier, Q = Notes(len(good), balance), tiers.take(plan.tier), plan.quantity
    good, pack = good & (Q > 0), pack_in(items, tier)
    notes.set(good & plan.at_limit, "the cycle is as long as max_cycle allows, and a longer one would pay better")
    if used(pack):
        notes.set(
            good & (pack > 0) & (pack != 1), lambda size: f"the best whole number of packs of {amount(size)}", pack
        )
        notes.set(good & (pack > 0) & (plan.at_limit | held_by_life), _most_packs, pack)
    if used(items.min_cycle):
        shortest = good & _near(plan.cycle, items.min_cycle)
        notes.set(shortest, "the cycle is as short as min_cycle allows")
        notes.set(shortest & (items.min_cycle == items.max_cycle), FIXED_CYCLE)
    if used(items.min_order):
        notes.set(good & _near(Q, items.min_order), _least, Q)
    if some(items.max_order < np.inf):
        notes.set(good & _near(Q, items.max_order), lambda Q: f"held to the maximum order of {amount(Q)} units", Q)
    if used(tiers.start):
        _add_tier(notes, tiers, plan, good, pack)
    _add_price(notes, items, plan, good)
    if some(items.backorders):
        short = 100 * (1 - plan.stock_time / plan.cycle)
        words = "; out of stock for {:.0f}% of each cycle, which saves more than it costs"
        notes.add(good & (short >= 0.5), words.format, short.round())
    add_payment(notes, tier, good)
    return notes


def _listed(tiers: Tiers) -> tuple[Column, Column]:
    """Return the cost and credit as the supplier lists them, before any cash discount."""
    if not used(tiers.cash_discount):
        return tiers.unit_cost, tiers.supplier_credit
    return tiers.unit_cost / (1 - tiers.pays_early * tiers.cash_discount), tiers.net_credit


def list_costs(tiers: Tiers, places: ndarray) -> Column:
    """Return the list cost of the item of each of these tiers: its own cost, or else its first tier's."""
    stated = at(tiers.list_cost, places)
    if not some(np.isnan(stated)):
        return stated
    return choose(np.isnan(stated), _listed(tiers.take(np.searchsorted(tiers.row, tiers.row[places])))[0], stated)


def stated_threshold(tier: Tiers) -> Column:
    """Return each tier's threshold as its supplier states it: in units, or in money at list cost."""
    return choose(tier.by_value, np.round(tier.start * tier.list_cost, 6), tier.start)


def _add_tier(notes: Notes, tiers: Tiers, plan: Plan, good: ndarray, pack: Column) -> None:
    tier, Q = tiers.take(plan.tier), plan.quantity
    if some(under := good & _near(Q, tier.end * (1 - UNDER))):
        following = tiers.take(_next_tier(tiers, plan.tier, under))
        notes.set(under, _under, tier.end, stated_threshold(following), following.by_value)
    later, threshold = good & (tier.number > 1), (stated_threshold(tier), tier.by_value)
    (cost, credit), (old_cost, old_credit) = _listed(tier), _listed(tiers.take(plan.tier - later - later * tier.way))
    cheaper, longer = cost < old_cost * (1 - 1e-12), credit > old_credit
    # A threshold by value is mostly a supplier's, for all its items, and so is its discount.
    off = choose(cheaper & tier.by_value & (cost < tier.list_cost), np.round(1 - cost / tier.list_cost, 6), 0.0)
    gains = choose(cheaper & (off == 0), cost, 0.0), off, choose(longer, credit, 0.0)
    better = later & (cheaper | longer)
    edge = good & (Q < tier.start * (1 + 10 * REACH) + pack * (1 - UNDER)) & (tier.start > 0)
    least = edge & ~later & (_near(Q, tier.start) | tier.by_value)
    notes.set(least, _least, Q, *threshold)
    notes.set(edge & better, _raised, Q, (pack > 0) & (pack != 1), *threshold, *gains)
    notes.add(better & ~edge, _above, *threshold, *gains)
    notes.add(edge & better & plan.at_limit, "; the cycle is as long as max_cycle allows")


def _next_tier(tiers: Tiers, places: ndarray, wanted: ndarray) -> ndarray:
    """Find the first row of the following tier, where `wanted`. A tier has a row for each way of paying it."""
    following = places.copy()
    while some(same := wanted & (at(tiers.number, following) == at(tiers.number, places))):
        following += same
    return following


def _add_price(notes: Notes, items: Items, plan: Plan, good: ndarray) -> None:
    if not some(free := good & (items.min_price < items.max_price)):
        return
    p, step = plan.price, items.price_step * (1 - UNDER)
    at_most, at_least = free & (p == items.max_price), free & (p == items.min_price)
    notes.add(at_most, "; price held at max_price")
    notes.add(at_least, "; price held at min_price")
    if used(step):
        inside = free & ~at_most & ~at_least
        highest, lowest = inside & (p + step > items.max_price), inside & (p - step < items.min_price)
        notes.add(highest, "; the highest price point within max_price")
        notes.add(lowest & ~highest & (items.min_price > 0), "; the lowest price point within min_price")


def add_payment(notes: Notes, tier: Tiers, good: ndarray) -> None:
    if used(tier.cash_discount):
        terms = (tier.cash_discount, tier.early_credit, tier.net_credit, tier.pays_early, tier.payment, tier.way)
        notes.add(good & (tier.cash_discount > 0), _payment, *terms)
    if tier.payment is not None:
        notes.add(good, _taken_for, tier.payment, tier.supplier_credit, tier.way)


def explain_stated(items: Items, tiers: Tiers, plan: Plan, good: ndarray) -> Notes:
    """Say which of the item's own rules a given order breaks."""
    notes, tier, Q = Notes(len(good), "the order as stated"), tiers.take(plan.tier), plan.quantity
    notes.add(good & (Q < items.min_order * (1 - REACH)), "; it is below min_order")
    notes.add(good & (Q > items.max_order * (1 + REACH)), "; it is above max_order")
    pack = pack_in(items, tier)
    packs = Q / np.where(pack > 0, pack, nan)
    notes.add(good & (abs(packs - packs.round()) > 1e-9), "; it is not a whole number of packs")
    outside = (plan.price < items.min_price) | (plan.price > items.max_price)
    notes.add(good & outside, "; its price is outside min_price and max_price")
    add_payment(notes, tier, good)
    return notes


def explain_oversized_packs(notes: Notes, items: Items, tiers: Tiers, plan: Plan) -> None:
    """Explain the rows that have no plan because even one pack would outlast max_cycle."""
    rows = np.flatnonzero((plan.fault == Fault.CYCLE_BOUNDS) & (items.min_cycle == 0))
    if len(rows):
        item, tier = items.take(rows), tiers.take(np.searchsorted(tiers.row, rows))
        one_pack = np.zeros(len(plan.fault))
        one_pack[rows] = choose(order_range(item, tier)[0] == pack_in(item, tier), pack_in(item, tier), 0.0)
        words = "even one pack of {} does not sell within max_cycle; ask for a smaller case_pack, or drop the item"
        notes.set(one_pack > 0, lambda size: words.format(amount(size)), one_pack)
