"""One supplier's order as a PDF."""

import tempfile
import unicodedata
from math import isnan
from pathlib import Path
from typing import cast

from fpdf import FPDF

from workbooks.reports.order_document import OrderDocument
from workbooks.reports.pdf_fonts import FAMILY, set_up_fonts
from workbooks.reports.style import GREY, NAVY, PALE
from xlfuncs.results.notes import amount, long_date, short_date

_MARGIN, _FOOT, _WIDTH = 15, 20, 180  # millimetres, on A4
_LINE, _PAD, _TOTALS = 4.4, 0.9, 26
_LONGEST = 300  # characters of one text, so that a row always fits on a page
_MOST_LINES = 8  # of an address
_DIRECTION_OVERRIDES = {*map(chr, range(0x202A, 0x202F)), *map(chr, range(0x2066, 0x206A))}
_NUMBERS = ("Quantity", "Packs", "Price", "Amount")  # the columns that are aligned right
_WIDEST = {"No.": 12, "Your code": 32, "Our code": 32, "Code": 38, "Unit": 26}
_UNPRINTED = "A ? stands for a letter that could not be printed. The .csv file of this order has the names in full."


def order_pdf(document: OrderDocument) -> tuple[bytes, set[str]]:
    """Return the PDF, and any characters that no font on this computer has. Those are printed as ?."""
    columns = _columns(document)
    words = [document.number, document.supplier, document.currency, document.terms, *vars(document.company).values()]
    words += [cell for cells in columns.values() for cell in cells]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        page = _Page(document, " ".join(map(_one_line, words)), Path(folder))
        page.write_heading()
        page.write_lines(columns)
        page.write_totals()
        page.write_footers()
        return bytes(page.output()), page.unprintable


def _one_line(text: str) -> str:
    """Remove line breaks and control characters, and shorten a text that is far too long."""
    hidden = ("Cc", "Cs", "Cn", "Co")
    text = "".join(" " if unicodedata.category(c) in hidden or c in _DIRECTION_OVERRIDES else c for c in text)
    text = " ".join(unicodedata.normalize("NFC", text).replace("\xad", "").split())
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"


def _money(value: float) -> str:
    return "" if isnan(value) else f"{value:,.2f}"


def _columns(document: OrderDocument) -> dict[str, list[str]]:
    """Word the lines, by header. A column that would be empty is left out."""
    lines = document.lines
    prices = [line.price for line in lines if not isnan(line.price)]
    places = next((n for n in range(2, 6) if all(abs(price - round(price, n)) < 1e-9 for price in prices)), 6)
    dates_differ = len({line.delivery for line in lines}) > 1
    columns = {
        "No.": [str(number) for number in range(1, len(lines) + 1)],
        "Your code": [line.supplier_item for line in lines],
        "Our code" if any(line.supplier_item for line in lines) else "Code": [line.item for line in lines],
        "Description": [line.description for line in lines],
        "Deliver by": [short_date(line.delivery) if dates_differ else "" for line in lines],
        "Packs": [line.packs for line in lines],
        "Quantity": [f"{line.quantity:,.6f}".rstrip("0").rstrip(".") for line in lines],
        "Unit": [line.unit for line in lines],
        "Price": ["" if isnan(line.price) else f"{line.price:,.{places}f}" for line in lines],
        "Amount": [_money(line.amount) for line in lines],
    }
    return {header: cells for header, cells in columns.items() if any(cells)}


