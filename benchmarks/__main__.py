import argparse
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import app, capped, cash, files, forecasting, joint, office, open_orders, orders, sales, solving
from benchmarks.measure import Finding, apart

MEASUREMENTS: dict[str, Callable[[float], Finding]] = {
    "twolevel": partial(apart, solving.twolevel_rows),
    "fixed": partial(apart, solving.fixed_prices),
    "free": partial(apart, solving.free_prices),
    "one-twolevel": partial(apart, solving.one_twolevel),
    "one-creditbreak": partial(apart, solving.one_creditbreak),
    "tiers": partial(apart, solving.one_long_schedule),
    "joint": partial(apart, joint.against_one_by_one),
    "joint-many": partial(apart, joint.ten_times_as_many),
    "silver": partial(apart, joint.against_silver),
    "csv": partial(files.against_copying, suffix=".csv"),
    "xlsx": partial(files.against_copying, suffix=".xlsx"),
    "sales": partial(sales.against_reading, lines=500_000),
    "sales-many": partial(sales.against_reading, lines=2_000_000, most_megabytes=10**9 / 2**20),
    "forecast": partial(apart, forecasting.against_auto_ets),
    "orders": orders.against_flat,
    "orders-many": orders.ten_times_as_many,
    "replay": orders.replay_against_orders,
    "cash": partial(cash.against_no_limit, items=2_300),
    "cash-many": partial(cash.against_no_limit, items=23_000),
    "open-orders": open_orders.ten_times_as_many,
    "budget": capped.under_a_budget,
    "million": files.ten_times_as_many,
    "app": partial(app.made_up_shop, times=1),
    "app-many": partial(app.made_up_shop, times=10),
    "office-calls": partial(apart, office.measure, office.many_calls, False),
    "office-items": partial(apart, office.measure, office.one_large_call, False),
    "office-calls-chromium": partial(apart, office.measure, office.many_calls, True),
    "office-items-chromium": partial(apart, office.measure, office.one_large_call, True),
}


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure speed. Exits with 1 only if answers differ.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"only these, of: {', '.join(MEASUREMENTS)}")
    parser.add_argument("--scale", type=float, default=1.0, help="a share of the full sizes, for a trial run")
    args = parser.parse_args()
    if unknown := set(args.names) - set(MEASUREMENTS):
        parser.error(f"{', '.join(unknown)} is not one of {', '.join(MEASUREMENTS)}")
    differ = False
    for name in args.names or MEASUREMENTS:
        found = MEASUREMENTS[name](args.scale)
        kind = "faster" if found.faster else f"the {found.measure}"
        rounds = np.ravel(found.ratios)
        spread = f", from {rounds.min():,.2f}x to {rounds.max():,.2f}x in {len(rounds)} rounds" * (len(rounds) > 1)
        ratio = f"{found.ratio:,.{2 if found.ratio < 100 else 0}f}x {kind}{spread}"
        verdict = f"{'floor' if found.is_floor else 'target'} {found.limit:g}x: {'met' if found.met else 'MISSED'}"
        answers = "answers agree" if found.agrees else "ANSWERS DIFFER"
        print(f"{found.work}\n    {ratio} ({verdict}), peak {found.megabytes:,.0f} MB, {answers}")
        print(f"    {found.detail}", flush=True)
        differ |= not found.agrees
    return int(differ)


if __name__ == "__main__":
    sys.exit(main())
