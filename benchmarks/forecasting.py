"""The forecast's speed and accuracy against statsforecast's AutoETS, and the made-up sales that benchmarks use."""

import datetime as dt
import time
from collections.abc import Sequence

import numpy as np
from numpy import ndarray

from benchmarks.measure import Finding, median_time, peak_megabytes, race
from core.decisions.forecast import SalesGrid, Traits, forecast

HORIZON = 8  # weeks
_KINDS = ("garden", "candle", "school", "scarf", "mug", "soap", "pencil", "towel")


def seasonal_shop(items: int, weeks: int, seed: int = 3) -> tuple[SalesGrid, list[str]]:
    """Make lumpy weekly sales with a busy autumn, a season for half of the kinds of goods, and drifting levels."""
    rng, year = np.random.default_rng(seed), np.arange(weeks) * 7 / 365.25
    kind = rng.integers(len(_KINDS), size=(items, 1))
    season = 0.4 * np.exp(4 * np.cos(2 * np.pi * (year - 0.88)) - 4) + (kind < 4) * 0.7 * np.cos(
        2 * np.pi * (year - kind / 4)
    )
    rate = np.exp(rng.normal(1, 1.3, (items, 1)) + season + rng.normal(0, 0.05, (items, weeks)).cumsum(axis=1))
    units = rng.poisson(rate * rng.gamma(3, 1 / 3, rate.shape)).astype(np.float32)
    edges = dt.date(2024, 1, 1).toordinal() + 7 * np.arange(weeks + 1)
    return SalesGrid(units, edges), [f"{_KINDS[k]} {number}" for number, k in enumerate(kind.ravel())]


def spare_parts(items: int, months: int = 51, seed: int = 4) -> SalesGrid:
    """Make monthly sales that are mostly zero. The rates drift, and some parts are launched late or withdrawn."""
    rng, month = np.random.default_rng(seed), np.arange(months)
    rate = np.exp(rng.normal(-1.3, 0.8, (items, 1)) + rng.normal(-0.01, 0.13, (items, months)).cumsum(axis=1))
    rate *= (month < rng.exponential(150, (items, 1))) & (month >= rng.uniform(-80, 30, (items, 1)))
    orders = rng.poisson(rate)
    units = orders + rng.poisson(orders * rng.exponential(0.7, (items, 1)) * rng.exponential(1, rate.shape))
    edges = [dt.date(2020 + count // 12, count % 12 + 1, 1).toordinal() for count in range(months + 1)]
    return SalesGrid(units.astype(np.float32), np.array(edges))


def auto_ets(units: ndarray, periods: int, per_year: int) -> tuple[ndarray, float]:
    """Return AutoETS's total for each item over the coming periods, from its first sale on, and the seconds it took."""
    from statsforecast.models import AutoETS

    def total(sales: ndarray) -> float:
        sales = np.trim_zeros(sales[~np.isnan(sales)].astype(float), "f")
        if len(sales) < 8:  # too few for it to fit
            return periods * float(sales.mean()) if len(sales) else 0.0
        return float(np.maximum(AutoETS(season_length=per_year).forecast(sales, periods)["mean"], 0).sum())

    total(np.arange(30.0))  # its first call loads more
    start = time.perf_counter()
    return np.array(list(map(total, units))), time.perf_counter() - start


def race_auto_ets(grid: SalesGrid, names: Sequence[str], price: ndarray, sample: int, periods: int) -> Finding:
    """Forecast the last periods from those before. AutoETS fits each item alone, so a sample of items times it."""
    past, count = grid.columns(slice(-periods)), len(names)
    [(ours, found)] = race(lambda: forecast(past, int(past.edges[-1]), Traits.of(names)), rounds=5)
    rows = np.random.default_rng(0).permutation(count)[:sample]
    totals, seconds = auto_ets(past.units[rows], periods, round(365 / grid.step))
    sold = grid.units[rows, -periods:].sum(axis=1)
    our_error, their_error = (
        np.nansum(price[rows] * np.abs(total - sold)) / np.nansum(price[rows] * sold)
        for total in (found.mean[rows, :periods].sum(axis=1), totals)
    )
    theirs = seconds * count / len(rows)
    detail = (
        f"{median_time(ours)}; AutoETS {median_time(theirs)}, scaled from {len(rows)} items; "
        f"the error of {periods} periods' sales on those is {our_error:.1%}, and AutoETS's {their_error:.1%}"
    )
    work = f"forecast, {count:,} items with {past.units.shape[1]} periods, against statsforecast's AutoETS"
    return Finding(work, theirs / ours, 50, True, bool(our_error < their_error), detail, peak_megabytes())


def against_auto_ets(scale: float) -> Finding:
    grid, names = seasonal_shop(max(int(4000 * scale), 50), 3 * 52 + HORIZON)
    return race_auto_ets(grid, names, np.ones(len(names)), max(int(60 * scale), 10), HORIZON)
