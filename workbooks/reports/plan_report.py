"""The report of plan, compare, breakeven and fit, and the workbook that it is written as."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import BinaryIO

import numpy as np
from numpy import ndarray

from core.search.engine import Progress
from workbooks.reports import answers, negotiation
from workbooks.reports import summary as blocks
from workbooks.reports.changes import changes_sheet, rounding_advice, without_unasked_prices
from workbooks.reports.flat import write_flat
from workbooks.reports.input_sheets import left_out, write_sources
from workbooks.reports.negotiation import is_by_supplier
from workbooks.reports.report import Report, failure_messages, first_few
from workbooks.reports.tables import results_sheet
from workbooks.reports.text_table import table_lines, with_price_changes
from workbooks.reports.writer import ReportBook, new_book
from xlfuncs.cells import key_of, objects, text_of
from xlfuncs.intake.inputs import Inputs
from xlfuncs.notices import Audience, Notice, worded
from xlfuncs.results.notes import counted
from xlfuncs.results.table import ColumnSource, Results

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
class PlanReport(Report):
    """Results by the name of their sheet. The first is the command's own, and a flat file holds that alone."""

    results: dict[str, Results]
    inputs: Inputs
    lines: ndarray | None = None  # the row of the items file that each planned item came from
    caps: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, results in self.results.items():
            if results.blank is not None:
                kept = np.flatnonzero(~results.blank)
                self.results[name] = results.take(kept)
                if name == PLAN and self.lines is not None:
                    self.lines = self.lines[kept]

    @property
    def main(self) -> Results:
        return next(iter(self.results.values()))

    @property
    def notices(self) -> list[str]:
        return worded((notice for results in self.results.values() for notice in results.notices), Audience.TERMINAL)

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        if suffix == ".xlsx":
            _write_workbook(file, self, progress)
        else:
            write_flat(file, suffix, self.main, progress)

    def text(self) -> Iterator[str]:
        for index, (name, table) in enumerate(self.results.items()):
            yield from [""] * bool(index)
            yield from table_lines(with_price_changes(table) if name == PLAN else table)

    def messages(self, written: bool) -> Iterator[str]:
        if PLAN in self.results and not written:
            yield from first_few(
                [f"note: {advice}" for advice in rounding_advice(without_unasked_prices(self.main, self.inputs))]
            )
        yield from (f"note: {notice}" for notice in self.notices)
        failed = np.flatnonzero(self.main.failed)
        if self.main is self.results.get(FIT):  # an item with a demand but no curve is not worth a line
            failed = failed[np.isnan(self.main["demand"][failed])]
        if is_by_supplier(self.main):
            yield from first_few(negotiation.failures(self.main))
        else:
            yield from failure_messages(self.main, failed, self.lines)

    @property
    def headline(self) -> str:
        if is_by_supplier(self.main):
            return negotiation.headline(self.main)
        noun = "row" if self.main is self.results.get(COMPARISON) else "item"
        counts = Counter(self.main["status"].tolist()).most_common()
        return f"{counted(len(self.main), noun)}: {', '.join(f'{count:,} {status}' for status, count in counts)}."

    @property
    def complete(self) -> bool:
        return not self.main.failed.any()


@dataclass
class PlanInParts(PlanReport):
    """A long plan that is solved part by part as it is written, once, to a flat file. It needs little memory."""

    parts: Iterable[Results] = ()
    formats = (".csv", ".json")

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        kept: list[tuple[ndarray, ...]] = []  # of each part, only what the messages need
        notices: list[Notice] = []

        def records() -> Iterator[Results]:
            for part in self.parts:
                part = part if part.blank is None else part.take(np.flatnonzero(~part.blank))
                yield part
                notices[:] = part.notices
                kept.append((part["item"], part["status"], np.where(part.failed, part["note"], ""), part.failed))

        write_flat(file, suffix, records(), None)
        item, status, note, failed = map(np.concatenate, zip(*kept, strict=True))
        columns: dict[str, ColumnSource] = {"item": item, "status": status, "note": note}
        self.results = {PLAN: Results(columns, (), failed, notices=notices)}


