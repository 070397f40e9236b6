"""Calls as the Office add-in makes them, against the same calls in Python. Each is timed in two ways.

Through the server, the time is that of a client which encodes the batch, posts it over HTTPS and decodes the reply.
In Chromium it runs from Excel's message until office.js hands back the last result. That adds our script, the second
reading of ranges with zeros, office.js with its fixed wait of 50 ms, and the work of the stand-in for Excel.
"""

import http.client
import ssl
import tempfile
from collections.abc import Callable
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import orjson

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


class Work(NamedTuple):
    title: str
    function: str
    sheet: list[list]
    calls: list[list[tuple[int, int, int, int]]]  # each argument's top, left, height and width on the sheet

    def arguments(self) -> list[list]:
        return [
            [[row[left : left + width] for row in self.sheet[top : top + height]] for top, left, height, width in call]
            for call in self.calls
        ]


def many_calls(scale: float) -> Work:
    """CREDIT_APR is the quickest function, so it shows the add-in's own cost most."""
    rows = [[0.01 + row % 30 / 1000, 10, 30 + row % 90] for row in range(int(1000 * scale))]
    calls = [[(row, column, 1, 1) for column in range(3)] for row in range(len(rows))]
    return Work(f"{len(rows):,} one-cell calls in one batch", "CREDIT_APR", rows, calls)


def one_large_call(scale: float) -> Work:
    """Half of the items have a price to choose. The other half's blanks reach office.js as zeros."""
    size, random = int(20_000 * scale), np.random.default_rng(1)
    items: list[list] = [["item", "demand", "unit_cost", "price", "order_cost", "holding_rate", "elasticity"]]
    for row in range(size):
        demand, cost, order_cost = (round(random.uniform(*ends), 2) for ends in ((500, 20000), (2, 80), (20, 300)))
        items.append([f"SKU-{row}", demand, cost, round(1.6 * cost, 2), order_cost, 0.25, 2.5 if row % 2 else None])
    return Work(f"PLAN_OPT on {size:,} items", "PLAN_OPT", items, [[(0, 0, len(items), len(items[0]))]])


def measure(make_work: Callable[[float], Work], in_chromium: bool, scale: float) -> Finding:
    rig, work, made = import_module("tests.office_js"), make_work(scale), certificate.create()
    if in_chromium and (missing := rig.missing()):
        raise SystemExit(f"This measurement needs {missing}.")
    arguments = work.arguments()

    def in_python() -> list:
        return [FUNCTIONS[work.function].call(cells) for cells in arguments]

    with tempfile.TemporaryDirectory() as folder:
        (pem_file := Path(folder, "localhost.pem")).write_bytes(made.as_pem())
        with rig.Server(pem_file) as server:
            if in_chromium:
                with rig.chromium(Path(folder), made) as browser:
                    sides = _race_in_chromium(rig.Excel(browser.new_context(), server.port), work, in_python)
            else:
                calls = [{"name": work.function, "args": cells} for cells in arguments]
                trust = ssl.create_default_context(cafile=pem_file)
                sides = race(lambda: _post(calls, server.port, rig.TOKEN, trust), in_python, rounds=3 * ROUNDS)
    (ours, results), (theirs, expected) = sides
    shown = [[["" if cell is None else cell for cell in row] for row in as_rows(cells)] for cells in expected]
    agrees = results == shown and not any(str(rows[0][0]).startswith("#") for rows in shown)
    title = f"{work.title}, {'through office.js in Chromium' if in_chromium else 'through the server'}, against Python"
    detail = f"{median_time(ours)}; Python {median_time(theirs)}; every cell compared"
    return Finding(title, ours / theirs, 3, False, agrees, detail, peak_megabytes())


def _post(calls: list[dict], port: int, token: str, trust: ssl.SSLContext) -> list:
    with closing(http.client.HTTPSConnection("127.0.0.1", port, context=trust)) as connection:
        connection.request("POST", "/api/call", orjson.dumps({"calls": calls}), {"X-Tradecredit-Token": token})
        return orjson.loads(connection.getresponse().read())["results"]


def _race_in_chromium(excel: Any, work: Work, in_python: Callable[[], list]) -> list[tuple[np.ndarray, Any]]:
    excel.add_sheet("Cells", work.sheet)
    calls = [(work.function, [{"range": ["Cells", *place]} for place in call]) for call in work.calls]
    seconds = []

    def through_office() -> list[int]:
        prepared = excel.prepare(calls)
        seconds.append(excel.run(_TIMED, prepared))
        return [call["id"] for call in prepared]

    (_, ids), theirs = race(through_office, in_python, rounds=ROUNDS)
    return [(np.array(seconds), excel.results(ids)), theirs]
