"""What each row of the sales counts for: its units, net of returns, and the price that was paid."""

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full
from xlfuncs.cells import quoted
from xlfuncs.intake.headers.contents import YES
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.layout.fill_down import own_or_above
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.column import Problems, Values

_KINDS = ("sale", "return", "movement", "void", "unsent")


def _is(kind: str, text: str) -> bool:
    return hints(f"kind_{kind}").fullmatch(" ".join(text.lower().replace("_", " ").split())) is not None


class SalesLines:
    def __init__(self, table: Table, values: dict[str, Values], same_day: ndarray | None) -> None:
        """`same_day` marks the rows that are dated as the one above is, whose status they may share."""
        self.table, self.values, self.same_day = table, values, same_day

    def _get(self, name: str) -> ndarray:
        return full(self.values[name].value if name in self.values else nan, self.table.size)

    def _marked(self, kind: str, beside: str | None = None) -> ndarray:
        """The rows whose status or type is of this kind, in a column where some other row is of the kind `beside`."""
        marked = np.zeros(self.table.size, bool)
        for index, heading in self.table.matching.claims.get("line_status", []):
            texts, places = self.table.coded_text(index)
            if beside is None or any(_is(beside, text) for text in texts):
                if self.same_day is not None and "" in texts:
                    places = places[own_or_above(np.array([not text for text in texts])[places] & self.same_day)]
                is_flag = kind == "void" and _is(kind, heading.name.removeprefix("is"))
                marked |= np.array([text.lower() in YES if is_flag else _is(kind, text) for text in texts])[places]
        return marked

    def void(self, are_lines: bool) -> ndarray:
        """A week that is marked as an estimate still counts."""
        return self._marked("void") | (self._marked("unsent") if are_lines else False)

    @property
    def not_sales(self) -> ndarray:
        """A ledger has purchases and transfers too. In a shop's log with no sales beside it, a purchase is one."""
        return self._marked("movement", beside="sale")

    def note_other_kinds(self) -> None:
        for index, _ in self.table.matching.claims.get("line_status", []):
            texts = set(self.table.coded_text(index)[0]) - {""}
            others = sorted(text for text in texts if not any(_is(kind, text) for kind in _KINDS))
            if others and any(_is("sale", text) for text in texts):
                kinds = f"{quoted(self.table.headers[index])} is {', '.join(map(quoted, others[:6]))}"
                self.table.notices.append(f"{self.table.name}: the rows where {kinds} are counted as sales too")

    def units_and_prices(self, counted: ndarray, are_lines: bool) -> tuple[ndarray, ndarray]:
        """`counted` are the rows that show which sign a sale has."""
        units, amount = (self._sales_positive(name, counted) for name in ("quantity", "amount"))
        price = self._get("price")
        if are_lines and self.table.has("price") and not self.table.known["price"][1].name.startswith("net"):
            net = (price * (1 - self.discounts())).round(6)
            is_net_already = abs(abs(amount) - abs(units) * price) < abs(abs(amount) - abs(units) * net)
            price = np.where(is_net_already, price, net)
        if "amount" in self.values:
            with np.errstate(all="ignore"):
                paid = np.where(units != 0, abs(amount / units), nan)
            paid = np.where(paid >= 1, paid.round(2), paid.round(4))  # an amount is itself rounded
            price, units = np.where(isnan(price), paid, price), np.where(amount < 0, -abs(units), units)
        units = np.where(self._marked("return"), -abs(units), units)
        if "units_returned" in self.values and not self.table.matching.quantity_is_net:
            returned = np.nan_to_num(abs(self._get("units_returned")))
            units = np.where(isnan(units) & (returned > 0), 0, units) - returned
        if "units_each" in self.values:
            each = np.where(self._get("units_each") > 0, self._get("units_each"), 1.0)
            units, price = units * each, price / each
        return units, price

    def _sales_positive(self, name: str, counted: ndarray) -> ndarray:
        """A stock ledger writes what goes out with a minus sign."""
        values, table = self._get(name), self.table
        if name not in self.values or table.header(name) == name:
            return values
        if np.count_nonzero(counted & (values < 0)) <= 2 * np.count_nonzero(counted & (values > 0)) + 1:
            return values
        table.notices.append(f"{table.name}: {quoted(table.header(name))} is mostly below zero, so that is a sale")
        return -values

    def discounts(self) -> ndarray | float:
        """None are taken off where the column may hold money."""
        table, problems = self.table, Problems(self.table.size)
        if not table.has("discount"):
            return 0.0
        shares = table.read_late("discount", problems)
        if not problems and not table.known["discount"][1].currency and not (shares == 1).all():
            return np.nan_to_num(shares)
        text = f"{quoted(table.header('discount'))} is not all percentages, so prices are taken before it"
        table.notices.append(f"{table.name}: {text}")
        return 0.0
