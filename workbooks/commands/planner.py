"""`tradecredit planner`: a planner filled from the user's own files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from core.search.engine import Progress
from workbooks.files.package import Package
from workbooks.files.xlsx import XlsxBook
from workbooks.reading import Tables
from workbooks.recalc.findings import Findings
from workbooks.reports.report import Report, as_notes, first_few
from workbooks.request import Request
from workbooks.templates import calculated
from workbooks.templates.office_form import in_office_form
from workbooks.templates.planner import build_planner
from workbooks.templates.planner.contents import Contents
from workbooks.templates.planner.input_sheets import ITEMS, SOURCES, WIDTH
from workbooks.templates.planner.summary import MESSAGE_ROW, NO_PLAN, SEE_NOTICES
from workbooks.templates.planner.weekly_sales import SUMMED, can_be_summed, weekly_sums
from xlfuncs.cells import coded
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.reader import read_items
from xlfuncs.notices import Fix, Notice, QuestionKind, Refusal, code_of

WHICH_MARK = QuestionKind("decimal_mark", "{table} has {number:quoted}, and does not show which its decimal mark is.")
_UNCLEAR = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")


def _check_size(inputs: Inputs, contents: Contents) -> None:
    for source in SOURCES:
        if table := inputs.tables.get(source.role):
            rows, columns = source.rows(contents).size, len(source.rows(contents).headers)
            if rows > source.room or columns > WIDTH:
                raise ValueError(
                    f"{table.name} has {rows:,} rows and {columns:,} columns, and a planner holds {source.room:,} and "
                    f"{WIDTH}. Use tradecredit plan or tradecredit orders, which take far more."
                )


def _check_decimal_marks(inputs: Inputs) -> None:
    """Ask about a number such as 1.250. In a sheet it would be read in the English way, with no question."""
    for table in (table.as_read for table in inputs.tables.values()):
        if table.settled_style.point is None:
            numeric = (table.columns[i] for i, heading in table.known.values() if heading.field.kind is not Kind.TEXT)
            texts = (cell for cells in numeric for cell in coded(cells)[0] if isinstance(cell, str))
            if found := next(filter(_UNCLEAR.fullmatch, texts), None):
                raise Refusal([WHICH_MARK(table, number=found, fixes=[Fix("decimal", "."), Fix("decimal", ",")])])


@dataclass
class PlannerReport(Report):
    package: Package
    findings: Findings
    notices: Sequence[Notice]
    for_office: bool
    formats = (".xlsx",)

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        workbook = self.package.packed()
        file.write(in_office_form(workbook) if self.for_office else workbook)

    def messages(self, written: bool) -> Iterator[str]:
        """Quote the planner's own words, and add what `recalc` found only where those do not tell of it."""
        book, findings = XlsxBook(self.package), self.findings
        summary, orders = (book.grid(sheet, sheet).head() for sheet in ("Summary", "Orders"))
        _, headers, *rows = book.grid("Plan", "Plan").head(ITEMS.room + 2)
        item, status, why = map(headers.index, ("Item", "Status", "Why"))
        yield from first_few(as_notes(self.notices))
        failed = [row for row in rows if row[status] in NO_PLAN]
        yield from first_few([f"{row[item] or 'no name'}: {row[status]}: {row[why]}" for row in failed])
        found = (*findings.failures, *findings.warnings)
        yield from first_few([text for text in found if code_of(text) not in ("Summary", "Plan", "Orders")])
        yield from (line.strip() for line in str(summary[MESSAGE_ROW][0]).splitlines() if line != SEE_NOTICES)
        if "Orders" in map(code_of, findings.warnings):
            yield f"Orders: {orders[0][0]}"

    @property
    def complete(self) -> bool:
        return not self.findings.failures


def planner(tables: Tables, request: Request) -> PlannerReport:
    inputs = tables.inputs
    notices, summed = read_items(inputs).notices, {}
    if inputs.sold and can_be_summed(inputs.sold, (sales := inputs.tables["sales"]).size):
        summed["sales"] = weekly_sums(inputs.sold)
        notices = [*notices, SUMMED(sales, count=sales.size)]
    copied = {role: table for role, table in inputs.tables.items() if role not in summed}
    contents = Contents.of(copied, inputs.settings)
    contents.tables.update(summed)
    _check_size(inputs, contents)
    _check_decimal_marks(inputs)
    request.announce("calculating the planner", sum(table.size for table in inputs.tables.values()))
    package, findings = calculated("planner", lambda formats: build_planner(formats, contents))
    return PlannerReport(package, findings, notices, bool(request.options.get("office")))
