"""Try the forecast on a file of sales, from many past days, and compare it with what then sold.

    python -m benchmarks.forecast_accuracy SALES [--items FILE] [--history 53] [--horizon 8] [--half 2]

With no file it uses made-up monthly sales of spare parts.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy import isnan, ndarray

from benchmarks.forecasting import race_auto_ets, spare_parts
from core.decisions.forecast import SalesGrid, Traits, forecast
from workbooks import api
from xlfuncs.planning.forecast_table import sales_forecast

SLOW = 0.3  # an item is slow if it sold in under this share of the last year's periods
SMALL_CATALOGUES = 200


@dataclass
class Shop:
    grid: SalesGrid
    names: Sequence[str]
    price: ndarray

    def take(self, rows: ndarray) -> "Shop":
        return Shop(self.grid.take(rows), [self.names[row] for row in rows], self.price[rows])


def read_shop(sales: Path, items: Path | None) -> Shop:
    tables = api.read(api.Request("forecast", tables={"sales": sales, **({"items": items} if items else {})}))
    if isinstance(tables, api.Questions):
        raise SystemExit("\n".join(map(str, tables.questions)))
    found = sales_forecast(tables.inputs)
    price = np.ones(len(found.price)) if isnan(found.price).all() else np.nan_to_num(found.price)
    return Shop(found.forecaster.grid(), found.forecaster.names, price)


def _mean(units: ndarray, periods: int, from_first_sale: bool) -> ndarray:
    counted = ~isnan(units) & (np.maximum.accumulate(units > 0, axis=1) | (not from_first_sale))
    return np.nansum(units[:, -periods:], axis=1) / np.maximum(counted[:, -periods:].sum(axis=1), 1)


def trial(shop: Shop, origin: int, history: int, horizon: int) -> dict[str, ndarray]:
    """Forecast from one day. Return, for each item that had sold, the value of what sold and of each forecast of it."""
    past, per_year = shop.grid.columns(slice(max(origin - history, 0), origin)), round(365 / shop.grid.step)
    found = forecast(past, int(past.edges[-1]), Traits.of(shop.names), horizon * past.step + 31)
    coming = shop.grid.units[:, origin : origin + horizon]
    known, sold = ~isnan(coming), np.nansum(coming, axis=1)
    low, high = found.range(0, found.edges[horizon] - found.edges[0])
    values = {
        "sold": sold,
        "ours": (found.mean[:, :horizon] * known).sum(axis=1),
        "flat": _mean(past.units, per_year // 2, True) * known.sum(axis=1),
        "year": _mean(past.units, per_year, False) * known.sum(axis=1),
    }
    columns = {name: shop.price * units for name, units in values.items()}
    columns |= {"above": sold > high, "below": sold < low, "whole": known.all(axis=1), "live": values["flat"] > 0}
    columns["slow"] = (past.units[:, -per_year:] > 0).mean(axis=1) < SLOW
    return {name: column[np.nansum(past.units, axis=1) > 0] for name, column in columns.items()}


def _joined(trials: Sequence[dict[str, ndarray]]) -> dict[str, ndarray]:
    return {name: np.concatenate([one[name] for one in trials]) for name in trials[0]}


def _error(trials: dict[str, ndarray], against: str, rows: ndarray | slice = slice(None)) -> str:
    ours, theirs = (np.abs(trials[name] - trials["sold"])[rows].sum() for name in ("ours", against))
    return f"{ours / theirs:.3f}x" if theirs else "not measured"


def report(shop: Shop, origins: range, history: int, horizon: int) -> None:
    every = _joined([trial(shop, origin, history, horizon) for origin in origins])
    rng, small = np.random.default_rng(0), []
    for origin in rng.choice(origins, SMALL_CATALOGUES):
        selling = np.flatnonzero(np.nansum(shop.grid.units[:, max(origin - history, 0) : origin], axis=1))
        small.append(trial(shop.take(rng.permutation(selling)[:10]), origin, history, horizon))
    whole, tens = every["whole"], _joined(small)
    print(f"{len(shop.names):,} items, forecast {horizon} periods ahead from {len(origins)} days")
    print(f"error by value, against the flat mean of half a year: {_error(every, 'flat')}")
    print(f"    against a year's mean: {_error(every, 'year')}")
    print(f"    for slow movers: {_error(every, 'year', every['slow'])}")
    print(f"    for {SMALL_CATALOGUES} catalogues of ten items: {_error(tens, 'year')}")
    print(f"value forecast, over value sold: {every['ours'].sum() / every['sold'].sum():.3f}")
    print(f"outcomes above high: {every['above'][whole].mean():.1%}; below low: {every['below'][whole].mean():.1%}")
    print(
        f"    above high, for items that sold in the last half year: {every['above'][whole & every['live']].mean():.1%}"
    )
    print(f"    above high, in the catalogues of ten: {tens['above'][tens['whole']].mean():.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sales", nargs="?", type=Path)
    parser.add_argument("--items", type=Path, help="a table with the items' names and prices")
    parser.add_argument("--history", type=int, default=1000, help="the most periods that a forecast may see")
    parser.add_argument("--horizon", type=int, help="the periods whose sales are added up: two months' by default")
    parser.add_argument("--first", type=int, help="the periods before the first forecast: a year and one by default")
    parser.add_argument("--half", type=int, choices=(1, 2), help="only the odd rows, or only the even ones")
    parser.add_argument("--auto-ets", type=int, metavar="ITEMS", help="race AutoETS, on a sample of so many items")
    args = parser.parse_args()
    shop = read_shop(args.sales, args.items) if args.sales else Shop(spare_parts(2000), [""] * 2000, np.ones(2000))
    if args.half:
        shop = shop.take(np.arange(args.half - 1, len(shop.names), 2))
    horizon = args.horizon or round(58 / shop.grid.step)
    origins = range(args.first or round(365 / shop.grid.step) + 1, shop.grid.units.shape[1] - horizon + 1)
    if not origins:
        parser.error("the sales are too short for this; lower --first or --horizon")
    if args.auto_ets:
        found = race_auto_ets(shop.grid, shop.names, shop.price, args.auto_ets, horizon)
        print(f"{found.work}\n    {found.ratio:,.0f}x faster: {found.detail}")
    else:
        report(shop, origins, args.history, horizon)


if __name__ == "__main__":
    main()
