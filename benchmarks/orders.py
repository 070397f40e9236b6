"""`tradecredit orders` by the forecast against the flat rate, and a replay against one run of orders."""

import csv
import datetime as dt
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import Finding, apart, median_time, race_commands

TODAY = dt.date(2030, 9, 2)
WORDS = ["blue", "red", "tin", "glass", "paper", "garden", "winter", "party", "mug", "lamp", "card", "bag", "Christmas"]
ITEMS_A_SUPPLIER = 400


def make_shop(folder: Path, size: int, weeks: int) -> list[object]:
    """Write a shop with lumpy, seasonal sales, and return the arguments that name its files and settings."""
    rng, week = np.random.default_rng(4), np.arange(weeks)
    words, cost = rng.integers(len(WORDS), size=(size, 2)), rng.lognormal(0.5, 0.8, size).round(2) + 0.05
    rate = rng.lognormal(1, 1.3, size)
    season = np.exp(np.cos(2 * np.pi * (week / 52 - words[:, :1] / len(WORDS))) * 0.7)
    units = rng.poisson(rate[:, None] * season * rng.gamma(2, 0.5, (size, weeks)))
    codes, count = [f"S{item:06}" for item in range(size)], -(-size // ITEMS_A_SUPPLIER)
    names = [f"{WORDS[first]} {WORDS[second]}" for first, second in words.tolist()]
    columns = (codes, names, [f"V{item % count}" for item in range(size)], cost.round(2), (2.2 * cost).round(2))
    stock = rng.choice([1, 6, 12], size), (rate * rng.uniform(0, 10, size)).round()
    tables = {
        "items": [
            ["item", "description", "supplier", "unit_cost", "price", "case_pack", "on_hand"],
            *zip(*columns, *stock, strict=True),
        ],
        "suppliers": [
            ["supplier", "lead_time", "freight", "free_freight_from", "min_order_value"],
            *([f"V{number}", f"{1 + number % 6} weeks", 60, 4000, 1000] for number in range(count)),
        ],
        "sales": [
            ["item", *(TODAY - dt.timedelta(weeks=weeks - number) for number in range(weeks))],
            *([code, *row] for code, row in zip(codes, units.tolist(), strict=True)),
        ],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)  # type: ignore[arg-type]
    files = [folder / "items.csv", "--sales", folder / "sales.csv", "--suppliers", folder / "suppliers.csv"]
    return [*files, "--today", TODAY, "--set=order_cost=30", "--set=holding_rate=25%", "--set=fill_rate=90%"]


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _ordered_value(path: Path) -> float:
    return sum(float(row["line_value"]) for row in _rows(path))


def against_flat(scale: float) -> Finding:
    size = int(37_000 * scale)
    with tempfile.TemporaryDirectory() as name:
        shop, ours, flat = apart(make_shop, Path(name), size, 156), Path(name, "ours.csv"), Path(name, "flat.csv")
        commands = ["orders", *shop, "-o", ours], ["orders", *shop, "--forecast", "flat", "-o", flat]
        (seconds, megabytes), (flat_seconds, _) = race_commands(*commands, rounds=2)
        values = _ordered_value(ours), _ordered_value(flat)
    work = f"orders, {size:,} items with three years of weeks, against --forecast flat"
    detail = (
        f"{median_time(seconds)}; flat {median_time(flat_seconds)}; they order {values[0]:,.0f} and {values[1]:,.0f}"
    )
    return Finding(work, seconds / flat_seconds, 2, False, 0.3 < values[0] / values[1] < 3, detail, megabytes, 1024)


def ten_times_as_many(scale: float) -> Finding:
    sizes = int(37_000 * scale), int(3_700 * scale)
    with tempfile.TemporaryDirectory() as large, tempfile.TemporaryDirectory() as small:
        outputs = [Path(name, "out.csv") for name in (large, small)]
        shops = [apart(make_shop, out.parent, size, 156) for out, size in zip(outputs, sizes, strict=True)]
        commands = (["orders", *shop, "-o", out] for shop, out in zip(shops, outputs, strict=True))
        (seconds, megabytes), (fewer, _) = race_commands(*commands, rounds=2)
        lines = [len(_rows(output)) for output in outputs]
    detail = f"{median_time(seconds)} against {median_time(fewer)}; they order {lines[0]:,} and {lines[1]:,} lines"
    work = f"orders, {sizes[0]:,} items against {sizes[1]:,}"
    return Finding(work, seconds / fewer, 10, False, lines[0] > lines[1] > 0, detail, megabytes, 1024)


def replay_against_orders(scale: float) -> Finding:
    size = int(2_400 * scale)
    with tempfile.TemporaryDirectory() as name:
        shop, orders, replay = apart(make_shop, Path(name), size, 105), Path(name, "o.csv"), Path(name, "r.csv")
        commands = ["replay", *shop, "--against", "8 weeks", "-o", replay], ["orders", *shop, "-o", orders]
        (seconds, megabytes), (once, _) = race_commands(*commands, rounds=1)
        served = float(_rows(replay)[0]["fill_rate"])
    work = f"replay of 52 weeks, {size:,} items, against one run of orders"
    detail = f"{median_time(seconds)}; orders {median_time(once)}; it served {served:.1%} where 90% was asked"
    return Finding(work, seconds / once, 25, False, served > 0.87, detail, megabytes)
