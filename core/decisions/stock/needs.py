"""Which suppliers are due, and what each item needs from a due order, before any top-up."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, Columns, Mask
from core.decisions.stock.closures import Closures
from core.decisions.stock.safety import Risk, safety_stock
from core.decisions.stock.usage import ROUNDING, Usage
from core.model import DAYS

SLACK = 1e-9  # of a pack or a day, so that rounding error never costs a whole one
NEARLY = 0.9  # of the time between orders, where the next can go a little early
SHORT_GAP = 21  # days; under this, the part of a day that orders cannot keep to is worth rounding up


@dataclass(kw_only=True)
class Supply(Columns):
    """One row per item: what there is, and the rules for buying more."""

    supplier: ndarray
    position: ndarray  # on hand and coming in time, less what is owed to customers
    late: ndarray  # on order, but coming after it is needed
    lead_time: ndarray
    gap: ndarray  # T, the planned time between the supplier's orders
    multiple: ndarray  # k
    fixed: ndarray  # orders can go only every T
    pack: ndarray
    min_order: ndarray
    max_order: ndarray
    shelf_life: ndarray  # inf where there is none
    min_stock: ndarray  # a floor under the reorder point
    waiting: ndarray  # what sells or spoils in the lead time
    lost: ndarray  # the part of that which finds the shelf empty, and does not wait
    step: ndarray  # the days from one chance of ordering to the next
    closures: Closures
    next_run: float = 0.0  # the days until orders are looked at again, where that is not every day
    closing: ndarray  # the gap was lengthened, since the supplier is closed when the next order would go
    paused_for: ndarray  # the time from delivery until the item's season; zero if it is in season
    sellable: ndarray  # the most that sells from delivery until `sell_by`; inf where there is no such day
    shortest_cover: Column = 0.0  # bounds on the time that an order covers, set by the season
    longest_cover: Column = inf
    held: Mask = False  # its supplier's order is put off for a week
    tags_along: Mask = False  # it may join an order, but does not call for one
    lead_safety: ndarray  # as set in `service`, for the items that are weighed there
    gap_safety: ndarray

    @property
    def cycle(self) -> ndarray:
        """The time for which an order of the item is meant to last."""
        return np.maximum(self.gap, np.clip(self.multiple * self.gap, self.shortest_cover, self.longest_cover))

    @property
    def covered(self) -> ndarray:
        """The time from today for which the order must cover demand. The last of a season covers only to its end."""
        return self.lead_time + np.where(np.greater(self.shortest_cover, 0), self.shortest_cover, self.cycle)

    @property
    def least(self) -> ndarray:
        return np.maximum(packs_up(self.min_order, self.pack), self.pack)

    @property
    def paused(self) -> ndarray:
        return self.paused_for > 0


@dataclass
class Needs(Columns):
    """One row per item. Orders and levels are in units."""

    quantity: ndarray  # what today's order must bring
    days: ndarray  # until its supplier's order is due
    own_days: ndarray  # until it would call for one itself
    pack: ndarray
    least: ndarray  # the smallest and largest order allowed today
    most: ndarray
    spare: ndarray  # the position, less what the lead time takes and the safety stock until the next order
    safety_stock: ndarray
    reorder_point: ndarray
    cycle_safety: ndarray  # the safety stock in the order-up-to level
    order_up_to: ndarray
    wanted: ndarray  # the quantity, but for packs and bounds
    too_fresh: ndarray  # shelf life does not allow the safety stock that the target calls for
    unfit: ndarray  # even its smallest order is above max_order, or would not sell within its shelf life

    def in_packs(self, units: ndarray) -> ndarray:
        """Return the smallest allowed order of at least this much, or else the largest."""
        quantity = np.minimum(np.maximum(packs_up(units, self.pack), self.least), self.most)
        return np.where((units > SLACK * self.pack) & (self.least <= self.most), quantity, 0.0)


def packs_up(units: ndarray, pack: ndarray) -> ndarray:
    return np.ceil(units / pack - SLACK) * pack


def packs_down(units: ndarray, pack: ndarray) -> ndarray:
    return np.floor(units / pack + SLACK) * pack


def least_by(group: ndarray, values: ndarray) -> ndarray:
    """Return, for each row, the least value in its group."""
    least = np.full(group.max(initial=0) + 1, inf)
    np.minimum.at(least, group, values)
    return least[group]


def in_whole_days(gap: ndarray) -> ndarray:
    """Round a short time between orders to whole days. Orders every 1.9 days would otherwise go every day."""
    days = gap * DAYS
    return np.where(days < SHORT_GAP, np.where(days < 2**0.5, 1, np.ceil(days - 1e-6)) / DAYS, gap)


def find_needs(supply: Supply, usage: Usage, risk: Risk) -> Needs:
    """Order each item that would not last until the next order, and bring it up to cover its own cycle.

    The usage starts on the day of delivery.
    """
    T, cycle, pack, least, waiting = supply.gap, supply.cycle, supply.pack, supply.least, supply.waiting
    perishes = (supply.shelf_life < inf) & (usage.rate > 0)
    fresh = np.where(perishes, usage.used(np.where(perishes, supply.shelf_life, 0.0)), inf)
    # Sales that are missed before the delivery may be lost, so only what is owed today is counted against it.
    left = np.maximum(supply.position + supply.lost - waiting, np.minimum(supply.position, 0.0))
    fresh, sellable = (units * (1 + 10 * ROUNDING * usage.follows) for units in (fresh, supply.sellable))
    room_to_sell = np.minimum(fresh - left, sellable + waiting - supply.lost - supply.position - supply.late)
    most = packs_down(np.minimum(supply.max_order, room_to_sell), pack)

    # Safety stock leaves room on the shelf for a fair order; or it could never be reached, and every day would be due.
    fair = np.maximum(least, usage.used(np.where(supply.fixed, T, np.minimum(T, supply.shelf_life / 4))))
    room = np.maximum(fresh - fair, 0.0)
    asked = _safety_asked(supply, usage, risk)
    for_lead_time, for_gap, for_cycle = np.minimum(np.minimum(asked, room), np.maximum(supply.sellable - fair, 0.0))
    safety, taken = np.where(supply.fixed, for_gap, for_lead_time), waiting - supply.lost
    reorder_point = taken + safety + np.where(supply.fixed, usage.over(T), 0.0)
    spare = supply.position - taken - for_gap
    runs_low = spare < usage.over(T) - SLACK * pack

    unfit = least > np.minimum(supply.max_order, np.where(usage.follows, inf, fresh)) * (1 + SLACK)
    own_days = _days_until_due(supply, usage, reorder_point, spare, runs_low, fresh, most < least)
    own_days[unfit | (supply.tags_along & (supply.position >= 0))] = inf
    days = least_by(supply.supplier, own_days)

    order_up_to = np.where(supply.paused, 0.0, taken + usage.over(cycle) + for_cycle)
    runs_low |= own_days == 0
    wanted = np.where((days == 0) & runs_low, np.maximum(order_up_to - supply.position, 0.0), 0.0)
    # A slow item's cycle is about one pack long, and a second pack for the last few days of it would double its stock.
    nearly = (wanted < least + pack / 2) & (spare + least >= usage.over(np.where(supply.fixed, T, NEARLY * T)))
    wanted = np.where(nearly & ~supply.closing, np.minimum(wanted, least), wanted)
    too_fresh = (np.where(supply.fixed, asked[1], asked[0]) > room * (1 + SLACK)) & ~supply.paused
    levels = (safety, np.where(supply.paused, 0.0, reorder_point), for_cycle, order_up_to)
    needs = Needs(wanted, days, own_days, pack, least, most, spare, *levels, wanted, too_fresh, unfit)
    return needs.but(quantity=needs.in_packs(wanted))


def _safety_asked(supply: Supply, usage: Usage, risk: Risk) -> ndarray:
    """Return the safety stock for the lead time, for that and the gap, and for that and the cycle, as three rows."""
    L, T = supply.lead_time, supply.gap
    at_once = np.maximum(usage.sold(supply.cycle), supply.least)
    asked = np.maximum.accumulate([safety_stock(risk, usage.rate, L + t, at_once) for t in (0, T, supply.cycle)])
    asked = np.where(risk.is_weighed, [supply.lead_safety, supply.gap_safety, supply.gap_safety], asked)
    floor = supply.min_stock - supply.waiting + supply.lost - np.where(supply.fixed, usage.over(T), 0.0)
    return np.where(supply.paused, 0.0, np.where(supply.min_stock > 0, np.maximum(asked, floor), asked))


def _days_until_due(
    supply: Supply, usage: Usage, reorder_point: ndarray, spare: ndarray, low: ndarray, fresh: ndarray, full: ndarray
) -> ndarray:
    """Return the days until each item would call for an order. It is `full` if no order would sell in time today."""
    step, position = supply.step, supply.position
    until_low = _whole(_time_to_fall(usage, position, reorder_point) * DAYS / step, supply.fixed)
    until_room = np.ceil(_time_to_fall(usage, position, supply.waiting + fresh - supply.least) * DAYS / step - SLACK)

    # Where demand is uneven, the stock must be followed from the day of delivery to see when it gets too low.
    uneven = usage.follows | (supply.late > 0) | (supply.lost > 0) | supply.closing
    if uneven.any():
        above = np.where(supply.fixed, spare, position - reorder_point)
        time = np.where(above < 0, 0.0, usage.lasts(above))
        time = np.where(low, time, np.maximum(time, usage.lasts(spare)))
        until_low = np.where(uneven, np.floor(time * DAYS / step + SLACK), until_low)
        until_room = np.where(usage.follows, np.where(supply.sellable < inf, inf, 1.0), until_room)
    days = np.maximum(until_low, np.where(full, np.maximum(until_room, 1), 0)) * step
    days = np.where(~supply.fixed & ~full & (days < supply.next_run), 0.0, days)
    days = np.where(supply.held, np.maximum(days, 7.0), days)
    in_season = np.maximum(days, np.ceil(supply.paused_for * DAYS / step - SLACK) * step)
    days = np.where(supply.paused & (position >= 0), in_season, days)

    closures, supplier = supply.closures, supply.supplier
    before = closures.last_open(supplier, days, step)
    return closures.next_open(supplier, np.where(before >= 0, before, days), step)


def _time_to_fall(usage: Usage, position: ndarray, level: ndarray) -> ndarray:
    """Return the time until the position is down to this level; below zero if it is under it already."""
    with np.errstate(invalid="ignore"):
        time = usage.lasts(position) - usage.lasts(np.where(level < inf, level, 0.0))
    return np.where(usage.rate > 0, time, np.where(position < level, -1.0, inf))


def _whole(steps: ndarray, fixed: ndarray) -> ndarray:
    """Count the chances of ordering that can be passed up. On a round, the reorder point includes one whole step."""
    return np.maximum(np.floor(steps + SLACK) + fixed, 0)
