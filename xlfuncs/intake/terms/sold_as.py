"""How each supplier sells an item: under which code, in which currency, and whether by the pack."""

from collections.abc import Iterator
from typing import NamedTuple

from numpy import isnan

from xlfuncs.cells import key_of
from xlfuncs.intake.fields import COSTS
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.price_lists import read_rows
from xlfuncs.intake.terms.schedules import row_labels
from xlfuncs.intake.values.currencies import currency_named
from xlfuncs.problems import Problems

_OF_AN_ORDER = ("from_value", "min_order_value", "free_freight_from", "freight")


class SoldAs(NamedTuple):
    code: str = ""  # the supplier's own
    currency: str = ""  # in which its cost is stated, if that is named
    by_the_pack: bool = False  # its cost is stated for a pack


class Sellers:
    """Looks up what the items table and the price lists say. A price list wins."""

    def __init__(self, inputs: Inputs) -> None:
        self._own = list(_rows(inputs.tables["items"], COSTS))
        self._listed: dict[tuple[str, str], SoldAs] = {}  # by item and supplier; either may be empty
        for table in inputs.todays_terms:
            prices, each = read_rows(table), list(_rows(table, (*COSTS, *_OF_AN_ORDER)))
            for row, (_, item, supplier) in zip(prices.rows.tolist(), row_labels(table, prices)[0], strict=True):
                key = key_of(item), key_of(supplier)
                self._listed[key] = _merged(self._listed.get(key, SoldAs()), each[row])

    def of_item(self, row: int, item: str, supplier: str) -> SoldAs:
        listed = (self._listed.get((key_of(item), seller), SoldAs()) for seller in (key_of(supplier), "") if item)
        return _merged(*listed, self._own[row])

    def currency_of(self, supplier: str) -> str:
        """Return the currency of a supplier's conditions for a whole order, if they name one."""
        return self._listed.get(("", key_of(supplier)), SoldAs()).currency


def _merged(*sources: SoldAs) -> SoldAs:
    """Take each fact from the first source that states it."""
    return SoldAs(*(next(filter(None, values), values[0]) for values in zip(*sources, strict=True)))


def _their_codes(table: Table) -> list[str]:
    """Return the supplier's codes. A header such as Supplier SKU holds them, unless it had to name the item."""
    if not table.has("supplier_item"):
        for index, heading in table.matching.claims.get("item", []):
            if index not in table.item_columns and heading.name.startswith(("supplier", "vendor")):
                return table.text_at(index)
    return table.text("supplier_item")


def _rows(table: Table, money: tuple[str, ...]) -> Iterator[SoldAs]:
    """Yield what each row says. Its currency is that of the first of the `money` columns that names one."""
    named = [found for name in money if name in table.known and (found := table.currencies(name))]
    currencies = [[found.names[place] or "" for place in found.places.tolist()] for found in named]
    if "currency" in table.known:
        currencies.append([currency_named(text) or "" for text in table.text("currency")])
    by_the_pack = (~isnan(table.read_on_demand("pack_price", Problems(table.size)))).tolist()
    for row, code in enumerate(_their_codes(table)):
        yield SoldAs(code, next((column[row] for column in currencies if column[row]), ""), by_the_pack[row])
