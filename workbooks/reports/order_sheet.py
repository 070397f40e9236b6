"""A supplier's sheet in the orders workbook. The buyer may type over a quantity, and ordinary formulas follow it.

The order is on the left, in the supplier's currency. What is for the buyer alone is to its right, and is not printed.
"""

from typing import NamedTuple

import numpy as np

from core.decisions.stock.safety import WEEK
from workbooks.files.typed_over import CODE, ORDER_SHEETS, PLANNED, UNITS
from workbooks.reports.order_document import Company
from workbooks.reports.orders_text import action_and_reason, long_date, sentence
from workbooks.reports.page import Formula, ReportPage, width_for
from workbooks.reports.rows_xml import LINE
from workbooks.reports.style import COUNT, MONEY
from workbooks.reports.tables import write_text
from workbooks.reports.writer import ReportBook
from xlfuncs.cells import Cell, column_letters
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.planning.sending import SupplierOrder
from xlfuncs.results.notes import amount

TITLE, SEND, NOT_READY = "Purchase order", "Send today", "Not ready"
_BESIDE = ("On hand", "On order", "A week", PLANNED, "List cost", "Why")
_HEADER_ROW = 11  # from 0
_ALL_DIGITS = "General"


class LiveOrder(NamedTuple):
    """Formulas by which another sheet can follow this one."""

    prefix: str  # the sheet's name, as it starts a reference
    status: Formula
    typed_over: Formula
    sums: list[Formula | None]  # the lines; then goods, discount, freight and total, in the currency of the results