class _Page(FPDF):
    def __init__(self, document: OrderDocument, all_text: str, folder: Path) -> None:
        super().__init__(format="A4")
        self.document = document
        self.str_alias_nb_pages = ""  # or {nb} in a name would become the number of pages
        self.unprintable = set_up_fonts(self, all_text, folder)
        self.set_margins(_MARGIN, _MARGIN)
        self.set_auto_page_break(False)
        self.set_title(f"Purchase order {_one_line(document.number)}")
        self.set_author(_one_line(document.company.name))
        self.add_page()

    def pen(self, size: float = 9, bold: bool = False, colour: str = "#000000") -> None:
        self.set_font(FAMILY, "B" if bold else "", size)
        self.set_text_color(colour)

    def printable(self, text: str) -> str:
        return "".join("?" if character in self.unprintable else character for character in _one_line(text))

    def wrapped(self, text: str, width: float) -> list[str]:
        text = self.printable(text)
        if self.get_string_width(text) <= width - 2 * self.c_margin:
            return [text]
        return cast(list[str], self.multi_cell(width, _LINE, text, align="L", dry_run=True, output="LINES"))

    def put(self, left: float, top: float, width: float, text: str, align: str = "L", height: float = _LINE) -> float:
        """Write a text in a column, and return where it ends."""
        lines = [line for part in text.splitlines()[:_MOST_LINES] for line in self.wrapped(part, width)]
        for index, line in enumerate(lines):
            self.set_xy(left, top + index * height)
            self.cell(width, height, line, align=align)
        return top + len(lines) * height

    def rule(self, top: float, left: float = _MARGIN, colour: str = PALE) -> None:
        self.set_draw_color(colour)
        self.line(left, top, _MARGIN + _WIDTH, top)

    def has_room(self, top: float, height: float) -> bool:
        return top + height <= self.h - _FOOT

    def write_heading(self) -> None:
        document, company = self.document, self.document.company
        self.pen(14, True, NAVY)
        left_end = self.put(_MARGIN, _MARGIN + 1, 100, company.name, height=6.5) + 1
        self.pen()
        for text in (company.address, company.contact, company.phone, company.email):
            left_end = self.put(_MARGIN, left_end, 100, text)
        left_end = self.put(_MARGIN, left_end, 100, company.tax_number and f"Tax number {company.tax_number}")
        self.pen(20, True, NAVY)
        top = self.put(120, _MARGIN, 75, "Purchase order", height=8) + 2
        deliveries = sorted({line.delivery for line in document.lines})
        for label, text in (
            ("Order number", document.number),
            ("Order date", long_date(document.day)),
            ("Deliver by", long_date(deliveries[0]) if len(deliveries) == 1 else "See each line"),
            ("Payment terms", document.terms),
            ("Currency", document.currency),
        ):
            if text:
                self.pen(colour=GREY)
                self.put(120, top, 27, label)
                self.pen(bold=label == "Order number")
                top = self.put(147, top, 48, text) + 0.6
        top = max(top, left_end) + 4
        self.rule(top)
        ends = [top]
        for left, width, label, name, address in (
            (_MARGIN, 100, "Supplier", document.supplier, ""),
            (120, 75, "Deliver to", company.name, company.deliver_to),
        ):
            if name or address:
                self.pen(colour=GREY)
                end = self.put(left, top + 3, width, label)
                self.pen(11, True)
                end = self.put(left, end + 0.5, width, name, height=5.2)
                self.pen()
                ends.append(self.put(left, end, width, address))
        self.set_y(max(ends) + 6)

    def _widths(self, columns: dict[str, list[str]]) -> list[float]:
        """Give each column what it needs, and the description (or else the code) the rest."""
        self.pen(bold=True)
        widths = {}
        for header, cells in columns.items():
            longest = sorted(set(map(self.printable, cells)), key=lambda cell: -len(cell.encode()))[:10]
            widths[header] = min(max(map(self.get_string_width, [header, *longest])) + 3.5, _WIDEST.get(header, 45))
        widest = next((name for name in ("Description", "Our code", "Code") if name in widths), "No.")
        widths[widest] = max(_WIDTH - sum(widths.values()) + widths[widest], 30)
        return [width * _WIDTH / sum(widths.values()) for width in widths.values()]

    def write_lines(self, columns: dict[str, list[str]]) -> None:
        """Write the table. Its headers are on every page, and the totals are never on a page without a line."""
        widths, headers = self._widths(columns), list(columns)
        lefts = [_MARGIN + sum(widths[:index]) for index in range(len(widths))]
        sides = ["R" if header in _NUMBERS else "L" for header in headers]

        def write_row(top: float, cells: list[list[str]]) -> float:
            for left, width, side, lines in zip(lefts, widths, sides, cells, strict=True):
                for index, line in enumerate(lines):
                    self.set_xy(left, top + _PAD + index * _LINE)
                    self.cell(width, _LINE, line, align=side)
            return top + max(map(len, cells)) * _LINE + 2 * _PAD

        def write_headers(top: float) -> float:
            self.set_fill_color(NAVY)
            self.rect(_MARGIN, top, _WIDTH, _LINE + 2 * _PAD, "F")
            self.pen(bold=True, colour="#FFFFFF")
            end = write_row(top, [[header] for header in headers])
            self.pen()
            return end

        top, rows = write_headers(self.y), list(zip(*columns.values(), strict=True))
        for number, row in enumerate(rows, 1):
            cells = list(map(self.wrapped, row, widths))
            if not self.has_room(top, max(map(len, cells)) * _LINE + 2 * _PAD + _TOTALS * (number == len(rows))):
                self.add_page()
                top = write_headers(_MARGIN)
            top = write_row(top, cells)
            self.rule(top)
        self.set_y(top + 2)

    def write_totals(self) -> None:
        document, invoice, top = self.document, self.document.invoice, self.y
        if not isnan(invoice.total):
            sums = [(f"Discount of {amount(100 * invoice.discount_rate)}%", -invoice.discount)]
            sums = [(label, value) for label, value in (*sums, ("Freight", invoice.freight)) if value]
            for label, value in [("Goods", invoice.goods), *sums] if sums else ():
                self.put(110, top, 50, label, "R")
                top = self.put(160, top, 35, _money(value), "R") + 1
            self.rule(top + 0.5, 120, NAVY)
            self.pen(11, True)
            self.put(100, top + 2, 60, f"Total before tax {document.currency and f'({document.currency})'}", "R")
            top = self.put(160, top + 2, 35, _money(invoice.total), "R")
        self.pen(colour=GREY)
        top += 4
        closing = f"Please confirm this order, and quote {document.number} on the delivery note and the invoice."
        for text in (closing, *document.company.note.splitlines(), _UNPRINTED if self.unprintable else ""):
            if text and not self.has_room(top, len(self.wrapped(text, _WIDTH)) * _LINE):
                self.add_page()
                top = _MARGIN
            top = self.put(_MARGIN, top, _WIDTH, text)

    def write_footers(self) -> None:
        for number in range(1, (count := len(self.pages)) + 1):
            self.page, self.current_font_is_set_on_page = number, False
            self.pen(8, colour=GREY)
            self.put(_MARGIN, self.h - 14, 140, f"Purchase order {self.document.number}")
            self.put(155, self.h - 14, 40, f"Page {number} of {count}", "R")
