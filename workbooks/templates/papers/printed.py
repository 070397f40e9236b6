"""A paper's tables, printed beside computed."""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from workbooks.reports.style import Formats, heading
from workbooks.templates.inputs import Input
from workbooks.templates.page import LINE, Page, call, cell
from xlfuncs.cells import Cell

_WIDTH, _REASON_COLUMNS = 10, 6
Row = Mapping[str, Cell]


class Solver:
    """Writes each call once, on Workings, for the Paper sheet to refer to."""

    def __init__(self, work: Page) -> None:
        self.work = work
        self.first_rows: dict[str, int] = {}
        work.section("The calls behind the Paper sheet")

    def _first_row(self, formula: str, height: int) -> int:
        if formula not in self.first_rows:
            self.first_rows[formula] = self.work.row
            self.work.spill(self.work.row, 0, formula)
            self.work.row += height
        return self.first_rows[formula]

    def results(self, function: str, names: Iterable[str], arguments: dict[str, str]) -> list[str]:
        names = list(names)
        row = self._first_row(call(function, **arguments, output=f'"{",".join(names)}"'), 1)
        return [self.work.area(row, column) for column in range(len(names))]

    def table(self, function: str, arguments: dict[str, str], height: int, width: int) -> str:
        row = self._first_row(call(function, **arguments), height)
        return self.work.area(row, 0, row + height - 1, width - 1)


@dataclass
class PrintedTable:
    """A paper's table. A row has a `source`, the `keys`, a value for each of `tolerances`, perhaps a `reason`.

    `computed` gets the address of each input and key, and gives a row's formulas: one for each of
    `tolerances`, then one for each of `extra`.
    """

    title: str
    keys: Sequence[str]
    tolerances: dict[str, float]
    rows: Sequence[Row]
    computed: Callable[[Solver, dict[str, str]], list[str]]
    extra: Sequence[str] = ()
    remark: str = ""


def printed_rows(name: str, reasons: dict[str, str]) -> list[Row]:
    """Read the figures of a paper's tables from the file beside this one."""
    with (Path(__file__).parent / f"{name}_printed.csv").open(newline="") as file:
        return [
            {"source": row.pop("source"), "reason": " ".join(reasons[error] for error in row.pop("errors").split())}
            | {key: float(text) for key, text in row.items() if text}
            for row in csv.DictReader(file)
        ]


def _number(name: str) -> str:
    return (
        "0" if name in ("case", "reaches_tier") else "#,##0.00" if name in ("quantity", "relevant_cost") else "0.0000"
    )


def _table(page: Page, solver: Solver, table: PrintedTable, base: dict[str, str]) -> str:
    """Write one printed table beside its computed values. Return the reference of the check cells."""
    page.section(table.title)
    if table.remark:
        page.paragraph(table.remark, 12)
    names, printed = list(table.tolerances), 1 + len(table.keys)
    computed, check = printed + len(names), printed + 2 * len(names) + len(table.extra)
    limits = page.line(["Tolerance", *[None] * len(table.keys), *table.tolerances.values()], "remark")
    labels = [f"{side}\n{name.replace('_', ' ')}" for side in ("Printed", "Computed") for name in names]
    head = page.header(["Source", *map(heading, table.keys), *labels, *map(heading, table.extra), "Check"])
    page.sheet.set_row(head, 3 * LINE + 2)
    if any(entry.get("reason") for entry in table.rows):
        page.block(head, check + 1, head, check + _REASON_COLUMNS, "Where the paper is wrong", "header")
    for entry in table.rows:
        row, reason = page.row, entry.get("reason", "")
        page.line([entry["source"], *map(entry.get, table.keys), *map(entry.get, names)], "top", "right")
        keys = {key: page.area(row, column) for column, key in enumerate(table.keys, 1)}
        keys |= {f"computed_{name}": cell(row, column) for column, name in enumerate([*names, *table.extra], computed)}
        formulas = table.computed(solver, base | keys)
        for offset, name in enumerate([*names, *table.extra]):
            page.put(row, computed + offset, f"={formulas[offset]}", "top", "right", number=_number(name))
        pairs = [
            (cell(row, printed + i), cell(row, computed + i), cell(limits, printed + i, "r")) for i in range(len(names))
        ]
        close = ",".join(f'IF({was}="",TRUE,ABS({was}-N({now}))<={limit})' for was, now, limit in pairs)
        agrees = f"AND(COUNT({pairs[0][0]}:{pairs[-1][0]})>0,{close})"
        verdict = f'=IF({agrees}=({cell(row, check + 1)}=""),IF({cell(row, check + 1)}="","agrees","differs"),"CHECK")'
        page.put(row, check, verdict, "top", "indent")
        page.sheet.merge_range(row, check + 1, row, check + _REASON_COLUMNS, reason, page.formats("wrap"))
        page.sheet.set_row(row, LINE * (len(reason) // int(_WIDTH * _REASON_COLUMNS * 1.1) + 1))
    page.colour_by_word(head + 1, check, page.row - 1, {"agrees": "good", "differs": "wary", "CHECK": "bad"})
    return page.area(head + 1, check, page.row - 1)


def printed_page(formats: Formats) -> Page:
    return Page(formats, "Paper", [_WIDTH] * 33, one_page=False)


def fill_printed(
    page: Page,
    work: Page,
    inputs: Sequence[Input],
    schedule: Sequence[tuple[float, float]],
    tables: Sequence[PrintedTable],
) -> str:
    """Write the Paper sheet. Return the condition that every row agrees, or has a reason not to."""
    solver = Solver(work)
    page.title("The paper's tables", "Live formulas on the paper's own example. They do not follow the Inputs sheet.")
    page.section("The paper's example")
    page.header([heading(entry.name) for entry in inputs])
    row = page.line(entry.value for entry in inputs)
    base = {entry.name: page.area(row, column) for column, entry in enumerate(inputs)}
    if schedule:
        page.row += 1
        first = page.header(["Tier from", "Gives"]) + 1
        for tier in schedule:
            page.line(tier)
        base["schedule"] = page.area(first, 0, page.row - 1, 1)
    checks = [_table(page, solver, table, base) for table in tables]
    counts = (f'COUNTIF({area},"agrees")+COUNTIF({area},"differs")=ROWS({area})' for area in checks)
    return f"AND({','.join(counts)})"
