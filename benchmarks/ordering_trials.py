"""Judges the ordering on real sales, which are not part of the project. docs/mathematics/ordering.md has the results.

    python -m benchmarks.ordering_trials vn2 SALES [--start 106] [--weeks 52]
    python -m benchmarks.ordering_trials stock ITEMS SALES --lead-time 2 [--order-every 2] [--fill-rate 0.9] [--half 1]

SALES has a row for each item and a column for each week, headed by its first day.
"""

import argparse
import csv
import datetime as dt
from pathlib import Path

import numpy as np
from numpy import ndarray

from core.decisions.replay.accounts import Account
from xlfuncs import PLAN_ORDERS
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.replay import replay

VN2 = {"unit_cost": 1, "price": 2, "holding_cost": 10.43, "backorder_share": 0, "fill_rate": "best"}
VN2 |= {"lead_time": "14 days", "order_every": "7 days", "order_cost": 0.001}
WARM_UP = 6  # weeks that are not scored
WEEKLY_HOLDING = 0.2


def _read(path: Path) -> list[list]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def play_vn2(sales: list[list], start: int, weeks: int) -> tuple[float, float]:
    """Play the VN2 game through PLAN_ORDERS from no stock, and return the costs of lost sales and of holding."""
    names = [row[0] for row in sales[1:]]
    units = np.array([[np.nan if cell == "OOS" else float(cell) for cell in row[1:]] for row in sales[1:]])
    (on_hand, next_week, ordered), lost, held = np.zeros((3, len(names))), 0.0, 0.0
    for week in range(start - 1, start - 1 + weeks):
        on_hand, next_week = on_hand + next_week, ordered
        ordered = _vn2_order(names, [row[: week + 1] for row in sales], sales[0][week + 1], on_hand, next_week)
        wanted, scored = np.nan_to_num(units[:, week]), ~np.isnan(units[:, week]) & (week >= start - 1 + WARM_UP)
        served = np.minimum(on_hand, wanted)
        on_hand = on_hand - served
        lost, held = lost + (wanted - served) @ scored, held + WEEKLY_HOLDING * on_hand @ scored
    return lost, held


def _vn2_order(names: list[str], sales: list[list], today: str, on_hand: ndarray, next_week: ndarray) -> ndarray:
    due = str(dt.date.fromisoformat(today) + dt.timedelta(7))
    items = [["item", "on_hand"], *map(list, zip(names, on_hand.tolist(), strict=True))]
    lines = [[name, units, due] for name, units in zip(names, next_week.tolist(), strict=True) if units]
    coming = [["item", "quantity", "due_date"], *lines] if lines else None
    rows = PLAN_ORDERS(items, None, None, sales, "to_order", [["today", today], *map(list, VN2.items())], coming)
    return np.array([cell if isinstance(cell, float) else 0.0 for (cell,) in rows])


def _served_and_stock(account: Account, scored: ndarray) -> tuple[float, float]:
    return account.run.fill_rate(account.value * scored), account.run.stock.mean(axis=0) @ (account.unit_cost * scored)


def against_flat(items: list[list], sales: list[list], args: argparse.Namespace) -> None:
    """Print what the flat rule serves, and the stock with which the forecast serves as much."""
    today = dt.date.fromisoformat(sales[0][-1]) + dt.timedelta(7)
    settings = {"today": str(today), "lead_time": f"{args.lead_time} weeks", "order_every": f"{args.order_every} weeks"}
    settings |= {"order_cost": "30", "holding_rate": "25%"}
    row = np.arange(len(items) - 1)
    scored = row >= 0 if args.half is None else row % 2 == args.half

    def run(**more: object) -> tuple[float, float]:
        rows = list(map(list, (settings | more).items()))
        inputs = read_inputs(rows, needs=("lead_time",), joint=True, items=items, sales=sales)
        served, stock = _served_and_stock(replay(inputs).comparison.ours, scored)
        print(f"    {more}: served {served:.1%} from {stock:,.0f} of stock", flush=True)
        return served, stock

    flat_served, flat_stock = run(forecast="flat", fill_rate=args.fill_rate)
    points = [run(fill_rate=args.fill_rate)]
    step = -0.05 if points[0][0] > flat_served else 0.02
    while (points[-1][0] > flat_served) == (step < 0) and 0.3 < args.fill_rate + step * len(points) < 1:
        points.append(run(fill_rate=round(args.fill_rate + step * len(points), 3)))
    stock = np.interp(flat_served, *np.transpose(sorted(points)))
    print(f"To serve {flat_served:.1%}, as the flat rule does, takes {stock / flat_stock:.2f} times its stock.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Judge the ordering on real sales, with no look ahead.")
    trials = parser.add_subparsers(dest="trial", required=True)
    vn2 = trials.add_parser("vn2", help="the cost of the VN2 game")
    vn2.add_argument("sales", type=Path)
    vn2.add_argument("--start", type=int, default=106, help="the week of the first order, counting from 1")
    vn2.add_argument("--weeks", type=int, default=52, help=f"to play, of which the first {WARM_UP} are not scored")
    stock = trials.add_parser("stock", help="the stock needed to serve as much as the flat rule")
    stock.add_argument("items", type=Path)
    stock.add_argument("sales", type=Path)
    stock.add_argument("--lead-time", type=int, default=2, metavar="WEEKS")
    stock.add_argument("--order-every", type=int, default=2, metavar="WEEKS")
    stock.add_argument("--fill-rate", type=float, default=0.9, metavar="SHARE")
    stock.add_argument("--half", type=int, choices=(0, 1), help="score every other item, from the first or the second")
    args = parser.parse_args()
    if args.trial == "stock":
        return against_flat(_read(args.items), _read(args.sales), args)
    lost, held = play_vn2(_read(args.sales), args.start, args.weeks)
    print(f"{args.weeks - WARM_UP} weeks cost {lost + held:,.0f}: {lost:,.0f} in lost sales and {held:,.0f} in holding")


if __name__ == "__main__":
    main()
