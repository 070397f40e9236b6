"""The files that are sent to a supplier: a PDF and a .csv of one order."""

import unicodedata
from typing import NamedTuple

from workbooks.reports.flat import csv_field
from workbooks.reports.order_document import OrderDocument
from workbooks.reports.style import exact_money
from xlfuncs.cells import Cell
from xlfuncs.notices import Notice, NoticeKind

NO_FONT = NoticeKind(
    "no_font",
    "This computer has no font for {letters:quoted5}, so the PDF of order {number} shows a ? in their place.",
    "Install a font for that script, such as one of the free Noto fonts, and try again. The .csv is complete.",
)
NO_COMPANY = NoticeKind(
    "no_company",
    "The orders do not give your {missing}.",
    'Put it in the settings file, under [company], as in name = "Corner Shop" and address = "1 High Street".',
    form="The orders do not give your {missing}.",
)
CONVERTED = NoticeKind(
    "converted_prices",
    "Order {number} is in {currency}, and {count:#line} of it {count:has|have} a cost in another currency.",
    "Those prices were converted at your rate, so check them against the supplier's.",
)
_LONGEST_NAME = 100  # bytes


class OrderFiles(NamedTuple):
    name: str  # for both files, without the suffix; safe on every system
    pdf: bytes
    csv: bytes
    notices: list[Notice]


def order_files(document: OrderDocument, converted: int) -> OrderFiles:
    from workbooks.reports.order_pdf import order_pdf  # loads the PDF library

    pdf, unprintable = order_pdf(document)
    notices = [NO_FONT(letters=sorted(unprintable), number=document.number)] if unprintable else []
    company = {"name": document.company.name, "delivery address": document.company.deliver_to}
    if missing := [what for what, text in company.items() if not text]:
        notices.append(NO_COMPANY(missing=" or ".join(missing)))
    if converted:
        notices.append(CONVERTED(number=document.number, currency=document.currency, count=converted))
    name = file_name(f"{document.number} {document.supplier or 'No supplier named'}")
    return OrderFiles(name, pdf, order_csv(document), notices)


def file_name(text: str) -> str:
    """Turn any text into the name of a file in one folder, on Windows, macOS and Linux."""
    kept = (" " if c in '<>:"/\\|?*' or unicodedata.category(c)[0] == "C" else c for c in text)
    name = " ".join("".join(kept).split()).encode()[:_LONGEST_NAME].decode(errors="ignore")
    return name.lstrip(" .-=+@~").rstrip(" .") or "Order"


def order_csv(document: OrderDocument) -> bytes:
    """Write a row for each line. What holds for the whole order is on every row, so that any program can import it."""
    invoice, company = document.invoice, document.company
    rows: list[dict[str, Cell]] = [
        {
            "order_number": document.number,
            "order_date": document.day.isoformat(),
            "supplier": document.supplier,
            "line": number,
            "supplier_item": line.supplier_item,
            "item": line.item,
            "description": line.description,
            "quantity": line.quantity,
            "unit": line.unit,
            "unit_cost": exact_money(line.price),
            "amount": exact_money(line.amount),
            "currency": document.currency,
            "delivery_date": line.delivery.isoformat(),
            "order_discount": exact_money(invoice.discount),
            "order_freight": exact_money(invoice.freight),
            "order_total": exact_money(invoice.total),
            "payment_terms": document.terms,
            "ordered_by": company.name,
            "deliver_to": ", ".join(company.deliver_to.splitlines()),
        }
        for number, line in enumerate(document.lines, 1)
    ]
    cells = [list(rows[0]), *(list(row.values()) for row in rows)]
    text = "".join(",".join(map(csv_field, row)) + "\r\n" for row in cells)
    # Excel needs the byte-order mark to show other scripts.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")