class OrderSheet:
    """`live` is ready once it is made, and `write` adds the sheet to the workbook."""

    def __init__(self, name: str, sent: SupplierOrder, today: TodaysOrders, company: Company) -> None:
        self.name, self.sent, self.order, self.today, self.company = name, sent, sent.order, today, company
        count, quantities = len(sent.units), width_for(sent.units.max(), 9)
        self.widths = {CODE: 15, "Your code": 15, "Description": 47, "Packs": 9, "Pack size": 11, UNITS: quantities}
        self.widths |= {"Ordered as": 14, "Unit cost": width_for(sent.prices.max(), 11)}
        self.widths |= {"Amount": width_for(sent.invoice.goods, 13), "": 3}
        self.widths |= dict.fromkeys(_BESIDE, width_for(sent.invoice.goods, 11)) | {"Why": 120}
        for header, is_needed in (("Your code", any(sent.codes)), ("Ordered as", set(sent.unit_names) != {"each"})):
            if not is_needed:
                del self.widths[header]
        self.column = {header: index for index, header in enumerate(self.widths)}
        self.first, self.end = _HEADER_ROW + 1, _HEADER_ROW + 1 + count  # the rows of the lines
        self.tier_row = self.end + 9
        self.is_priced = not np.isnan(sent.invoice.total)
        self.value = round(float(sent.units @ sent.list_costs), 6)
        self.live = self._live()

    def cell(self, header: str, row: int) -> str:
        return f"${column_letters(self.column[header])}${row + 1}"

    def cells(self, header: str, first: int | None = None, count: int | None = None) -> str:
        """Return a range of a column: by default, that of the lines."""
        first = self.first if first is None else first
        return f"{self.cell(header, first)}:{self.cell(header, first + (count or self.end - self.first) - 1)}"

    def of_tier(self, header: str) -> str:
        """Return a formula for what the tier table holds in a column, in the tier that the order reaches."""
        starts, values = (self.cells(name, self.tier_row, len(self.sent.tiers)) for name in ("On hand", header))
        return f"INDEX({values},MATCH({self.cell(PLANNED, 3)},{starts},1))"

    def _live(self) -> LiveOrder:
        prefix, home = "'{}'!".format(self.name.replace("'", "''")), self.sent.at_home
        money = (home.goods, home.discount, home.freight, home.total)
        sums = [Formula(f"={prefix}{self.cell(PLANNED, self.end + n)}", value) for n, value in enumerate(money, 2)]
        lines = Formula(f'=COUNTIF({prefix}{self.cells(UNITS)},">0")', len(self.sent.units))
        status = Formula(f"={prefix}{self.cell(PLANNED, 7)}", NOT_READY if self.order.shortfall else SEND)
        typed_over = Formula(f"={prefix}{self.cell(PLANNED, 8)}", 0)
        return LiveOrder(prefix, status, typed_over, [lines, *(sums if self.is_priced else [None] * 4)])

    def write(self, formats: ReportBook) -> None:
        self.page = page = ReportPage(formats, self.name, list(self.widths.values()), self.column[""])
        page.sheet.set_portrait()
        page.sheet.set_start_page(1)
        page.sheet.set_footer("&L&A&RPage &P")
        formats.book.define_name(f"{self.live.prefix}{ORDER_SHEETS}", "=1")
        self._write_heading()
        self._write_lines(self._write_conditions())
        self._write_totals()
        page.next()
        page.put(0, "Signed", "lead", "bottom")
        page.put(1, None, "ruled", last=self.column["Description"])
        page.next(2 * LINE)
        self._write_review_page()
        page.sheet.print_area(0, 0, page.row - 1, page.printed - 1)

    def _write_heading(self) -> None:
        """Write the head of the order. What the files do not say is left as a line to write on."""
        page, order, sent = self.page, self.order, self.sent
        page.say(TITLE, "title", height=24)
        value, minimum = self.cell(PLANNED, 3), self.cell(PLANNED, 4)
        words = '"Not ready to send: "&FIXED({0}-{1},2)&" short of the minimum order of "&FIXED({0},2)&"."'
        short = (
            f"Not ready to send: {sent.minimum - self.value:,.2f} short of the minimum order of {sent.minimum:,.2f}."
        )
        text = f'=IF({self.cell(PLANNED, 7)}="{NOT_READY}",{words.format(minimum, value)},"")'
        page.say(Formula(text, short if order.shortfall else ""), "alert")
        for label, cell in (
            ("Supplier", order.supplier),
            ("Order date", long_date(self.today.day)),
            ("Delivery by", " to ".join(map(long_date, sorted({min(order.deliveries), max(order.deliveries)})))),
            ("Payment terms", Formula(f"={self.of_tier('Why')}", order.terms)),
            ("Currency", sent.currency),
            ("Order number", ""),
            ("Ordered by", self.company.name),
            ("Deliver to", ", ".join(self.company.deliver_to.splitlines())),
        ):
            page.put(0, label, "lead", "top" if cell else "bottom")
            page.put(
                1, cell, "indent" if cell else "ruled", last=page.printed - 1 if cell else self.column["Description"]
            )
            page.next(LINE if cell else LINE + 4)
        page.next()

    def _beside(self, row: int, header: str, cell: Cell, *styles: str, number: str = "") -> None:
        """Write a cell to the right of the order. It leaves the height of its row alone."""
        place, style = (row, self.column[header]), self.page.formats("top", *styles, number=number)
        if isinstance(cell, Formula):
            self.page.sheet.write_formula(*place, cell.text, style, cell.value)
        elif isinstance(cell, str):
            write_text(self.page.sheet, *place, cell, style)
        elif cell is not None and np.isfinite(cell):
            self.page.sheet.write_number(*place, cell, style)

    def _figure(self, row: int, label: str, cell: Cell, number: str = MONEY) -> None:
        self._beside(row, "On hand", label, "remark")
        self._beside(row, PLANNED, cell, "right", number=number)

    def _write_conditions(self) -> dict[int, tuple[int, int]]:
        """Write what the formulas rest on. Return where each line's own breaks are: a row and a count."""
        sent, units, value = self.sent, self.cells(UNITS), self.cell(PLANNED, 3)
        self._beside(0, "On hand", "For the buyer, and not printed", "section")
        why = sentence(action_and_reason(self.order, self.today)[1])
        style = "alert" if len(self.today.missing(self.order)) else "lead"
        self._beside(1, "On hand", f"You can type over the yellow units. {why}".strip(), style)
        at_list_cost = Formula(f"=ROUND(SUMPRODUCT({units},{self.cells('List cost')}),6)", self.value)
        self._figure(3, "Order value at list cost", at_list_cost)
        starts = self.cells("On hand", self.tier_row, len(sent.tiers))
        later = next((tier.start for tier in sent.tiers if tier.start > self.value), "none")
        next_tier = Formula(f'=IF({value}>=MAX({starts}),"none",INDEX({starts},MATCH({value},{starts},1)+1))', later)
        free_from = sent.free_freight_from if sent.free_freight_from < np.inf else "none"
        goals = (("Minimum order", sent.minimum), ("Free freight from", free_from), ("Next tier from", next_tier))
        for row, (label, goal) in enumerate(goals, 4):
            self._figure(row, label, goal)
            at, number = self.cell(PLANNED, row), goal.value if isinstance(goal, Formula) else goal
            gap = f"{number - self.value:,.2f} to go" if number != "none" and number > self.value else ""
            text = f'=IF(N({at})>{value},FIXED({at}-{value},2)&" to go","")'
            self._beside(row, "List cost", Formula(text, gap), "remark", "indent")
        text = f'=IF(SUM({units})=0,"Nothing to send",IF({value}<{self.cell(PLANNED, 4)},"{NOT_READY}","{SEND}"))'
        self._figure(7, "What to do", Formula(text, self.live.status.value), "")
        self._figure(8, "Lines typed over", Formula(f"=SUMPRODUCT(--({units}<>{self.cells(PLANNED)}))", 0), COUNT)

        def table(row: int, title: str, columns: dict[str, tuple[str, str]], rows: list) -> None:
            self._beside(row - 2, "On hand", title, "lead")
            for header, (name, number) in columns.items():
                self._beside(row - 1, header, name, "remark", "ruled", "right" if number else "indent")
            for index, cells in enumerate(rows, row):
                for (header, (_, number)), cell in zip(columns.items(), cells, strict=True):
                    self._beside(index, header, cell, "right" if number else "indent", number=number)

        columns = {"On hand": ("From", MONEY), "On order": ("Discount", "0.00%"), "A week": ("Freight", MONEY)}
        table(self.tier_row, "The supplier's tiers", columns | {"Why": ("Payment terms", "")}, sent.tiers)
        lines, starts_at, counts = np.unique(sent.breaks.line, return_index=True, return_counts=True)
        top, places, rows = self.tier_row + len(sent.tiers) + 3, {}, []  # type: ignore[var-annotated]
        for line, first, count in zip(lines.tolist(), starts_at.tolist(), counts.tolist(), strict=True):
            if count > 1:
                places[line], item = (top + len(rows), count), self.today.results["item"][self.order.lines[line]]
                for at in range(first, first + count):
                    start = round(sent.breaks.start[at], 6) if at > first else 0.0
                    rows.append((start, sent.breaks.unit_cost[at], sent.breaks.premium[at], item))
        if rows:
            names = {"On hand": "From units", "On order": "Unit cost", "A week": "Plus once"}
            columns = {header: (name, _ALL_DIGITS) for header, name in names.items()}
            table(top, "The items' own breaks", columns | {"Why": ("Item", "")}, rows)
        return places

    def _line(self, line: int, row: int, breaks: tuple[int, int] | None) -> dict[str, Cell]:
        """Return the cells of one line of the order, by header."""
        sent, results, item = self.sent, self.today.results, self.order.lines[line]
        units, size, cost = (self.cell(header, row).replace("$", "") for header in (UNITS, "Pack size", "Unit cost"))
        price: Cell = float(sent.prices[line])
        if breaks and not np.isnan(price):
            start, each, once = (self.cells(header, *breaks) for header in _BESIDE[:3])
            text = f"=LOOKUP({units},{start},{each})+IF({units}>0,LOOKUP({units},{start},{once})/{units},0)"
            price = Formula(text, price)
        value = float(sent.invoice.amounts[line])
        return {
            CODE: results["item"][item],
            "Your code": sent.codes[line],
            "Description": results["description"][item],
            "Packs": Formula(f"=ROUND({units}/{size},2)", round(float(sent.units[line] / sent.packs[line]), 2)),
            "Pack size": float(sent.packs[line]),
            UNITS: float(sent.units[line]),
            "Ordered as": sent.unit_names[line],
            "Unit cost": price,
            "Amount": None if np.isnan(value) else Formula(f"=ROUND({units}*{cost},2)", value),
        }

    def _write_lines(self, breaks: dict[int, tuple[int, int]]) -> None:
        page, sent, today, results = self.page, self.sent, self.today, self.today.results
        is_whole = all(number.is_integer() for number in (*sent.packs.tolist(), *sent.units.tolist()))
        in_cents = np.allclose(
            [*sent.prices, *sent.breaks.unit_cost], np.round([*sent.prices, *sent.breaks.unit_cost], 2), 0, 1e-9
        )
        numbers = dict.fromkeys(("Pack size", UNITS), COUNT if is_whole else "#,##0.0##")
        numbers |= {"Packs": _ALL_DIGITS, "Unit cost": MONEY if in_cents else f"{MONEY}0###", "Amount": MONEY}
        headers = list(self.column)[: page.printed]
        formats = [numbers.get(header, "") for header in headers]
        for header in _BESIDE:
            page.put(self.column[header], header, "header", "indent" if header == "Why" else "right")
        page.sheet.repeat_rows(page.row)
        page.cells(headers, formats, "header")
        for line, item in enumerate(self.order.lines.tolist()):
            figures = results["on_hand"][item], results["on_order"][item], results["demand"][item] * WEEK
            figures += sent.units[line], sent.list_costs[line]
            shown = (COUNT, COUNT, "#,##0.0", numbers[UNITS], numbers["Unit cost"])
            for header, figure, number in zip(_BESIDE, figures, shown, strict=False):
                self._beside(page.row, header, figure, "remark", number=number)
            self._beside(page.row, "Why", today.line_note(item), "indent", "wary" if today.review[item] else "remark")
            cells, row = self._line(line, page.row, breaks.get(line)), page.row
            page.cells([cells[header] for header in headers], formats, "ruled")
            page.sheet.write_number(
                row, self.column[UNITS], cells[UNITS], page.formats("top", "input", number=numbers[UNITS])
            )
        units, packs = (self.cells(header).replace("$", "") for header in (UNITS, "Packs"))
        message = "Type the number of units to order, or 0 to leave the line off."
        page.sheet.data_validation(
            units, {"validate": "decimal", "criteria": ">=", "value": 0, "error_message": message}
        )
        message = "Packs are worked out from the units. Type in the yellow Units column."
        page.sheet.data_validation(packs, {"validate": "custom", "value": "=FALSE", "error_message": message})
        broken = {"type": "formula", "criteria": f"=MOD({packs.partition(':')[0]},1)>0", "format": page.formats("bad")}
        page.sheet.conditional_format(packs, broken)

    def _write_totals(self) -> None:
        page, sent, invoice = self.page, self.sent, self.sent.invoice
        if not self.is_priced:
            return
        goods, discount, freight = (self.cell("Amount", self.end + n) for n in range(3))
        share, free_from = self.of_tier("On order"), self.cell(PLANNED, 5)
        is_free = f"OR(SUM({self.cells(UNITS)})=0,AND(ISNUMBER({free_from}),{self.cell(PLANNED, 3)}>=N({free_from})))"
        label = f"Discount of {amount(100 * invoice.discount_rate)}%" if invoice.discount_rate else "Discount"
        for name, text, value in (
            ("Goods", f"=ROUND(SUM({self.cells('Amount')}),2)", invoice.goods),
            (
                Formula(f'="Discount"&IF({share}>0," of "&ROUND(100*{share},2)&"%","")', label),
                f"=0-ROUND({goods}*{share},2)",
                0.0 - invoice.discount,
            ),
            ("Freight", f"=IF({is_free},0,{self.of_tier('A week')})", invoice.freight),
            ("Total", f"=ROUND({goods}+{discount}+{freight},2)", invoice.total),
        ):
            styles = ["total"] * (name == "Total")
            page.put(self.column["Pack size"], name, *styles, "right", last=self.column["Unit cost"])
            page.put(self.column["Amount"], Formula(text, value), *styles, number=MONEY)
            page.next(LINE + 1)
        rate, *own = (self.cell(PLANNED, self.end + n) for n in range(1, 5))
        home = f" in {self.today.inputs.currency or 'your currency'}" if sent.rate != 1 else ""
        self._figure(self.end + 1, "Exchange rate", sent.rate, _ALL_DIGITS)
        each = f"ROUND({self.cells(UNITS)}*{self.cells('Unit cost')}*{rate},2)"
        texts = f"=ROUND(SUMPRODUCT({each}),2)", f"=ROUND({own[0]}*{share},2)", f"=ROUND({freight}*{rate},2)"
        texts += (f"=ROUND({own[0]}-{own[1]}+{own[2]},2)",)
        for n, (name, text) in enumerate(zip(("Goods", "Discount", "Freight", "Total"), texts, strict=True)):
            self._figure(self.end + 2 + n, name + home, Formula(text, (self.live.sums[n + 1] or Formula("", 0)).value))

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
        places = {item: line for line, item in enumerate(order.lines.tolist())}
        for title, rows, notes in lists:
            if len(rows):
                page.section(title)
            for row in rows.tolist():
                page.put(0, results["item"][row], "left")
                page.put(self.column["Description"], results["description"][row], "indent")
                if (line := places.get(row)) is not None:
                    figures = (UNITS, self.sent.units, COUNT), ("Amount", self.sent.invoice.amounts, MONEY)
                    for header, values, number in figures[: 1 + self.is_priced]:
                        live = Formula(f"={self.cell(header, self.first + line)}", float(values[line]))
                        page.put(self.column[header], live, "right", number=number)
                page.next(LINE + 1)
                page.put(0, None, "ruled")
                page.put(1, sentence(notes[row]), "remark", "indent", "ruled", last=page.printed - 1)
                page.next()
