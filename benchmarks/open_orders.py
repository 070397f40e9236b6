"""`tradecredit orders` with many open lines, against a tenth as many."""

import csv
import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import Finding, apart, median_time, race_commands

LINES_AN_ORDER, ITEMS = 20, 200
_SETTINGS = ["--set", "order_cost=40", "--set", "holding_rate=25%", "--set", "lead_time=14d", "--today", "2030-01-07"]


def make_items(path: Path) -> None:
    with path.open("w", newline="") as file:
        file.write("SKU,Vendor,Cost,Annual demand,On hand\n")
        csv.writer(file).writerows((f"S{i:05}", f"V{i % 5}", 1 + i % 30, 500 + i, i % 90) for i in range(ITEMS))


def make_lines(path: Path, size: int) -> float:
    """Write lines of which some are closed, some part delivered and some late. Return the units still to come."""
    rng = np.random.default_rng(5)
    item, ordered = rng.integers(ITEMS, size=size), rng.integers(1, 60, size)
    received, closed = ordered // 2 * (rng.random(size) < 0.2), rng.random(size) < 0.1
    due = np.datetime_as_string(np.datetime64("2030-01-07") + rng.integers(-10, 200, size)).tolist()
    rows = zip(item.tolist(), ordered.tolist(), received.tolist(), closed.tolist(), due, strict=True)
    with path.open("w", newline="") as file:
        file.write("PO Number,Status,Vendor,SKU,Qty Ordered,Qty Received,Unit Cost,Expected Date\n")
        csv.writer(file).writerows(
            (f"P{line // LINES_AN_ORDER}", ("Open", "Closed")[shut], f"V{i % 5}", f"S{i:05}", n, got, 1 + i % 30, day)
            for line, (i, n, got, shut, day) in enumerate(rows)
        )
    return float((ordered - received)[~closed].sum())


def ten_times_as_many(scale: float) -> Finding:
    """There are few items, so that the time of planning does not hide that of the lines."""
    sizes = (int(50_000 * scale), int(500_000 * scale))
    with tempfile.TemporaryDirectory() as folder:
        make_items(items := Path(folder, "items.csv"))
        files = [(Path(folder, f"open{size}.csv"), Path(folder, f"out{size}.json")) for size in sizes]
        coming = [apart(make_lines, lines, size) for (lines, _), size in zip(files, sizes, strict=True)]
        commands = [("orders", items, "--open-orders", lines, *_SETTINGS, "-o", out) for lines, out in files]
        (few, _), (many, megabytes) = race_commands(*commands, rounds=3)
        counted = [sum(row["on_order"] for row in json.loads(out.read_text("utf-8"))) for _, out in files]
    work = f"orders with {sizes[1]:,} open lines, against {sizes[0]:,}"
    detail = f"{median_time(many)} and {median_time(few)}; the units on order compared with the lines' total"
    return Finding(work, many / few, 11, False, counted == coming, detail, megabytes)
