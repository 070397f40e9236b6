"""Replays a file of sales week by week through PLAN_ORDERS, and reports the service that its orders gave.

    python -m benchmarks.replay SALES [--fill-rate 0.95] [--lead-time 2] [--order-every 2] [--sold-in 1]

Each order sees only the rows of earlier weeks. A sale that meets no stock is lost. The items are those that sold in
at least `--sold-in` of the first 26 weeks, and each starts at its order-up-to level.
"""

import argparse
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy import ndarray

from core.decisions.stock import safety
from core.decisions.stock.safety import WEEK, WILD
from workbooks.files.source import Source
from xlfuncs import PLAN_ORDERS
from xlfuncs.cells import Cell
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.sales.rows import find_days
from xlfuncs.intake.settings import Settings

START = 26  # weeks of history before the first order
SHIPPED, NORMAL = "as shipped", "normal"
RULES: dict[str, dict[str, Any]] = {  # with what each changes in the product's own
    SHIPPED: {"DRIFT": safety.DRIFT},
    "gamma, 1 + h/8, no cap": {"DRIFT": 8 * WEEK, "MOST_COVER": np.inf},
    NORMAL: {"DRIFT": safety.DRIFT},
}
_OUTPUT = ("to_order", "order_up_to", "demand", "demand_sd")


@dataclass
class Sales:
    names: list[str]
    units: ndarray  # by item and week, net of returns
    header: list[str]
    rows: list[tuple[Cell, ...]]
    week: ndarray  # of each row

    def before(self, week: int) -> list:
        return [self.header, *(self.rows[row] for row in np.flatnonzero((self.week >= 0) & (self.week < week)))]


def read_sales(path: Path, sold_in: int = 1) -> Sales:
    settings = Settings()
    inputs = read_inputs(settings, sales=Source(path, settings, None).table("sales"))
    table, sold = inputs.tables["sales"], inputs.sold
    if sold is None or round(sold.per_year) != 52:
        raise ValueError(f"{path.name} must hold sales by week, by day or by invoice line.")
    if (days := find_days(table)[0]) is None or sold.periods is None:
        raise ValueError(f"{path.name} must have dates.")
    week = np.searchsorted(sold.periods.edges[:-1], np.nan_to_num(days.by_row), "right") - 1
    history = sold.history
    units = np.zeros((history.size, week.max() + 1))
    from_end = np.searchsorted(history.item, history.item, "right") - np.arange(len(history.item))
    units[history.item, units.shape[1] - from_end] = history.units
    if units.shape[1] <= START:
        raise ValueError(f"{path.name} must cover more than {START} weeks.")
    known = np.flatnonzero(np.count_nonzero(units[:, :START], axis=1) >= max(sold_in, 1))
    if not len(known):
        raise ValueError(f"no item in {path.name} sold in {sold_in} of the first {START} weeks.")
    rows = list(zip(*table.columns, strict=True))
    return Sales([sold.names[item] for item in known], units[known], list(table.headers), rows, week)


@dataclass
class Shop:
    """The stock under one rule, and by week what it served and what was left."""

    on_hand: ndarray
    arriving: ndarray  # by item and week
    served: list[ndarray] = field(default_factory=list)
    left: list[ndarray] = field(default_factory=list)

    def plan(self, names: list[str], week: int, deviation: ndarray | None, history: list, settings: list) -> ndarray:
        """The columns of `_OUTPUT`. Stating the deviation that was measured brings in the normal formula."""
        stated = [None] * len(names) if deviation is None else deviation.tolist()
        stock = zip(names, self.on_hand.tolist(), self.arriving[:, week:].sum(axis=1).tolist(), stated, strict=True)
        items = [["item", "on_hand", "on_order", "demand_sd"], *map(list, stock)]
        rows = PLAN_ORDERS(items, None, None, history, list(_OUTPUT), settings)
        return np.array([[cell if isinstance(cell, float) else 0.0 for cell in row] for row in rows]).T

    def sell(self, week: int, wanted: ndarray) -> None:
        stock = self.on_hand + self.arriving[:, week]
        self.served.append(np.minimum(stock, wanted))
        self.on_hand = stock - self.served[-1]
        self.left.append(self.on_hand)


@dataclass
class Outcome:
    fill_rate: float
    weeks_of_stock: float  # on hand at the end of a week, on average
    erratic_share: float  # of the units wanted, those of items whose weekly deviation was then over twice their mean
    erratic_fill_rate: float


def replay(sales: Sales, fill_rate: float, lead_time: int, order_every: int) -> dict[str, Outcome]:
    """By rule, each on the same rate and deviation."""
    count, weeks = sales.units.shape
    settings = [["fill_rate", fill_rate], ["lead_time", f"{lead_time} weeks"], ["order_every", f"{order_every} weeks"]]
    settings += [["unit_cost", 1], ["order_cost", 1], ["holding_rate", 0.2], ["line_cost", 0]]
    shops = {rule: Shop(np.zeros(count), np.zeros((count, weeks + lead_time))) for rule in RULES}
    erratic = np.zeros((count, weeks), bool)
    for week in range(START, weeks):
        if (week - START) % order_every == 0:
            history, deviation = sales.before(week), np.zeros(count)
            for rule, shop in shops.items():
                stated = deviation if rule == NORMAL else None
                with patch.multiple(safety, **RULES[rule]):
                    to_order, level, rate, deviation = shop.plan(sales.names, week, stated, history, settings)
                if week == START:
                    shop.on_hand = np.ceil(level)
                else:
                    shop.arriving[:, week + lead_time] = to_order
            erratic[:, week:] = (deviation > WILD * rate * WEEK**0.5)[:, None]
        for shop in shops.values():
            shop.sell(week, sales.units[:, week])
    wanted, erratic = sales.units[:, START:].T, erratic[:, START:].T
    return {
        rule: Outcome(
            np.sum(shop.served) / wanted.sum(),
            np.sum(shop.left) / wanted.sum(),
            wanted[erratic].sum() / wanted.sum(),
            np.array(shop.served)[erratic].sum() / wanted[erratic].sum() if wanted[erratic].any() else np.nan,
        )
        for rule, shop in shops.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Replay past sales through PLAN_ORDERS, with no look ahead.")
    parser.add_argument("sales", type=Path, help="by week, by day or by invoice line")
    parser.add_argument("--fill-rate", type=float, default=0.95, metavar="SHARE")
    parser.add_argument("--lead-time", type=int, default=2, metavar="WEEKS")
    parser.add_argument("--order-every", type=int, default=2, metavar="WEEKS")
    parser.add_argument("--sold-in", type=int, default=1, metavar="WEEKS", help="leave out items that sold in fewer")
    args = parser.parse_args()
    if not 0 < args.fill_rate < 1 or args.lead_time < 0 or args.order_every < 1:
        parser.error("give a fill rate between 0 and 1, a lead time of 0 or more, and orders every 1 week or more")
    try:
        sales = read_sales(args.sales, args.sold_in)
    except (ValueError, OSError) as problem:
        parser.error(str(problem))
    print(f"{len(sales.names):,} items, {sales.units.shape[1] - START} weeks, asked for {args.fill_rate:.1%}")
    for rule, found in replay(sales, args.fill_rate, args.lead_time, args.order_every).items():
        print(f"{rule}: served {found.fill_rate:.1%}, with {found.weeks_of_stock:.1f} weeks of sales in stock")
        if found.erratic_share:
            print(f"    erratic items: {found.erratic_share:.0%} of the units, served {found.erratic_fill_rate:.1%}")


if __name__ == "__main__":
    main()
