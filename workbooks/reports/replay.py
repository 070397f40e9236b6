"""A replay as a workbook that opens with the answer, as a table of the rules, and on the screen."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from core.search.engine import Progress
from workbooks.reports.flat import write_flat
from workbooks.reports.input_sheets import sources_sentence, write_sources
from workbooks.reports.page import ReportPage
from workbooks.reports.report import Report, as_notes
from workbooks.reports.rows_xml import LINE
from workbooks.reports.style import BLUE, COUNT, DATE, GREY, NAVY, ORANGE, heading, new_chart
from workbooks.reports.tables import lines_needed, results_sheet
from workbooks.reports.text_table import printable, table_lines
from workbooks.reports.writer import ReportBook, new_book
from xlfuncs.intake.inputs import Inputs
from xlfuncs.notices import Audience, worded
from xlfuncs.results.notes import long_date
from xlfuncs.results.replay import CAUTION, OURS, Replay

ANSWER, BY_WEEK, BY_ITEM = "Replay", "By week", "By item"
LISTED = 10  # items that gained most, and as many that lost most
_SHARE = "0.0%"
_WIDTHS = (26, *[12] * 10)
_CHART_ROWS = 16
_COLOURS = (BLUE, ORANGE, "#2E8B57", "#8E44AD", "#B03A2E", "#17A2B8", "#B7950B", NAVY, "#D63384")
_CHARTS = (("Stock on hand", "Value at cost"), ("Sales lost so far", "Value at selling price"))


@dataclass
class ReplayReport(Report):
    replay: Replay
    inputs: Inputs

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        """Write a workbook, or a row for each rule."""
        if suffix != ".xlsx":
            return write_flat(file, suffix, self.replay.by_rule, progress)
        with new_book(file, progress) as formats:
            _answer_sheet(formats, self.replay, self.inputs)
            _weeks_sheet(formats, self.replay)
            results_sheet(formats, BY_ITEM, self.replay.by_item, self.replay.by_item.shown)
            write_sources(formats, self.inputs)

    def text(self) -> Iterator[str]:
        yield from table_lines(self.replay.by_rule)
        yield ""
        yield from map(printable, (*self.replay.remarks, CAUTION))

    def messages(self, written: bool) -> list[str]:
        return as_notes(self.replay.notices)

    @property
    def headline(self) -> str:
        return self.replay.answer


def _answer_sheet(formats: ReportBook, replay: Replay, inputs: Inputs) -> None:
    page = ReportPage(formats, ANSWER, _WIDTHS, len(_WIDTHS))
    page.put(0, replay.answer, "answer", last=len(_WIDTHS) - 1)
    page.lines = lines_needed(replay.answer, 0.7 * sum(_WIDTHS))  # its letters are large
    page.next(20)
    for remark in replay.remarks:
        page.say(remark)
    span = f"{long_date(replay.first_day)} to {long_date(replay.last_day)}"
    page.say(f"A replay of {span}, from {sources_sentence(inputs)}", "remark")
    page.next()
    for place in range(len(_CHARTS)):
        chart = _chart(formats, replay, place)
        page.sheet.insert_chart(page.row, 0, chart, {"x_offset": 540 * place, "description": _CHARTS[place][0]})
    for _ in range(_CHART_ROWS):
        page.next()

    page.section("What each rule would have cost")
    rules, numbers = replay.by_rule, ("", _SHARE, *[COUNT] * 9)
    page.cells(list(map(heading, rules.shown)), numbers, "header")
    for cells in zip(*map(rules.cells, rules.shown), strict=True):
        page.cells(cells, numbers, "ruled", *["strong"] * (cells[0] == OURS))
    page.say("Cost is lost margin + holding + ordering − discounts + interest. The fill rate is by value.", "remark")

    page.sheet.set_h_pagebreaks([page.row])
    gain = replay.by_item["gain"]
    _items(page, replay, f"Items that gained most, against {replay.rival}", np.flatnonzero(gain >= 0.5)[:LISTED])
    _items(page, replay, "Items that lost most", np.flatnonzero(gain <= -0.5)[::-1][:LISTED])
    page.listing("How far to trust it", (CAUTION, *worded(replay.notices, Audience.TERMINAL)), "remark")


def _items(page: ReportPage, replay: Replay, title: str, rows: np.ndarray) -> None:
    if not len(rows):
        return
    items = replay.by_item.take(rows)
    shown = {"gain": COUNT, "units_wanted": COUNT, "our_fill_rate": _SHARE, "their_fill_rate": _SHARE}
    shown |= {"our_stock_value": COUNT, "their_stock_value": COUNT}

    def line(cells: list[Any], style: str) -> None:
        page.put(0, cells[0], style, "left")
        page.put(1, cells[1], style, "indent", last=4)
        for column, (cell, number) in enumerate(zip(cells[2:], shown.values(), strict=True), 5):
            page.put(column, cell, style, "right", number=number)
        page.next(LINE + 1)

    page.section(title)
    line(list(map(heading, ("item", "description", *shown))), "header")
    for cells in zip(*map(items.cells, ("item", "description", *shown)), strict=True):
        line(list(cells), "ruled")


def _weeks_sheet(formats: ReportBook, replay: Replay) -> None:
    """Write each week's figures: a group of columns for each chart and one for the fill rate, each with every rule."""
    accounts = replay.accounts
    groups = (
        ("Stock", COUNT, [account.weekly_stock_value for account in accounts.values()]),
        ("Lost so far", COUNT, [account.weekly_lost_sales.cumsum() for account in accounts.values()]),
        ("Fill rate", _SHARE, [account.weekly_fill_rate for account in accounts.values()]),
    )
    headers = ["Week of", *(f"{title}: {rule}" for title, _, _ in groups for rule in accounts)]
    numbers = [DATE, *(number for _, number, _ in groups for _ in accounts)]
    page = ReportPage(formats, BY_WEEK, [14] * len(headers), len(headers))
    page.cells(headers, numbers, "header")
    page.sheet.freeze_panes(1, 1)
    page.sheet.repeat_rows(0)
    for cells in zip(replay.weeks, *(column.tolist() for _, _, group in groups for column in group), strict=True):
        page.cells(cells, numbers, "ruled")


def _chart(formats: ReportBook, replay: Replay, place: int) -> Any:
    (title, unit), weeks, rules = _CHARTS[place], len(replay.weeks), list(replay.accounts)
    across = {"name": "Week", "date_axis": True, "num_format": "d mmm yy", "major_unit_type": "days"}
    across["major_unit"] = 7 * -(-weeks // 7)
    chart = new_chart(formats.book, {"type": "line"}, title, across, {"name": unit, "num_format": COUNT, "min": 0})
    for number, rule in enumerate(rules):
        column, is_matching = 1 + place * len(rules) + number, number == len(rules) - 1 and replay.against
        line = {"color": GREY, "dash_type": "dash", "width": 1.25} if is_matching else {"color": _COLOURS[number]}
        series = {"categories": [BY_WEEK, 1, 0, weeks, 0], "values": [BY_WEEK, 1, column, weeks, column]}
        chart.add_series(series | {"name": rule, "line": {"width": 2.25} | line})
    chart.set_legend({"position": "bottom", "font": {"size": 9}})
    chart.set_size({"width": 530, "height": 20 * _CHART_ROWS - 8})
    return chart
