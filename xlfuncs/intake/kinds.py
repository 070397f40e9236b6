"""The kinds of table that a run can be given. A new kind is a record here, its fields, and its words in names.toml."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from xlfuncs.intake.fields import COSTS, ITEMS, OPEN_ORDERS, SALES, TERMS, Field


@dataclass(frozen=True, eq=False)
class TableKind:
    name: str  # a table's `role`
    fields: Mapping[str, Field]
    vocabulary: str  # its section of headers/names.toml
    across: Literal["breaks", "periods", None] = None  # what may run across its rows, in place of down them
    prices: tuple[str, ...] = COSTS  # the columns that are meant where the table says that prices include tax
    currency_covers: tuple[str, ...] | None = None  # the money that a currency column is for, if not all of it
    is_main: bool = False  # a row is an item: other tables link to it, and the settings fill its blanks
    is_history: bool = False  # a row is something that was sold
    is_open_orders: bool = False  # a row is something that has been ordered
    is_price_list: bool = False  # a row is a tier or a condition, and may continue the row above
    for_whole_orders: bool = False  # its conditions are on a supplier's whole order
    names_offers: bool = False  # its rows belong to rival offers

    @property
    def sheet(self) -> str:
        """The name of the sheet that holds it."""
        return self.name.replace("_", " ").capitalize()


_SELLING = ("price", "amount")
_KINDS = (
    TableKind("items", ITEMS, "items", prices=_SELLING, currency_covers=COSTS, is_main=True),
    TableKind("terms", TERMS, "terms", "breaks", is_price_list=True),
    TableKind("offers", TERMS, "terms", "breaks", is_price_list=True, names_offers=True),
    TableKind("suppliers", TERMS, "terms", "breaks", is_price_list=True, for_whole_orders=True),
    TableKind("sales", SALES, "sales", "periods", _SELLING, is_history=True),
    TableKind("open_orders", OPEN_ORDERS, "open_orders", prices=(), is_open_orders=True),
)
KINDS = {kind.name: kind for kind in _KINDS}