def _attention(results: Results, lines: ndarray | None) -> Results:
    """List the rows that need a look: those with no plan first, then losses."""
    status, counts = results["status"], Counter(codes := results["item"].tolist())
    repeated = np.array([bool(code) and counts[code] > 1 for code in codes], bool)
    rows = np.flatnonzero((status != "ok") | repeated)
    rows = rows[np.lexsort((status[rows] != "loss", ~results.failed[rows]))]
    sources = {name: results[name][rows] for name in ("item", "status", "profit", "note")}
    sources["row"] = np.full(len(rows), np.nan) if lines is None else lines[rows].astype(float)
    if not len(rows):
        sources = {name: objects([None]) for name in sources} | {"note": objects(["No item needs attention."])}
    return Results(dict(sources), (), results.failed[rows] if len(rows) else np.zeros(1, bool), labels={"item", "row"})


def _described(results: Results, inputs: Inputs) -> Results:
    """Add each item's description, from the first table that has one."""
    tables = [table.as_read for table in inputs.tables.values() if table.kind.is_main or table.kind.is_history]
    table = next((table for table in tables if table.description_column is not None), None)
    if results.description or table is None or table.description_column is None:
        return results
    codes, places = table.item_keys
    cells, rows = table.columns[table.description_column], np.unique(places, return_index=True)[1]
    words = {key_of(code): text_of(cells[row]) for code, row in zip(codes, rows.tolist(), strict=True)}
    results = replace(results, sources=dict(results.sources), labels=set(results.labels), description="description")
    results.add("description", objects([words.get(key_of(code)) for code in results["item"].tolist()]), label=True)
    return results


def _answers(formats: ReportBook, report: PlanReport) -> None:
    """Write the answer sheets, with the command's own first."""
    results, described = report.results, lambda name: _described(report.results[name], report.inputs)
    if PLAN in results:
        changes_sheet(formats, without_unasked_prices(described(PLAN), report.inputs), len(report.notices))
    elif FIT in results:
        answers.demand_sheet(formats, described(FIT))
    if BY_SUPPLIER in results:
        answers.supplier_sheet(formats, replace(results[BY_SUPPLIER], inputs=report.inputs))
    if COMPARISON in results and is_by_supplier(results[COMPARISON]):
        negotiation.offers_sheet(formats, results[COMPARISON])
    elif COMPARISON in results:
        answers.best_offers_sheet(formats, described(COMPARISON))
    if BREAKEVEN in results and is_by_supplier(results[BREAKEVEN]):
        negotiation.asks_sheet(formats, results[BREAKEVEN])
    elif BREAKEVEN in results:
        answers.ask_for_sheet(formats, described(BREAKEVEN))


def _summary(formats: ReportBook, report: PlanReport) -> None:
    results, own = report.results, next(iter(report.results))
    files = "; ".join(dict.fromkeys(table.name for table in report.inputs.tables.values()))
    summary = blocks.Summary(formats, _TITLES[own], f"From {files}. {blocks.ROUNDED}")
    if PLAN in results:
        plan = without_unasked_prices(_described(results[PLAN], report.inputs), report.inputs)
        blocks.plan_summary(summary, plan, report.caps)
    if COMPARISON in results:
        write = negotiation.gains_summary if is_by_supplier(results[COMPARISON]) else blocks.compare_summary
        write(summary, results[COMPARISON])
    if FIT in results:
        blocks.fit_summary(summary, _described(results[FIT], report.inputs), chart=own == FIT)
    if BREAKEVEN in results:
        write = negotiation.gains_summary if is_by_supplier(results[BREAKEVEN]) else blocks.breakeven_summary
        write(summary, results[BREAKEVEN])
    summary.notices(report.notices)


def _full_tables(formats: ReportBook, report: PlanReport) -> None:
    """Write every result column. Scripts read these sheets by name and header, so neither may change."""
    for name, results in report.results.items():
        if name != BY_SUPPLIER:
            results_sheet(formats, name, results, _PLAN_FIRST if name == PLAN else results.shown)
        if name == PLAN:
            attention = _attention(results, report.lines)
            results_sheet(formats, "Attention", attention, ("item", "row", "status", "profit", "note"))


def _write_workbook(file: BinaryIO, report: PlanReport, progress: Progress) -> None:
    report.main.notices = [*report.main.notices, *left_out(report.inputs)]
    with new_book(file, progress) as formats:
        _answers(formats, report)
        _summary(formats, report)
        _full_tables(formats, report)
        write_sources(formats, report.inputs)
