"""An order as its supplier will see it: in their codes, units and currency, and with nothing of the buyer's reasons."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

from core.decisions.invoices import Invoice
from xlfuncs.cells import Cell, text_of
from xlfuncs.planning.sending import SupplierOrder
from xlfuncs.results.notes import amount
from xlfuncs.results.purchase_orders import NO_TERMS
from xlfuncs.results.table import Results


@dataclass(frozen=True)
class Company:
    """Who sends the order. An address may have several lines."""

    name: str = ""
    address: str = ""
    delivery_address: str = ""  # by default, the address
    contact: str = ""
    phone: str = ""
    email: str = ""
    tax_number: str = ""
    note: str = ""  # printed under every order
    order_prefix: str = "PO"

    @classmethod
    def of(cls, entries: Mapping[str, Cell | list[str]]) -> "Company":
        """Read the entries of a [company] table."""
        known, texts = [field.name for field in fields(cls)], {}
        for key, value in entries.items():
            name = key.strip().lower().replace("-", "_").replace(" ", "_")
            if (name := _OTHER_NAMES.get(name, name)) not in known:
                raise ValueError(f"Unknown entry '{key}' under [company]. Choose from {', '.join(known)}.")
            texts[name] = "\n".join(map(text_of, value)) if isinstance(value, list) else str(value).strip()
        return cls(**texts)

    @property
    def deliver_to(self) -> str:
        return self.delivery_address or self.address


_OTHER_NAMES = {
    **dict.fromkeys(("deliver_to", "delivery", "ship_to"), "delivery_address"),
    **dict.fromkeys(("vat", "vat_number", "tax_id"), "tax_number"),
    "e_mail": "email",
    "telephone": "phone",
    "notes": "note",
}


class DocumentLine(NamedTuple):
    item: str  # our code
    supplier_item: str  # theirs, or empty
    description: str
    quantity: float  # counted in `unit`
    unit: str  # such as "each" or "box of 12"
    packs: str  # such as "4 × 12", where single units come in packs
    price: float  # of one `unit`, before the discount; NaN if no cost is known
    amount: float
    delivery: dt.date


@dataclass(frozen=True)
class OrderDocument:
    number: str
    day: dt.date
    company: Company
    supplier: str
    currency: str  # empty if the files name none
    terms: str  # empty if none are stated
    lines: Sequence[DocumentLine]
    invoice: Invoice


def order_document(sent: SupplierOrder, results: Results, number: str, day: dt.date, company: Company) -> OrderDocument:
    order, lines = sent.order, []
    for line, row in enumerate(order.lines.tolist()):
        units, pack, size = sent.units[line], sent.packs[line], sent.unit_sizes[line]
        count, loose = divmod(round(units / pack, 9), 1)
        packs = f"{amount(count)} × {amount(pack)}" if size == 1 != pack and not loose else ""
        names = results["item"][row], sent.codes[line], text_of(results["description"][row])
        counted = round(float(units / size), 9), sent.unit_names[line], packs
        money = round(float(sent.prices[line] * size), 6), float(sent.invoice.amounts[line])
        lines.append(DocumentLine(*names, *counted, *money, order.deliveries[line]))
    terms = "" if order.terms == NO_TERMS else order.terms
    return OrderDocument(number, day, company, order.supplier, sent.currency, terms, lines, sent.invoice)
