"""The app against the command line: from choosing the files in Chromium until the orders are on the screen.

The command writes a .csv, its quickest output, and its time leaves out starting Python. The shop is made up, at the
size of a real gift shop: 2,363 items, 105 weeks and six suppliers. To time your own files, as they are and tenfold:

    python -m benchmarks.app ITEMS.csv SALES.csv SUPPLIERS.csv TODAY
"""

import csv
import datetime as dt
import sys
import tempfile
import time
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import numpy as np

from benchmarks.measure import Finding, apart, median_time, timed_command
from workbooks.app.desk import STORE_FILE, Desk
from workbooks.app.store.entries import Entry, Kind

ITEMS, WEEKS, ROUNDS = 2363, 105, 3
TODAY = dt.date(2026, 10, 5)
VALUES = {"order_cost": "60", "holding_rate": "25%", "fill_rate": "95%"}


def made_up_shop(scale: float, times: int) -> Finding:
    with tempfile.TemporaryDirectory() as folder:
        return measure(_write_shop(Path(folder), max(int(ITEMS * times * scale), 30)), str(TODAY), Path(folder))


def _write_shop(folder: Path, size: int) -> list[Path]:
    random = np.random.default_rng(1)
    level, cost = random.lognormal(2, 1.3, size), random.lognormal(0, 0.8, size).round(2) + 0.05
    season = 1 + np.outer(random.uniform(0, 0.9, size), np.cos((np.arange(WEEKS) - 6) * 2 * np.pi / 52))
    sold = random.poisson(level[:, None] * season * random.gamma(1, 1, (size, WEEKS)))
    on_hand = (level * random.uniform(0, 12, size)).astype(int)
    tables: dict[str, list] = {
        "items": [
            ["SKU", "Title", "Vendor", "Cost per item", "Variant Price", "Case Qty", "Qty On Hand"],
            *(
                [f"G{i}", f"Gift {i}", f"Maker {i % 6}", f"{c:.2f}", f"{2 * c:.2f}", 12, on_hand[i]]
                for i, c in enumerate(cost)
            ),
        ],
        "sales": [
            ["SKU", *(TODAY - dt.timedelta(weeks=WEEKS - week) for week in range(WEEKS))],
            *([f"G{i}", *weeks] for i, weeks in enumerate(sold.tolist())),
        ],
        "suppliers": [
            ["Vendor", "Payment Terms", "Lead Time", "Shipping", "Free Shipping Over", "Minimum Order Value"],
            *([f"Maker {i}", "Net 30", f"{1 + i} weeks", 60, 4000, 100] for i in range(6)),
        ],
    }
    return [_write(folder / f"{name}.csv", rows) for name, rows in tables.items()]


def _write(path: Path, rows: Sequence) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def _read(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def measure(files: Sequence[Path], today: str, folder: Path) -> Finding:
    """The app has its answers from an earlier week. It keeps nothing else from one round to the next."""
    chromium, using = import_module("tests.chromium"), import_module("tests.workbooks.app.buyer")
    (data := folder / "data").mkdir()
    answers = [Entry(Kind.ANSWER, "set", name, value) for name, value in VALUES.items()]
    Desk(data / STORE_FILE).write(*answers, Entry(Kind.ANSWER, "option", "today", today))
    command = ["orders", files[0], "--sales", files[1], "--suppliers", files[2], "--today", today]
    command += [f"--set={name}={value}" for name, value in VALUES.items()] + ["-o", folder / "orders.csv"]
    seconds = np.zeros((3, ROUNDS))
    with chromium.App(data) as app, chromium.open_chromium() as browser:
        buyer = using.Buyer(browser.new_page(), app)
        for round_number in range(ROUNDS):
            seconds[0, round_number], megabytes = apart(timed_command, *command)
            buyer.go("Files")
            start = time.perf_counter()
            buyer.choose(files)
            buyer.page.wait_for_function("document.querySelector('h1').textContent.includes('to send today')")
            seconds[1, round_number] = time.perf_counter() - start
        header, *lines = _read(folder / "orders.csv")
        shown = buyer.table("Order to")
        wanted = {line[header.index("item")]: float(line[header.index("to_order")]) for line in lines}
        agrees = all(wanted.get(row["Item"]) == using.number(row["Order"]) for row in shown)
        for round_number in range(ROUNDS):
            total, start = buyer.figure("Total").text_content(), time.perf_counter()
            buyer.type_quantity(shown[0]["Item"], str(100_000 + 1000 * round_number))
            buyer.page.wait_for_function("total => document.querySelector('dd').textContent !== total", arg=total)
            seconds[2, round_number] = time.perf_counter() - start
    by_command, by_app, typed = seconds
    work = f"The app, from the files of {len(_read(files[0])) - 1:,} items to orders on the screen, against the command"
    detail = (
        f"{median_time(by_app)} against {median_time(by_command)}, whose memory this is; "
        f"a typed quantity shows its total in {median_time(typed)}"
    )
    return Finding(work, by_app / by_command, 2, False, agrees, detail, megabytes)


def main(items: str, sales: str, suppliers: str, today: str) -> None:
    """The item's code must be the first column of both files."""
    for times in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            files = []
            for path in map(Path, (items, sales)):
                header, *rows = _read(path)
                copies = [[code + f"-{copy}" * bool(copy), *rest] for copy in range(times) for code, *rest in rows]
                files.append(_write(Path(folder, path.name), [header, *copies]))
            found = measure([*files, Path(suppliers)], today, Path(folder))
        print(f"{found.work}\n    {found.ratio:.2f}x the time; answers agree: {found.agrees}\n    {found.detail}")


if __name__ == "__main__":
    main(*sys.argv[1:])
