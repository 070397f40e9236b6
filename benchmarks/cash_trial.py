"""Judges the cash limit on real sales, which are not part of the project. docs/mathematics/cash.md has the results.

    python -m benchmarks.cash_trial ITEMS SALES SUPPLIERS 2011-09-05

SALES has a row for each item and a column for each week, headed by its first day. The orders see only the weeks before
the given day, and get half the cash that they want. They are then met by the sales that followed.
"""

import argparse
import csv
import datetime as dt
from pathlib import Path

import numpy as np
from numpy import ndarray

from core.model import DAYS
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.cash import CASH_DAYS, within_cash
from xlfuncs.planning.orders import NEEDED, TodaysOrders, plan_orders

SETTINGS = {"order_cost": 30, "holding_rate": "20%", "interest_rate": "9%", "fill_rate": "95%", "backorder_share": 0}


def _read(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def _due(today: TodaysOrders) -> float:
    return sum(due.amount for order in today.orders for due in order.cash if (due.day - today.day).days <= CASH_DAYS)


def in_proportion(free: TodaysOrders, limit: float, cut: ndarray) -> TodaysOrders:
    """Scale these lines by the largest share that fits, to the nearest pack. Minimums are waived."""
    wanted, pack, low, high, fits = free.planned.lines.quantity, free.planned.needs.pack, 0.0, 1.0, free
    for _ in range(14):
        share = (low + high) / 2
        with np.errstate(all="ignore"):
            orders = free.planned.with_quantities(np.where(cut, (wanted * share / pack).round() * pack, wanted))
        tried = free.with_orders(orders, {})
        low, high, fits = (share, high, tried) if _due(tried) <= limit else (low, share, fits)
    return fits


def lost_margin(today: TodaysOrders, daily: ndarray, until: ndarray) -> float:
    """Serve each day's sales from the stock, up to each item's last day. A sale that finds none is lost."""
    orders, stock = today.planned, np.maximum(np.nan_to_num(today.position.on_hand), 0.0)
    arrives, lost = np.ceil(orders.supply.lead_time * DAYS - 1e-6), np.zeros(len(stock))
    for day, wanted in enumerate(daily.T):
        stock += orders.lines.quantity * (arrives == day)
        lost += np.maximum(wanted - stock, 0.0) * (day >= arrives) * (day < until)
        stock = np.maximum(stock - wanted, 0.0)
    return float(lost @ np.where(today.results.failed, 0.0, np.maximum(orders.margin, 0.0)))


def main() -> None:
    parser = argparse.ArgumentParser(description="Set the cash limit beside cutting every line in proportion.")
    for name in ("items", "sales", "suppliers"):
        parser.add_argument(name, type=Path)
    parser.add_argument("today", type=dt.date.fromisoformat, help="the first day of one of the weeks")
    args = parser.parse_args()
    sales = _read(args.sales)
    week = sales[0].index(str(args.today))
    items, suppliers, past = _read(args.items), _read(args.suppliers), [row[:week] for row in sales]
    settings = [["today", str(args.today)], *map(list, SETTINGS.items())]
    free = plan_orders(read_inputs(settings, needs=NEEDED, joint=True, items=items, suppliers=suppliers, sales=past))
    later = {row[0]: [max(float(cell or 0), 0.0) for cell in row[week:]] for row in sales[1:]}
    daily = np.repeat([later.get(item, [0.0] * len(sales[0][week:])) for item in free.results["item"]], 7, axis=1) / 7

    limit, costs_cash = round(_due(free) / 2, 2), np.zeros(len(daily), bool)
    for order in free.ready:
        costs_cash[order.lines] = any((due.day - free.day).days <= CASH_DAYS for due in order.cash)
    rules = {
        "the cash limit": within_cash(free, limit),
        "every line in proportion": in_proportion(free, limit, np.ones(len(daily), bool)),
        "only the lines paid for soon": in_proportion(free, limit, costs_cash),
    }
    lead, gap = free.planned.supply.lead_time * DAYS, free.planned.supply.gap * DAYS
    ends = {
        "until the next delivery": lead + gap,
        f"with no order for {CASH_DAYS} days": lead + np.maximum(gap, CASH_DAYS),
    }
    print(f"{_due(free):,.0f} is wanted within {CASH_DAYS} days, and the limit is {limit:,.0f}.")
    print("Margin lost beyond what the full orders lose:")
    for name, today in rules.items():
        given_up = today.cash.given_up if today.cash else 0.0
        lost = {when: lost_margin(today, daily, end) - lost_margin(free, daily, end) for when, end in ends.items()}
        figures = ", ".join(f"{margin + given_up:,.0f} {when}" for when, margin in lost.items())
        print(f"    {name} (pays {_due(today):,.0f}): {figures}")


if __name__ == "__main__":
    main()
