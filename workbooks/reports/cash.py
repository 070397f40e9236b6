"""Payments by week as a workbook and on the screen, and the sheet of what a cash limit has deferred."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from core.search.engine import Progress
from workbooks.reports.flat import write_flat
from workbooks.reports.input_sheets import left_out, sources_sentence, write_sources
from workbooks.reports.page import ReportPage, width_for
from workbooks.reports.report import Report, as_notes, failure_messages
from workbooks.reports.style import DATE, MONEY, NAVY, new_chart
from workbooks.reports.tables import date_column, result_column, write_table
from workbooks.reports.text_table import printable, table_lines
from workbooks.reports.writer import ReportBook, new_book
from xlfuncs.notices import Audience, worded
from xlfuncs.planning.payments import CashPlan
from xlfuncs.results.cash_limit import DEFERRED, CashLimit
from xlfuncs.results.notes import counted, long_date
from xlfuncs.results.payments import KINDS

BY_WEEK, PAYMENTS, DEFERRED_SHEET = "By week", "Payments", "Deferred"
_KIND_NAMES = ("Orders already sent", "Today's orders", "Orders planned for later")
_COLOURS = (NAVY, "#E08A1E", "#9DB9D9")
_CHART_ROWS = 17


@dataclass
class CashReport(Report):
    plan: CashPlan

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        if suffix != ".xlsx":
            return write_flat(file, suffix, self.plan.payments, progress)
        with new_book(file, progress) as formats:
            _weekly_sheet(formats, self)
            _payments_sheet(formats, self.plan)
            deferred_sheet(formats, self.plan.today.cash)
            write_sources(formats, self.plan.today.inputs)

    def text(self) -> Iterator[str]:
        if len(self.plan.payments):
            yield from (*table_lines(self.plan.payments), "")
        yield from (*table_lines(self.plan.by_week), "", *map(printable, self.remarks))

    def warnings(self) -> list[str]:
        return worded((notice for notice in self.plan.payments.notices if notice.urgent), Audience.TERMINAL)

    def messages(self, written: bool) -> Iterator[str]:
        today, notices = self.plan.today, [notice for notice in self.plan.payments.notices if not notice.urgent]
        yield from as_notes(notices)
        yield from failure_messages(today.results, today.failed, today.inputs.tables["items"].lines)
        if written and today.cash:
            yield from filter(None, [today.cash.paragraph, self.plan.later_orders_warning()])

    @property
    def headline(self) -> str:
        payments, weeks = self.plan.payments, self.plan.by_week
        if not len(payments):
            return f"Nothing is to be paid by {long_date(self.plan.last_day)}."
        heaviest, total = int(weeks["total"].argmax()), weeks["running_total"][-1]
        return (
            f"{counted(len(payments), 'payment')} by {long_date(self.plan.last_day)}, for {total:,.2f}. "
            f"The heaviest week, at {weeks['total'][heaviest]:,.2f}, starts on "
            f"{long_date(dt.date.fromisoformat(weeks['week'][heaviest]))}."
        )

    @property
    def remarks(self) -> list[str]:
        plan, cash = self.plan, self.plan.today.cash
        later = f"After these weeks, {plan.later:,.2f} is still to be paid on open orders and today's orders."
        said = [later] if plan.later else []
        if cash:
            said += [cash.paragraph, plan.later_orders_warning()]
        return list(filter(None, said))

    @property
    def complete(self) -> bool:
        return not len(self.plan.today.failed)


def _weekly_sheet(formats: ReportBook, report: CashReport) -> None:
    weeks, today = report.plan.by_week, report.plan.today
    notices = [*report.plan.payments.notices, *left_out(today.inputs)]
    page = ReportPage(formats, BY_WEEK, (14, *[width_for(weeks["running_total"][-1], 16)] * 5), 6)
    page.sheet.set_portrait()
    page.title(f"Payments to suppliers from {long_date(today.day)}")
    page.say(f"From {sources_sentence(today.inputs)}", "remark")
    page.next()
    for text in report.warnings():
        page.say(text, "alert")
    page.say(report.headline, "lead")
    chart_row = page.row + 1
    for _ in range(_CHART_ROWS + 2):
        page.next()
    numbers = (DATE, *[MONEY] * 5)
    page.cells(("Week from", *_KIND_NAMES, "Total", "Running total"), numbers, "header")
    first = page.row
    for week, *sums in zip(*map(weeks.cells, weeks.shown), strict=True):
        page.cells((dt.date.fromisoformat(week), *sums), numbers, "ruled")
    page.sheet.insert_chart(chart_row, 0, _weekly_chart(formats, first, page.row - 1, sum(page.widths)))
    page.cells(("All weeks", *(round(weeks[name].sum(), 2) for name in (*KINDS, "total")), None), numbers, "total")
    page.next()
    for text in report.remarks:
        page.say(text)
    page.say("Later orders are those that the plan will send if sales come as expected.", "remark")
    page.listing(
        "Notes on the input", worded((notice for notice in notices if not notice.urgent), Audience.TERMINAL), "remark"
    )


def _weekly_chart(formats: ReportBook, first: int, last: int, width: float) -> object:
    across, up = (
        {"name": "Week from", "num_format": "d mmm", "text_axis": True},
        {"name": "To pay", "num_format": "#,##0"},
    )
    chart = new_chart(formats.book, {"type": "column", "subtype": "stacked"}, "Payments by week", across, up)
    for column, colour in enumerate(_COLOURS, 1):
        series = {"categories": [BY_WEEK, first, 0, last, 0], "values": [BY_WEEK, first, column, last, column]}
        chart.add_series(series | {"name": [BY_WEEK, first - 1, column], "fill": {"color": colour}, "gap": 50})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 7 * width, "height": 20 * _CHART_ROWS})
    return chart


def _payments_sheet(formats: ReportBook, plan: CashPlan) -> None:
    headers = {"supplier": "Supplier", "amount": "Amount", "kind": "Kind", "order": "Order"}
    headers |= {"running_total": "Running total", "note": "What for"}
    columns = [date_column(plan.payments, "date", "Pay on", 13)]
    columns += [result_column(plan.payments, name, header) for name, header in headers.items()]
    write_table(formats, formats.book.add_worksheet(PAYMENTS), columns, len(plan.payments))


def deferred_sheet(formats: ReportBook, cash: CashLimit | None) -> None:
    """Write what the limit has changed, if there is a limit and it has changed anything."""
    if cash is None or not cash.remarks:
        return
    headers = ("Supplier", "Item", "Description", "Units deferred", "Units still ordered", "Margin at risk")
    columns = [result_column(cash.deferred, name, header) for name, header in zip(DEFERRED, headers, strict=True)]
    for column, width in zip(columns, (24, 16, 46, 12, 12, 14), strict=True):
        column.width = width
    page = ReportPage(formats, DEFERRED_SHEET, [column.width or 0 for column in columns], len(columns))
    page.title("Deferred to keep within the cash limit")
    page.say(cash.headline(), "lead")
    for advice in cash.discount_advice():
        page.say(advice, "alert")
    page.say(" ".join(cash.sentences()))
    page.next()
    write_table(formats, page.sheet, columns, len(cash.deferred), top=page.row, frozen=0)


def cash_limit_lines(cash: CashLimit | None) -> Iterator[str]:
    """Say the same for a terminal."""
    if cash is not None:
        if len(cash.deferred):
            yield from ("Deferred to keep within the cash limit:", *table_lines(cash.deferred), "")
        yield from (cash.paragraph, "")
