"""`tradecredit fit` on invoice lines, against only reading them."""

import csv
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measure import Finding, apart, median_time, timed_command

ITEMS, WEEKS, LINES_AN_ORDER = 4000, 52, 10


def make_sales(path: Path, size: int) -> dict[str, float]:
    """A year of lines at trade and bulk prices, with some returns. Returns the units sold of the steadiest items."""
    rng = np.random.default_rng(2)
    order = np.arange(size) // LINES_AN_ORDER
    minutes = np.linspace(0, WEEKS * 7 * 1440 - 1, order[-1] + 1).astype("timedelta64[m]")
    stamps = np.datetime_as_string(np.datetime64("2030-01-07T00:00:00") + minutes).tolist()
    item = (min(ITEMS, size // 100) * rng.random(size) ** 3).astype(int)
    units = np.where(rng.random(size) < 0.02, -1, rng.geometric(0.1, size))
    price = (1 + item % 40 / 4) * np.where(units > 24, 0.85, 1) * np.where(order * 2 > order[-1], 1 + item % 3 / 10, 1)
    with path.open("w", newline="") as file:
        file.write("InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice\n")
        csv.writer(file).writerows(
            (500_000 + o, f"S{i:05}", f"ASSORTED COLOUR GIFT ITEM {i}", n, stamps[o].replace("T", " "), p)
            for o, i, n, p in zip(order.tolist(), item.tolist(), units.tolist(), price.round(2).tolist(), strict=True)
        )
    return {f"S{i:05}": float(units[item == i].sum()) for i in range(3)}


def _bare_pass(sales: Path) -> float:
    start = time.perf_counter()
    with sales.open(newline="") as file:
        for _ in csv.reader(file):
            pass
    return time.perf_counter() - start


def against_reading(scale: float, lines: int, most_megabytes: float = np.inf) -> Finding:
    size = int(lines * scale)
    with tempfile.TemporaryDirectory() as folder:
        sales, fitted = Path(folder, "sales.csv"), Path(folder, "fitted.csv")
        sold = apart(make_sales, sales, size)
        rounds = range(3 if scale >= 1 else 1)
        runs = [(*apart(timed_command, "fit", sales, "-o", fitted), _bare_pass(sales)) for _ in rounds]
        with fitted.open(newline="") as file:
            demand = {row["item"]: float(row["demand"]) for row in csv.DictReader(file)}
    ours, megabytes, theirs = np.array(runs).T
    agrees = all(np.isclose(demand[item], units * 365 / (7 * WEEKS)) for item, units in sold.items())
    work = f"fit, {size:,} invoice lines, against a bare csv.reader pass"
    detail = f"{median_time(ours)}; the pass {median_time(theirs)}; three items' demand compared with their totals"
    return Finding(work, ours / theirs, 4, False, agrees, detail, megabytes.max(), most_megabytes)
