"""Runs each rule over the same weeks, from the same stock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.decisions.replay.accounts import Account, account_of
from core.decisions.replay.rules import OrderDay, WeeksOfCover, our_rule
from core.decisions.replay.simulation import Past, Run, simulate
from core.decisions.stock.needs import packs_up
from core.decisions.stock.orders import Orders
from core.decisions.stock.projection import Stock
from core.model import Items

LONGEST = 104  # weeks of cover; a rule that needs more is said never to serve as much
STEPS = 10  # a week of cover is searched in this many steps


@dataclass(frozen=True)
class Comparison:
    past: Past
    first: Orders  # those of the first day, with no stock
    ours: Account
    against: list[Account]  # in the order in which their weeks of cover were given
    matching: Account  # that of the fewest weeks of cover that serve as much as ours, or else of the most tried
    matching_weeks: float

    @property
    def is_matched(self) -> bool:
        return self.matching.fill_rate >= self.ours.fill_rate - 1e-9


def compare_rules(
    past: Past, items: Items, order_day: OrderDay, rates: ndarray, against: Sequence[float]
) -> Comparison:
    """Replay our orders, and each of these weeks of cover at each week's recent `rates`."""
    empty = np.zeros(len(past.lead_days))
    first = order_day(0, Stock(empty, empty))
    start = starting_stock(first)

    def by_cover(weeks: float) -> Run:
        return simulate(past, start, WeeksOfCover(past, first, rates, weeks))

    ours = account_of(simulate(past, start, our_rule(order_day)), items, first)
    weeks = _fewest_weeks(lambda weeks: by_cover(weeks).fill_rate(ours.value) >= ours.fill_rate - 1e-9)
    *others, matching = (account_of(by_cover(cover), items, first) for cover in (*against, weeks))
    return Comparison(past, first, ours, others, matching, weeks)


def starting_stock(first: Orders) -> ndarray:
    """Return the whole units that last for each item's lead time and one cycle, with its safety stock."""
    needs, supply = first.needs, first.supply
    return packs_up(np.maximum(needs.order_up_to + supply.lost * ~supply.paused, 0.0), np.minimum(needs.pack, 1.0))


def _fewest_weeks(serves: Callable[[float], bool]) -> float:
    low, high = -1, LONGEST * STEPS
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if serves(middle / STEPS) else (middle, high)
    return high / STEPS
