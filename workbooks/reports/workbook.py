"""A command's results as a workbook to hand to a manager."""

from dataclasses import dataclass, field, replace
from typing import BinaryIO

import numpy as np
from numpy import ndarray

from core.search.engine import Progress
from workbooks.reports import answers
from workbooks.reports import summary as blocks
from workbooks.reports.changes import changes_sheet
from workbooks.reports.input_sheets import left_out, write_sources
from workbooks.reports.tables import results_sheet
from workbooks.reports.writer import ReportBook, new_book
from xlfuncs.cells import key_of, objects, text_of
from xlfuncs.functions.plan import REPEATED
from xlfuncs.intake.inputs import Inputs
from xlfuncs.results.table import Results

PLAN, COMPARISON, FIT, BREAKEVEN = "Plan", "Comparison", "Demand fit", "Break-even"
BY_SUPPLIER = answers.BY_SUPPLIER
_TITLES = {
    PLAN: "Pricing and ordering plan",
    COMPARISON: "Supplier offers compared",
    FIT: "Demand curves",
    BREAKEVEN: "Discount or credit",
}
_PLAN_FIRST = (
    "item", "supplier", "status", "price", "quantity", "cycle_days", "order_value", "tier", "unit_cost", "profit",
    "cost", "gain", "note",
)  # fmt: skip


@dataclass
class Report:
    """The first of `results` is the command's own; a flat file holds that one alone."""

    results: dict[str, Results]
    inputs: Inputs
    lines: ndarray | None = None  # the row of the items file that each planned item came from
    caps: dict[str, float] = field(default_factory=dict)

    @property
    def main(self) -> Results:
        return next(iter(self.results.values()))

    @property
    def notices(self) -> list[str]:
        return list(dict.fromkeys(notice for results in self.results.values() for notice in results.notices))


def _attention(results: Results, lines: ndarray | None) -> Results:
    """The rows that are not plainly fine: those with no plan first, then losses."""
    status = results["status"]
    repeated = np.array([REPEATED in note for note in results["note"].tolist()], bool)
    rows = np.flatnonzero((status != "ok") | repeated)
    rows = rows[np.lexsort((status[rows] != "loss", ~results.failed[rows]))]
    sources = {name: results[name][rows] for name in ("item", "status", "profit", "note")}
    sources["row"] = np.full(len(rows), np.nan) if lines is None else lines[rows].astype(float)
    if not len(rows):
        sources = {name: objects([None]) for name in sources} | {"note": objects(["No item needs attention."])}
    return Results(dict(sources), (), results.failed[rows] if len(rows) else np.zeros(1, bool), labels={"item", "row"})


def _described(results: Results, inputs: Inputs) -> Results:
    """With each item's name in words, from the first table that has one."""
    tables = [table.as_read for table in inputs.tables.values() if table.role in ("items", "sales")]
    table = next((table for table in tables if table.description_column is not None), None)
    if results.description or table is None or table.description_column is None:
        return results
    codes, places = table.item_keys
    cells, rows = table.columns[table.description_column], np.unique(places, return_index=True)[1]
    words = {key_of(code): text_of(cells[row]) for code, row in zip(codes, rows.tolist(), strict=True)}
    results = replace(results, sources=dict(results.sources), labels=set(results.labels), description="description")
    results.add("description", objects([words.get(key_of(code)) for code in results["item"].tolist()]), label=True)
    return results


def _answers(formats: ReportBook, report: Report) -> None:
    """The sheets for people, with the command's own first."""
    results, described = report.results, lambda name: _described(report.results[name], report.inputs)
    if PLAN in results:
        saving = answers.joint_saving(results[BY_SUPPLIER]) if BY_SUPPLIER in results else ""
        changes_sheet(formats, described(PLAN), len(report.notices), saving)
    elif FIT in results:
        answers.demand_sheet(formats, described(FIT))
    if BY_SUPPLIER in results:
        answers.supplier_sheet(formats, replace(results[BY_SUPPLIER], inputs=report.inputs))
    if COMPARISON in results:
        answers.best_offers_sheet(formats, described(COMPARISON))
    if BREAKEVEN in results:
        answers.ask_for_sheet(formats, described(BREAKEVEN))


def _summary(formats: ReportBook, report: Report) -> None:
    results, own = report.results, next(iter(report.results))
    files = "; ".join(dict.fromkeys(table.name for table in report.inputs.tables.values()))
    summary = blocks.Summary(formats, _TITLES[own], f"From {files}. {blocks.ROUNDED}")
    if PLAN in results:
        blocks.plan_summary(summary, _described(results[PLAN], report.inputs), report.caps)
    if COMPARISON in results:
        blocks.compare_summary(summary, results[COMPARISON])
    if FIT in results:
        blocks.fit_summary(summary, _described(results[FIT], report.inputs), chart=own == FIT)
    if BREAKEVEN in results:
        blocks.breakeven_summary(summary, results[BREAKEVEN])
    summary.notices(report.notices)


def _full_tables(formats: ReportBook, report: Report) -> None:
    """Scripts read these by their names and headers, so neither changes."""
    for name, results in report.results.items():
        if name != BY_SUPPLIER:
            results_sheet(formats, name, results, _PLAN_FIRST if name == PLAN else results.shown)
        if name == PLAN:
            attention = _attention(results, report.lines)
            results_sheet(formats, "Attention", attention, ("item", "row", "status", "profit", "note"))


def write_workbook(file: BinaryIO, report: Report, progress: Progress | None = None) -> None:
    report.main.notices = [*report.main.notices, *left_out(report.inputs)]
    with new_book(file, progress) as formats:
        _answers(formats, report)
        _summary(formats, report)
        _full_tables(formats, report)
        write_sources(formats, report.inputs)
