"""A report's totals, charts and notices."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy import isnan, ndarray

from workbooks.reports.answer_sheet import has, numbers_of
from workbooks.reports.changes import NO_GAIN, repriced
from workbooks.reports.rows_xml import LINE
from workbooks.reports.style import BLUE, COUNT, MONEY, ORANGE, Formats, heading, new_chart, ready_to_print
from workbooks.reports.tables import lines_needed, write_text
from xlfuncs.cells import text_of
from xlfuncs.results.notes import counted
from xlfuncs.results.table import Results

TOP = 10
ROUNDED = "Figures are shown rounded, so a total can differ from its parts in the last digit."
RUNNING_COSTS = {name: heading(name) for name in ("ordering", "holding", "shortage", "interest_paid")}
RUNNING_COSTS["interest_income"] = "Less interest income"
MEANINGS = {
    "ok": "planned",
    "limit": "planned, at the longest cycle allowed",
    "loss": "planned, and losing money",
    "unbounded": "no plan: nothing limits it",
    "infeasible": "no plan: its rules conflict",
    "invalid": "no plan: an input is wrong",
}
_LABEL_WIDTH, _FIGURE_WIDTH, _LONGEST_NAME = 50, 18, 40  # characters
_CHART_WIDTH, _BAR, _CHART_MARGINS, _ROW = 620, 22, 110, 20  # pixels

Lines = list[tuple[str, float]]


class Summary:
    """Blocks of labelled figures down the left, and charts of them down the right."""

    def __init__(self, formats: Formats, title: str, subtitle: str) -> None:
        self.formats, self.sheet = formats, formats.book.add_worksheet("Summary")
        self.row = self.chart_row = 3
        self.sheet.hide_gridlines(2)
        self.sheet.set_column(0, 0, _LABEL_WIDTH)
        self.sheet.set_column(1, 1, _FIGURE_WIDTH)
        self.sheet.set_column(2, 2, 3)
        self.sheet.set_column_pixels(3, 3, _CHART_WIDTH + 10)
        ready_to_print(self.sheet)
        self.sheet.set_portrait()
        self.sheet.set_row(0, 24)
        self.sheet.write_string(0, 0, title, formats("title"))
        self._paragraph(1, subtitle, 3, _LABEL_WIDTH + _FIGURE_WIDTH + _CHART_WIDTH / 7)

    def _paragraph(self, row: int, text: str, last_column: int, width: float) -> None:
        self.sheet.merge_range(row, 0, row, last_column, "", self.formats("remark", "wrap"))
        write_text(self.sheet, row, 0, text, self.formats("remark", "wrap"))
        self.sheet.set_row(row, min(LINE * lines_needed(text, width) + 3, 409))

    def block(self, title: str, lines: Lines, number: str = MONEY, total: str = "") -> dict[str, Any]:
        """Write labelled figures, and their sum under the name `total`. Return the first few as a chart's series."""
        self.sheet.write_string(self.row, 0, title, self.formats("section"))
        first, self.row = self.row + 1, self.row + 1
        for label, value in lines:
            self.line(label, value, number)
        if total:
            self.line(total, sum(value for _, value in lines), number, "total")
        self.row += 1
        shown = lines[:TOP]
        return {
            "name": title,
            "categories": ["Summary", first, 0, first + len(shown) - 1, 0],
            "values": ["Summary", first, 1, first + len(shown) - 1, 1],
            "categories_data": [label for label, _ in shown],
            "values_data": [value for _, value in shown],
        }

    def line(self, label: str, value: float, number: str, *styles: str) -> None:
        write_text(self.sheet, self.row, 0, label, self.formats("shrink", *styles))
        self.sheet.write_number(self.row, 1, value, self.formats(*styles, number=number))
        self.row += 1

    def chart(self, series: dict[str, Any], labels: str, unit: str, colour: str = BLUE) -> None:
        """Draw a bar chart that is tall enough for every bar to have its name and its value."""
        values = series["values_data"]
        if len(values) < 2:
            return
        whole = max(map(abs, values)) >= 100 or all(value == round(value) for value in values)
        number = COUNT if whole else MONEY
        across: dict[str, Any] = {"name": unit, "num_format": "General" if max(map(abs, values)) < 100 else COUNT}
        across["major_unit"] = max(_round_step(max(*values, 0) - min(*values, 0)), float(whole))
        across |= {"label_position": "next_to"} | ({"min": 0} if min(values) >= 0 else {})
        up = {"name": labels, "reverse": True, "crossing": "max", "interval_unit": 1}
        chart = new_chart(self.formats.book, {"type": "bar"}, series["name"], across, up)
        at_ends = {"value": True, "num_format": number, "font": {"size": 9}}
        chart.add_series(series | {"fill": {"color": colour}, "gap": 50, "data_labels": at_ends})
        height = _CHART_MARGINS + _BAR * max(len(values), 4)
        chart.set_size({"width": _CHART_WIDTH, "height": height})
        self.sheet.insert_chart(self.chart_row, 3, chart, {"description": series["name"]})
        self.chart_row += height // _ROW + 2

    def notices(self, lines: Sequence[str]) -> None:
        if lines:
            self.sheet.write_string(self.row, 0, "Notices", self.formats("section"))
        for row, line in enumerate(lines, self.row + 1):
            self._paragraph(row, line, 1, _LABEL_WIDTH + _FIGURE_WIDTH)


def _round_step(span: float) -> float:
    """Choose the step between an axis's figures: at most four to the span, so that none is slanted."""
    power = 10.0 ** np.floor(np.log10((span or 1) / 4))
    return float(next(power * step for step in (1, 2, 5, 10) if 4 * power * step >= span))


