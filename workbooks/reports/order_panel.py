"""The buyer's side of a supplier's sheet: the reasons, and the conditions that the order's formulas rest on."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from core.decisions.stock.safety import WEEK
from workbooks.files.typed_over import UNITS
from workbooks.reports import order_layout as at
from workbooks.reports.orders_text import action_and_reason, sentence
from workbooks.reports.page import Formula, ReportPage
from workbooks.reports.style import COUNT, MONEY
from workbooks.reports.tables import write_text
from xlfuncs.cells import Cell
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.planning.sending import SupplierOrder


class BuyersPanel:
    """It writes to the right of the order, where nothing is printed, and leaves the heights of the rows alone."""

    def __init__(self, page: ReportPage, layout: at.OrderLayout, sent: SupplierOrder, today: TodaysOrders) -> None:
        self.page, self.layout, self.sent, self.today = page, layout, sent, today

    def put(self, row: int, header: str, cell: Cell, *styles: str, number: str = "") -> None:
        place, style = (row, self.layout.column[header]), self.page.formats("top", *styles, number=number)
        if isinstance(cell, Formula):
            self.page.sheet.write_formula(*place, cell.text, style, cell.value)
        elif isinstance(cell, str):
            write_text(self.page.sheet, *place, cell, style)
        elif cell is not None and np.isfinite(cell):
            self.page.sheet.write_number(*place, cell, style)

    def figure(self, row: int, label: str, cell: Cell, *styles: str, number: str = MONEY) -> None:
        self.put(row, at.FIRST, label, "remark")
        self.put(row, at.PLANNED, cell, "right", *styles, number=number)

    def table(self, top: int, title: str, columns: Mapping[str, tuple[str, str]], rows: Iterable[Sequence]) -> None:
        """Write rows from `top`. `columns` gives the name and the number format of each column that is used."""
        self.put(top - 2, at.FIRST, title, "lead")
        for header, (name, number) in columns.items():
            self.put(top - 1, header, name, "remark", "ruled", "right" if number else "indent")
        for row, cells in enumerate(rows, top):
            for (header, (_, number)), cell in zip(columns.items(), cells, strict=True):
                self.put(row, header, cell, "right" if number else "indent", number=number)

    def write_figures(self, status: str) -> None:
        """Write how the order stands against the supplier's minimum, free freight and next tier."""
        layout, sent = self.layout, self.sent
        units, value, starts = layout.cells(UNITS), layout.figure(at.VALUE_ROW), layout.cells(at.FIRST, layout.tiers)
        self.put(0, at.FIRST, "For the buyer, and not printed", "section")
        why = sentence(action_and_reason(sent.order, self.today)[1])
        style = "alert" if len(self.today.missing(sent.order)) else "lead"
        self.put(1, at.FIRST, f"You can type over the Units. {why}".strip(), style)
        if sent.is_priced:
            total = Formula(f"={layout.cell('Amount', layout.totals[-1])}", sent.invoice.total)
            self.figure(at.TOTAL_ROW, "This order comes to", total, "strong")
        text = f"=ROUND(SUMPRODUCT({units},{layout.cells(at.LIST_COST)}),6)"
        self.figure(at.VALUE_ROW, "Its value at list cost", Formula(text, sent.list_value))

        next_tier = min((tier.start for tier in sent.tiers if tier.start > sent.list_value), default=np.inf)
        text = f'=IF({value}>=MAX({starts}),"none",INDEX({starts},MATCH({value},{starts},1)+1))'
        for row, label, goal in (
            (at.MINIMUM_ROW, "Minimum order", sent.minimum),
            (at.FREE_FREIGHT_ROW, "Free freight from", sent.free_freight_from),
            (at.NEXT_TIER_ROW, "Next tier from", next_tier),
        ):
            shown, cell = goal if goal < np.inf else "none", layout.figure(row)
            self.figure(row, label, Formula(text, shown) if row == at.NEXT_TIER_ROW else shown)
            gap = f"{goal - sent.list_value:,.2f} to go" if sent.list_value < goal < np.inf else ""
            to_go = Formula(f'=IF(N({cell})>{value},FIXED({cell}-{value},2)&" to go","")', gap)
            self.put(row, at.LIST_COST, to_go, "remark", "indent")

        is_short = f"{value}<{layout.figure(at.MINIMUM_ROW)}"
        text = f'=IF(SUM({units})=0,"Nothing to send",IF({is_short},"{at.NOT_READY}","{at.SEND}"))'
        self.figure(at.STATUS_ROW, "What to do", Formula(text, status), "shrink", number="")
        text = f"=SUMPRODUCT(--({units}<>{layout.cells(at.PLANNED)}))"
        self.figure(at.TYPED_OVER_ROW, "Lines typed over", Formula(text, 0), number=COUNT)

    def write_lines(self, units_format: str, cost_format: str) -> None:
        today, results, sent = self.today, self.today.results, self.sent
        headers = [header for header in at.BESIDE if header in self.layout.column]
        for header in headers:
            self.put(at.HEADER_ROW, header, header, "header", "top", "indent" if header == at.WHY else "right")
        formats = (COUNT, COUNT, "#,##0.0", units_format, cost_format, "0.0000")
        rates = sent.line_rates
        for line, (row, item) in enumerate(zip(self.layout.lines, sent.order.lines.tolist(), strict=True)):
            stock = results["on_hand"][item], results["on_order"][item], results["demand"][item] * WEEK
            figures = (*stock, sent.units[line], sent.list_costs[line], rates[line])
            for header, figure, number in zip(headers[:-1], figures, formats, strict=False):
                self.put(row, header, figure, "remark", number=number)
            self.put(row, at.WHY, today.line_note(item), "indent", "wary" if today.review[item] else "remark")

    def write_tiers(self) -> None:
        columns = {at.FIRST: ("From", MONEY), at.SECOND: ("Discount", "0.00%"), at.THIRD: ("Freight", MONEY)}
        columns[at.WHY] = "Payment terms", ""
        self.table(self.layout.tiers.start, "The supplier's tiers, by value at list cost", columns, self.sent.tiers)

    def write_breaks(self) -> dict[int, range]:
        """Write the items' own quantity breaks. Return the rows of each line that has any."""
        breaks, top, places = self.sent.breaks, self.layout.tiers.stop + 3, {}
        rows: list[tuple[float, float, float, str]] = []
        lines, firsts, counts = np.unique(breaks.line, return_index=True, return_counts=True)
        for line, first, count in zip(lines.tolist(), firsts.tolist(), counts.tolist(), strict=True):
            if count > 1:
                places[line] = range(top + len(rows), top + len(rows) + count)
                item = self.today.results["item"][self.sent.order.lines[line]]
                for place in range(first, first + count):
                    start = round(float(breaks.start[place]), 6) if place > first else 0.0
                    rows.append((start, breaks.unit_cost[place], breaks.premium[place], item))
        if rows:
            names = {at.FIRST: "From units", at.SECOND: "Unit cost", at.THIRD: "Plus once"}
            columns = {header: (name, "General") for header, name in names.items()} | {at.WHY: ("Item", "")}
            self.table(top, "The items' own breaks", columns, rows)
        return places

    def write_totals_at_home(self) -> None:
        """Write the totals in the currency of the results, beside those in the supplier's."""
        layout, home = self.layout, self.sent.at_home
        goods, discount, freight, _, rate = map(layout.figure, (*layout.totals, layout.rate_row))
        amounts = f"ROUND({layout.cells(UNITS)}*{layout.cells('Unit cost')}*{layout.cells(at.RATE)},2)"
        sums = (
            ("Goods", f"=ROUND(SUMPRODUCT({amounts}),2)", home.goods),
            ("Discount", f"=0-ROUND({goods}*{layout.of_tier(at.SECOND)},2)", 0.0 - home.discount),
            ("Freight", f"=ROUND({layout.cell('Amount', layout.totals[2])}*{rate},2)", home.freight),
            ("Total", f"=ROUND({goods}+{discount}+{freight},2)", home.total),
        )
        for row, (name, text, value) in zip(layout.totals, sums, strict=True):
            self.figure(row, f"{name} in {self.today.inputs.currency or 'your currency'}", Formula(text, value))
        self.figure(layout.rate_row, f"One {self.sent.currency} is worth", self.sent.rate, number="General")
