"""Calls as the Office add-in makes them, against the same calls in Python.

The time runs from Excel's message to office.js until office.js hands back the last result, in Chromium. So it holds
our script, the second reading of ranges with zeros, HTTPS and JSON, and also the work of the stand-in for Excel.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Finding, median_time, peak_megabytes, race
from workbooks.app.office import certificate
from xlfuncs.cells import as_rows
from xlfuncs.functions.declare import FUNCTIONS

ROUNDS = 5
_TIMED = """async (calls) => {
    const messages = excel.messages(calls);
    await new Promise((resolve) => setTimeout(resolve, 1000)); // office.js rests after it has sent results
    const start = performance.now();
    excel.send(messages);
    while (!calls.every(({ id }) => id in excel.results)) await new Promise((resolve) => setTimeout(resolve, 4));
    return (performance.now() - start) / 1000;
}"""


@contextmanager
def _excel() -> Iterator[Any]:
    rig = import_module("tests.office_js")
    if missing := rig.missing():
        raise SystemExit(f"This measurement needs {missing}.")
    made = certificate.create()
    with tempfile.TemporaryDirectory() as folder:
        (pem_file := Path(folder, "localhost.pem")).write_bytes(made.as_pem())
        with rig.Server(pem_file) as server, rig.chromium(Path(folder), made) as browser:
            yield rig.Excel(browser.new_context(), server.port)


def _against_python(work: str, name: str, calls: list[list], place: Callable[[Any], list[list]]) -> Finding:
    """`place` puts the same cells in the workbook, and returns each call's arguments as ranges."""
    with _excel() as excel:
        ranges, seconds = place(excel), []

        def through_office() -> list:
            prepared = excel.prepare([(name, arguments) for arguments in ranges])
            seconds.append(excel.run(_TIMED, prepared))
            return [call["id"] for call in prepared]

        sides = through_office, lambda: [FUNCTIONS[name].call(arguments) for arguments in calls]
        (_, ids), (in_python, expected) = race(*sides, rounds=ROUNDS)
        shown = [[["" if cell is None else cell for cell in row] for row in as_rows(cells)] for cells in expected]
        agrees = excel.results(ids) == shown and not any(str(rows[0][0]).startswith("#") for rows in shown)
        requests = len(excel.batches) / ROUNDS
    detail = f"{median_time(seconds)} in {requests:g} request; Python {median_time(in_python)}; every cell compared"
    return Finding(work, np.array(seconds) / in_python, 3, False, agrees, detail, peak_megabytes())


def many_calls(scale: float) -> Finding:
    """CREDIT_APR is the quickest function, so it shows the add-in's own cost most."""
    rows = [[0.01 + row % 30 / 1000, 10, 30 + row % 90] for row in range(int(1000 * scale))]

    def place(excel: Any) -> list[list]:
        excel.add_sheet("Terms", rows)
        return [[{"range": ["Terms", row, column, 1, 1]} for column in range(3)] for row in range(len(rows))]

    calls = [[[[cell]] for cell in row] for row in rows]
    return _against_python(f"Office add-in, {len(rows):,} one-cell calls, against Python", "CREDIT_APR", calls, place)


def one_large_call(scale: float) -> Finding:
    """Half of the items have a price to choose. The other half's blanks arrive as zeros, and are read again."""
    size, random = int(20_000 * scale), np.random.default_rng(1)
    items: list[list] = [["item", "demand", "unit_cost", "price", "order_cost", "holding_rate", "elasticity"]]
    for row in range(size):
        demand, cost, order_cost = (round(random.uniform(*ends), 2) for ends in ((500, 20000), (2, 80), (20, 300)))
        items.append([f"SKU-{row}", demand, cost, round(1.6 * cost, 2), order_cost, 0.25, 2.5 if row % 2 else None])
    work = f"Office add-in, PLAN_OPT on {size:,} items, against Python"
    return _against_python(work, "PLAN_OPT", [[items]], lambda excel: [[excel.add_sheet("Items", items)]])
