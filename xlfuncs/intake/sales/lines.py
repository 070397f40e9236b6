"""Works out what each row of the sales counts for: its units, net of returns, and the price that was paid."""

from collections.abc import Iterator

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full
from xlfuncs.intake.headers.contents import YES
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.layout.fill_down import own_or_above
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.column import Problems, Values
from xlfuncs.notices import Notice, NoticeKind

_KINDS = ("sale", "return", "movement", "void", "unsent")
OTHER_KINDS = NoticeKind("other_kinds", "Rows of {table} whose {header:quoted} is {kinds:quoted6} count as sales too.")
SALES_NEGATIVE = NoticeKind("sales_negative", "{header:quoted} in {table} is mostly negative, so minus means a sale.")
ODD_DISCOUNT = NoticeKind("odd_discount", "{header:quoted} in {table} is not all percentages, so it was not taken off.")


def _says(kind: str, text: str) -> bool:
    return hints(f"kind_{kind}").fullmatch(" ".join(text.lower().replace("_", " ").split())) is not None


class SalesLines:
    def __init__(self, table: Table, values: dict[str, Values], same_day: ndarray | None) -> None:
        """`same_day` marks the rows that are dated as the one above is, whose status they may share."""
        self.table, self.values, self.same_day = table, values, same_day

    def _get(self, name: str) -> ndarray:
        return full(self.values[name].value if name in self.values else nan, self.table.size)

    def _rows_of_kind(self, kind: str, beside: str | None = None) -> ndarray:
        """Mark the rows whose status or type is of this kind, in a column where some row is of the kind `beside`."""
        marked = np.zeros(self.table.size, bool)
        for index, heading in self.table.matching.claims.get("line_status", []):
            texts, places = self.table.coded_text(index)
            if beside is None or any(_says(beside, text) for text in texts):
                if self.same_day is not None and "" in texts:
                    places = places[own_or_above(np.array([not text for text in texts])[places] & self.same_day)]
                is_flag = kind == "void" and _says(kind, heading.name.removeprefix("is"))
                marked |= np.array([text.lower() in YES if is_flag else _says(kind, text) for text in texts])[places]
        return marked

    def void(self, are_lines: bool) -> ndarray:
        """Mark the cancelled rows. A draft or an estimate is left out only if the rows are lines."""
        return self._rows_of_kind("void") | (self._rows_of_kind("unsent") if are_lines else False)

    @property
    def not_sales(self) -> ndarray:
        """Mark a ledger's purchases and transfers. In a log with no row called a sale, a purchase is the customer's."""
        return self._rows_of_kind("movement", beside="sale")

    def other_kinds(self) -> Iterator[Notice]:
        """Yield a notice for each column that has sales beside kinds of row that are not understood."""
        for index, _ in self.table.matching.claims.get("line_status", []):
            texts = set(self.table.coded_text(index)[0]) - {""}
            others = sorted(text for text in texts if not any(_says(kind, text) for kind in _KINDS))
            if others and any(_says("sale", text) for text in texts):
                yield OTHER_KINDS(self.table, header=self.table.headers[index], kinds=others)

    def units_and_prices(self, counted: ndarray, are_lines: bool) -> tuple[ndarray, ndarray, list[Notice]]:
        """Return each row's units and price. The `counted` rows show which sign a sale has."""
        negative = [name for name in ("quantity", "amount") if self._is_mostly_negative(name, counted)]
        units, amount = (-self._get(name) if name in negative else self._get(name) for name in ("quantity", "amount"))
        notices = [SALES_NEGATIVE(self.table, header=self.table.header(name)) for name in negative]
        price = self._get("price")
        if are_lines and self.table.has("price") and not self.table.known["price"][1].name.startswith("net"):
            shares, doubts = discounts(self.table)
            net, notices = (price * (1 - shares)).round(6), notices + doubts
            is_net_already = abs(abs(amount) - abs(units) * price) < abs(abs(amount) - abs(units) * net)
            price = np.where(is_net_already, price, net)
        if "amount" in self.values:
            with np.errstate(all="ignore"):
                paid = np.where(units != 0, abs(amount / units), nan)
            paid = np.where(paid >= 1, paid.round(2), paid.round(4))  # an amount is itself rounded
            price, units = np.where(isnan(price), paid, price), np.where(amount < 0, -abs(units), units)
        units = np.where(self._rows_of_kind("return"), -abs(units), units)
        if "units_returned" in self.values and not self.table.matching.quantity_is_net:
            returned = np.nan_to_num(abs(self._get("units_returned")))
            units = np.where(isnan(units) & (returned > 0), 0, units) - returned
        if "units_each" in self.values:
            each = np.where(self._get("units_each") > 0, self._get("units_each"), 1.0)
            units, price = units * each, price / each
        return units, price, notices

    def _is_mostly_negative(self, name: str, counted: ndarray) -> bool:
        """Tell whether a column writes what goes out with a minus sign, as a stock ledger does."""
        if name not in self.values or self.table.header(name) == name:
            return False
        values = self._get(name)
        return bool(np.count_nonzero(counted & (values < 0)) > 2 * np.count_nonzero(counted & (values > 0)) + 1)


def discounts(table: Table) -> tuple[ndarray | float, list[Notice]]:
    """Return the share taken off each line, or zero and a notice if the column may hold money."""
    if not table.has("discount"):
        return 0.0, []
    shares = table.read_late("discount", problems := Problems(table.size))
    if problems or table.known["discount"][1].currency or (shares == 1).all():
        return 0.0, [ODD_DISCOUNT(table, header=table.header("discount"))]
    return np.nan_to_num(shares), []