def _total(results: Results, name: str, rows: ndarray | slice = slice(None)) -> float:
    return float(np.nansum(numbers_of(results, name)[rows]))


def _name(results: Results, row: int) -> str:
    description = text_of(results[results.description][row]) if results.description else ""
    name = " ".join(f"{results['item'][row]} {description}".split()) or "no name"
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _largest(results: Results, values: ndarray) -> Lines:
    rows = np.argsort(-values, kind="stable")[:TOP]
    return [(_name(results, row), float(values[row])) for row in rows.tolist() if not isnan(values[row])]


def _leading_items(summary: Summary, plan: Results) -> None:
    """List the top items by gain, or else profit, or else cost. One more line holds all the others."""
    name = "profit" if has(plan, "profit") else "cost"
    if (numbers_of(plan, "yearly_gain") > NO_GAIN).any():
        name = "yearly_gain"
    values, measure = numbers_of(plan, name), name.removeprefix("yearly_")
    lines = _largest(plan, values)
    if rest := int(np.count_nonzero(~isnan(values))) - len(lines):
        lines.append((counted(rest, "other item"), _total(plan, name) - sum(value for _, value in lines)))
    series = summary.block(f"Items with the highest yearly {measure}", lines, total=f"All items' {measure}")
    summary.chart(series, "Item", f"{heading(measure)} a year")


def _gains(summary: Summary, plan: Results) -> None:
    known, moved = abs(numbers_of(plan, "yearly_gain")) > NO_GAIN, repriced(plan)
    lines = [
        (f"{counted(int(rows.sum()), 'item')} {which}", _total(plan, "yearly_gain", rows))
        for rows, which in ((known & moved, "at a new price"), (known & ~moved, "with a new order alone"))
        if rows.any()
    ]
    if lines:
        summary.block("What the changes gain in a year", lines, total="Gain on today's prices and orders")


def _year(summary: Summary, plan: Results) -> None:
    priced = ~isnan(plan.numbers("profit"))
    unpriced = ~priced & ~plan.failed
    if priced.any():
        lines = [("Revenue", _total(plan, "revenue")), ("Less costs", -_total(plan, "cost", priced))]
        title = "A year under this plan" + (", for the items that have a price" if unpriced.any() else "")
        summary.block(title, lines, total="Profit")
    lines = [("Purchases", _total(plan, "purchases")), ("Running costs", _total(plan, "relevant_cost"))]
    summary.block("A year's costs" + (", for all items" if unpriced.any() else ""), lines, total="All costs")


def _running_costs(summary: Summary, plan: Results) -> None:
    signs = dict.fromkeys(RUNNING_COSTS, 1) | {"interest_income": -1}
    if costs := [(RUNNING_COSTS[name], sign * total) for name, sign in signs.items() if (total := _total(plan, name))]:
        summary.chart(summary.block("Running costs", costs, total="All running costs"), "Kind", "Cost a year", ORANGE)


def _caps(summary: Summary, plan: Results, caps: dict[str, float]) -> None:
    first = int(plan.failed.argmin())
    for (name, limit), price in zip(caps.items(), ("shadow_price", "space_shadow_price"), strict=False):
        lines = [
            ("Cap", limit),
            ("Used", _total(plan, "order_value" if name == "budget" else "order_space")),
            ("Raising the cap by 100 would gain, a year, about", 100 * plan[price][first]),
            ("The best plan possible earns at most this much more", plan["gap_bound"][first]),
        ]
        summary.block(heading(name), lines)


def plan_summary(summary: Summary, plan: Results, caps: dict[str, float]) -> None:
    planned = not plan.failed.all()
    if planned:
        _gains(summary, plan)
        _year(summary, plan)
        _caps(summary, plan, caps)
    counts = Counter(plan["status"].tolist())
    statuses: Lines = [(f"{status}: {words}", counts[status]) for status, words in MEANINGS.items() if counts[status]]
    summary.block("Items", statuses, COUNT, total="All items")
    if planned:
        _leading_items(summary, plan)
        _running_costs(summary, plan)
        summary.block("Cash in stock", [("Value of one order of everything", _total(plan, "order_value"))])


def compare_summary(summary: Summary, results: Results) -> None:
    rank, gap, offers = results.numbers("rank"), results.numbers("gap"), results["offer"]
    if wins := Counter(offers[rank == 1].tolist()):
        series = summary.block("Items for which each offer is best", list(wins.most_common(TOP)), COUNT)
        summary.chart(series, "Offer", "Items")
        gaps = [(offer, float(np.nansum(gap[offers == offer]))) for offer in list(dict.fromkeys(offers.tolist()))[:TOP]]
        summary.block("What each offer loses a year to the best, on its items", sorted(gaps, key=lambda pair: pair[1]))


def fit_summary(summary: Summary, results: Results, chart: bool) -> None:
    counts = Counter(results["status"].tolist())
    lines: Lines = [("a curve was fitted" if status == "ok" else status, n) for status, n in counts.most_common()]
    summary.block("Response to price in the sales", lines, COUNT, total="All items in the sales")
    if chart and (steepest := _largest(results, -results.numbers("elasticity"))):
        summary.chart(
            summary.block("Items most sensitive to price", steepest), "Item", "% of sales lost to 1% on price"
        )


def breakeven_summary(summary: Summary, results: Results) -> None:
    asked = (("The credit", "days_gain"), ("The discount", "discount_gain"))
    if lines := [(label, _total(results, name)) for label, name in asked if has(results, name)]:
        summary.block("Yearly worth over all items", lines)
