"""A supplier's sheet in the orders workbook. The buyer may type over a quantity, and ordinary formulas follow it."""

from typing import NamedTuple

import numpy as np

from workbooks.files.typed_over import CODE, ORDER_LINES, UNITS
from workbooks.reports import order_layout as at
from workbooks.reports.order_document import Company
from workbooks.reports.order_panel import BuyersPanel
from workbooks.reports.orders_text import sentence
from workbooks.reports.page import Formula, ReportPage
from workbooks.reports.rows_xml import LINE
from workbooks.reports.style import COUNT, MONEY
from workbooks.reports.writer import ReportBook
from xlfuncs.cells import Cell
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.planning.sending import SupplierOrder
from xlfuncs.results.notes import amount, long_date

_TYPE_UNITS = "Type the number of units to order, or 0 to leave the line off."
_NOT_PACKS = "Packs are worked out from the units. Type in the Units column."


class LiveOrder(NamedTuple):
    """Formulas by which another sheet can follow this one."""

    prefix: str  # the sheet's name, as it starts a reference
    status: Formula
    typed_over: Formula
    sums: list[Formula | None]  # the lines; then goods, discount, freight and total, in the currency of the results


class OrderSheet:
    """The order is on the left, in the supplier's currency. `live` can be used before the sheet is written."""

    def __init__(self, name: str, sent: SupplierOrder, today: TodaysOrders, company: Company) -> None:
        self.name, self.sent, self.order, self.today, self.company = name, sent, sent.order, today, company
        self.layout = layout = at.OrderLayout(sent)
        prefix, home = "'{}'!".format(name.replace("'", "''")), sent.at_home
        cells = [prefix + layout.cell("Amount" if sent.rate == 1 else at.PLANNED, row) for row in layout.totals]
        texts = f"={cells[0]}", f"=0-{cells[1]}", f"={cells[2]}", f"={cells[3]}"
        sums = list(map(Formula, texts, (home.goods, home.discount, home.freight, home.total)))
        lines = Formula(f'=COUNTIF({prefix}{layout.cells(UNITS)},">0")', len(sent.units))
        self.live = LiveOrder(
            prefix,
            Formula(f"={prefix}{layout.figure(at.STATUS_ROW)}", at.NOT_READY if self.order.shortfall else at.SEND),
            Formula(f"={prefix}{layout.figure(at.TYPED_OVER_ROW)}", 0),
            [lines, *(sums if sent.is_priced else [None] * 4)],
        )

    def write(self, formats: ReportBook) -> None:
        layout, sent, prefix = self.layout, self.sent, self.live.prefix
        self.page = page = ReportPage(formats, self.name, list(layout.widths.values()), layout.printed)
        page.sheet.set_portrait()
        page.sheet.set_start_page(1)
        page.sheet.set_footer("&L&A&RPage &P")
        formats.book.define_name(f"{prefix}{ORDER_LINES}", f"={prefix}{layout.cells(UNITS)}")
        panel, numbers = BuyersPanel(page, layout, sent, self.today), self._number_formats()
        panel.write_figures(self.live.status.value)
        panel.write_lines(numbers[UNITS], numbers["Unit cost"])
        panel.write_tiers()
        self._write_heading()
        self._write_lines(panel.write_breaks(), numbers)
        if sent.is_priced:
            self._write_totals()
        if sent.is_priced and sent.rate != 1:
            panel.write_totals_at_home()
        page.next()
        page.put(0, "Signed", "lead", "bottom")
        page.put(1, None, "ruled", last=layout.column["Description"])
        page.next(2 * LINE)
        self._write_review_page()
        page.sheet.print_area(0, 0, page.row - 1, page.printed - 1)

    def _write_heading(self) -> None:
        """Write the head of the order. What the files do not say is left as a line to write on."""
        page, layout, order, sent = self.page, self.layout, self.order, self.sent
        page.title("Purchase order")
        value, minimum, status = map(layout.figure, (at.VALUE_ROW, at.MINIMUM_ROW, at.STATUS_ROW))
        warning = "Not ready to send: {} short of the minimum order of {}."
        live = warning.format(f'"&FIXED({minimum}-{value},2)&"', f'"&FIXED({minimum},2)&"')
        now = warning.format(f"{sent.minimum - sent.list_value:,.2f}", f"{sent.minimum:,.2f}")
        page.say(Formula(f'=IF({status}="{at.NOT_READY}","{live}","")', now if order.shortfall else ""), "alert")
        for label, cell in (
            ("Supplier", order.supplier),
            ("Order date", long_date(self.today.day)),
            ("Delivery by", " to ".join(map(long_date, sorted({min(order.deliveries), max(order.deliveries)})))),
            ("Payment terms", Formula(f"={layout.of_tier(at.WHY)}", order.terms)),
            ("Currency", sent.currency),
            ("Order number", ""),
            ("Ordered by", self.company.name),
            ("Deliver to", ", ".join(self.company.deliver_to.splitlines())),
        ):
            page.put(0, label, "lead", "top" if cell else "bottom")
            last = page.printed - 1 if cell else layout.column["Description"]
            page.put(1, cell, "indent" if cell else "ruled", last=last)
            page.next(LINE if cell else LINE + 4)
        page.row = at.HEADER_ROW

    def _number_formats(self) -> dict[str, str]:
        sent = self.sent
        counts, costs = np.append(sent.packs, sent.units), np.nan_to_num(np.append(sent.prices, sent.breaks.unit_cost))
        numbers = dict.fromkeys(("Pack size", UNITS), COUNT if (counts % 1 == 0).all() else "#,##0.0##")
        cost = MONEY if np.allclose(costs, costs.round(2), rtol=0, atol=1e-9) else f"{MONEY}0###"
        return numbers | {"Packs": "General", "Unit cost": cost, "Amount": MONEY}

    def _line(self, line: int, breaks: range | None) -> dict[str, Cell]:
        """Return the cells of one line of the order, by header. `breaks` are the rows of its own breaks."""
        sent, layout, results, item = self.sent, self.layout, self.today.results, self.order.lines[line]
        headers, row = (UNITS, "Pack size", "Unit cost"), layout.lines[line]
        units, size, cost = (layout.cell(header, row).replace("$", "") for header in headers)
        price: Cell = float(sent.prices[line])
        if breaks and not np.isnan(price):
            starts, each, once = (layout.cells(header, breaks) for header in (at.FIRST, at.SECOND, at.THIRD))
            text = f"=LOOKUP({units},{starts},{each})+IF({units}>0,LOOKUP({units},{starts},{once})/{units},0)"
            price = Formula(text, price)
        value = float(sent.invoice.amounts[line])
        return {
            CODE: results["item"][item],
            "Your code": sent.codes[line],
            "Description": results["description"][item],
            "Packs": Formula(f"=ROUND({units}/{size},6)", round(float(sent.units[line] / sent.packs[line]), 6)),
            "Pack size": float(sent.packs[line]),
            UNITS: float(sent.units[line]),
            "Ordered as": sent.unit_names[line],
            "Unit cost": price,
            "Amount": None if np.isnan(value) else Formula(f"=ROUND({units}*{cost},2)", value),
        }

    def _write_lines(self, breaks: dict[int, range], numbers: dict[str, str]) -> None:
        page, layout, sheet = self.page, self.layout, self.page.sheet
        headers = list(layout.column)[: layout.printed]
        formats, typed_in = (
            [numbers.get(header, "") for header in headers],
            page.formats("top", "input", number=numbers[UNITS]),
        )
        sheet.repeat_rows(page.row)
        page.cells(headers, formats, "header")
        for line, row in enumerate(layout.lines):
            cells = self._line(line, breaks.get(line))
            page.cells([cells[header] for header in headers], formats, "ruled")
            sheet.write_number(row, layout.column[UNITS], cells[UNITS], typed_in)
        units, packs = (layout.cells(header).replace("$", "") for header in (UNITS, "Packs"))
        sheet.data_validation(
            units, {"validate": "decimal", "criteria": ">=", "value": 0, "error_message": _TYPE_UNITS}
        )
        sheet.data_validation(packs, {"validate": "custom", "value": "=1=0", "error_message": _NOT_PACKS})
        is_broken = f"=MOD({packs.partition(':')[0]},1)>0"
        sheet.conditional_format(packs, {"type": "formula", "criteria": is_broken, "format": page.formats("bad")})

    def _write_totals(self) -> None:
        page, layout, invoice = self.page, self.layout, self.sent.invoice
        goods, discount, freight, _ = (layout.cell("Amount", row) for row in layout.totals)
        share, value, free_from = layout.of_tier(at.SECOND), *map(layout.figure, (at.VALUE_ROW, at.FREE_FREIGHT_ROW))
        is_free = f"OR(SUM({layout.cells(UNITS)})=0,AND(ISNUMBER({free_from}),{value}>=N({free_from})))"
        now = f"Discount of {amount(100 * invoice.discount_rate)}%" if invoice.discount_rate else "Discount"
        label = Formula(f'="Discount"&IF({share}>0," of "&ROUND(100*{share},2)&"%","")', now)
        for name, text, saved in (
            ("Goods", f"=ROUND(SUM({layout.cells('Amount')}),2)", invoice.goods),
            (label, f"=0-ROUND({goods}*{share},2)", 0.0 - invoice.discount),
            ("Freight", f"=IF({is_free},0,{layout.of_tier(at.THIRD)})", invoice.freight),
            ("Total", f"=ROUND({goods}+{discount}+{freight},2)", invoice.total),
        ):
            styles = ["total"] * (name == "Total")
            page.put(layout.column["Pack size"], name, *styles, "right", last=layout.column["Unit cost"])
            page.put(layout.column["Amount"], Formula(text, saved), *styles, number=MONEY)
            page.next(LINE + 1)

    def _write_review_page(self) -> None:
        page, order, today, results = self.page, self.order, self.today, self.today.results
        largest_first = order.lines[np.argsort(-order.amounts, kind="stable")]
        passed_over = np.setdiff1d(order.rows[~results.failed[order.rows]], order.lines)
        lists = (
            ("Missing from this order, since they could not be planned", today.missing(order), results["note"]),
            ("Lines for review, the largest first", largest_first[today.review[largest_first] != ""], today.review),
            ("Not ordered, but for review", passed_over[today.review[passed_over] != ""], today.review),
        )
        if not any(len(rows) for _, rows, _ in lists):
            return
        page.sheet.set_h_pagebreaks([page.row])
        page.say("For the buyer: do not send this page, or those after it", "alert")
        lines = {item: line for line, item in enumerate(order.lines.tolist())}
        for title, rows, notes in lists:
            if len(rows):
                page.section(title)
            for row in rows.tolist():
                self._write_for_review(row, lines.get(row), notes[row])

    def _write_for_review(self, item: int, line: int | None, note: str) -> None:
        """Write an item with a note under it. If it is on the order, its units and amount follow its line."""
        page, layout, sent = self.page, self.layout, self.sent
        page.put(0, self.today.results["item"][item], "left")
        page.put(layout.column["Description"], self.today.results["description"][item], "indent")
        for header, values, number in ((UNITS, sent.units, COUNT), ("Amount", sent.invoice.amounts, MONEY)):
            if line is not None and not np.isnan(values[line]):
                live = Formula(f"={layout.cell(header, layout.lines[line])}", float(values[line]))
                page.put(layout.column[header], live, "right", number=number)
        page.next(LINE + 1)
        page.put(0, None, "ruled")
        page.put(1, sentence(note), "remark", "indent", "ruled", last=page.printed - 1)
        page.next()
