"""`tradecredit plan` from file to file, against only reading and writing the same cells."""

import csv
import gc
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from python_calamine import CalamineWorkbook

from benchmarks.measure import Finding, apart, median_time, race_commands, timed_command

HEADER = (
    "item", "supplier", "demand", "price", "elasticity", "unit_cost", "order_cost", "holding_rate", "decay_rate",
    "supplier_credit_days", "interest_earned", "interest_charged",
)  # fmt: skip
TERMS = "supplier,from_value,discount,supplier_credit\n" + "".join(
    f"S{n},{1000 + 100 * n},1%,45 days\nS{n},{5000 + 400 * n},3%,60 days\n" for n in range(40)
)
_TARGETS = {".csv": 0.8, ".xlsx": 0.3}
Sheets = dict[str, Any]


def _catalogue(size: int) -> Iterator[Any]:
    """Half have a free price and a third spoil; each has three tiers. A longer one starts with the shorter."""
    u = np.random.default_rng(1).random((size, 8))
    cost = (2 + 78 * u[:, 0]).round(2)
    columns = (
        [f"SKU{n:07d}" for n in range(size)],
        [f"S{n % 40}" for n in range(size)],
        (500 + 20000 * u[:, 1]).round().tolist(),
        (cost * (1.3 + 0.7 * u[:, 2])).round(2).tolist(),
        [round(1.5 + 3 * x, 2) if x < 0.5 else None for x in u[:, 3].tolist()],
        cost.tolist(),
        (20 + 280 * u[:, 4]).round().tolist(),
        (0.1 + 0.25 * u[:, 5]).round(2).tolist(),
        [round(0.05 + x, 2) if x < 0.33 else None for x in u[:, 6].tolist()],
        (15 * (3 * u[:, 7]).round()).tolist(),
        [0.04] * size,
        [0.11] * size,
    )
    yield HEADER
    yield from zip(*columns, strict=True)


def _read(path: Path) -> Sheets:
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8") as file:
            return {"Plan": list(csv.reader(file))}
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def _write(path: Path, sheets: Sheets) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(*sheets.values())
        return
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if cell != "" and cell is not None:
                        (sheet.write_string if type(cell) is str else sheet.write_number)(r, c, cell)


def make_catalogue(path: Path, size: int) -> None:
    _write(path, {"Items": _catalogue(size)})
    path.with_name("terms.csv").write_text(TERMS)


def plan_command(items: Path, output: Path) -> list[object]:
    return ["plan", items, "--terms", items.with_name("terms.csv"), "-o", output]


def _typed(text: str) -> Any:
    return (
        text if not text[:1].isdigit() and text[:1] != "-" or " " in text else float(text) if "." in text else int(text)
    )


def _copy(items: Path, planned: Path, output: Path) -> tuple[float, bool]:
    """Read the input, and write the plan's cells from memory. Returns seconds, and whether the files agree."""
    gc.disable()  # as the command does
    cells = _read(planned)
    typed = {"Plan": [list(map(_typed, row)) for row in cells["Plan"]]} if output.suffix == ".csv" else cells
    start = time.perf_counter()
    _read(items)
    _write(output, typed)
    return time.perf_counter() - start, _read(output) == _to_16_digits(cells)


def _to_16_digits(sheets: Sheets) -> Sheets:
    """As XlsxWriter writes numbers. The report has all 17."""
    return {
        name: [[float(f"{cell:.16G}") if type(cell) is float else cell for cell in row] for row in rows]
        for name, rows in sheets.items()
    }


def against_copying(scale: float, suffix: str) -> Finding:
    size = int(100_000 * scale)
    with tempfile.TemporaryDirectory() as folder:
        items, planned, copied = (Path(folder, name + suffix) for name in ("items", "planned", "copied"))
        apart(make_catalogue, items, size)
        rounds, command = range(3 if suffix == ".csv" else 1), plan_command(items, planned)
        runs = [(*apart(timed_command, *command), *apart(_copy, items, planned, copied)) for _ in rounds]
    ours, megabytes, theirs, agrees = np.array(runs).T
    work = f"plan, {size:,} items, {suffix} to {suffix}, against reading and writing"
    detail = f"{median_time(ours)}; reading and writing {median_time(theirs)}; every cell compared"
    return Finding(work, ours / theirs, _TARGETS[suffix], False, agrees.all(), detail, megabytes.max())


def ten_times_as_many(scale: float) -> Finding:
    size, profits = int(100_000 * scale), []
    with tempfile.TemporaryDirectory() as folder:
        sides = [(Path(folder, f"items{n}.csv"), Path(folder, f"planned{n}.csv")) for n in (1, 10)]
        for (items, _), count in zip(sides, (size, 10 * size), strict=True):
            apart(make_catalogue, items, count)
        (small, _), (large, megabytes) = race_commands(*(plan_command(*side) for side in sides))
        for _, planned in sides:
            with planned.open(newline="") as file:
                profits.append([float(row["profit"]) for row in islice(csv.DictReader(file), size)])
    work, agrees = f"plan, {10 * size:,} items, against {size:,}", np.allclose(profits[0], profits[1], rtol=1e-9)
    detail = f"{median_time(large)} against {median_time(small)}; the profits of the shared items compared"
    return Finding(work, large / small, 12, False, agrees, detail, megabytes, 10**9 / 2**20)
