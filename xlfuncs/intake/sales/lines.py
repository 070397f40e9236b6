"""Works out what each row of the sales counts for: its units, net of returns, and the price that was paid."""

import numpy as np
from numpy import isnan, nan, ndarray

from xlfuncs.intake.sales import messages
from xlfuncs.intake.sales.statuses import Statuses
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.column import Values
from xlfuncs.notices import Notice
from xlfuncs.problems import Problems


class SalesLines:
    def __init__(self, table: Table, values: dict[str, Values], statuses: Statuses) -> None:
        self.table, self.values, self.statuses = table, values, statuses

    def _get(self, name: str) -> ndarray:
        return np.broadcast_to(self.values[name].value if name in self.values else nan, self.table.size)

    def _each(self) -> ndarray:
        return np.where(self._get("units_each") > 0, self._get("units_each"), 1.0)

    def units(self, counted: ndarray) -> tuple[ndarray, list[Notice]]:
        """Return each row's units, which are negative for a return. The `counted` rows show which sign a sale has."""
        sales = counted & ~self.statuses.returns
        negative = [name for name in ("quantity", "amount") if self._is_mostly_negative(name, sales)]
        units = -self._get("quantity") if "quantity" in negative else self._get("quantity")
        is_return = self.statuses.returns
        if "amount" in self.values:
            is_return = is_return | (self._get("amount") > 0 if "amount" in negative else self._get("amount") < 0)
        if is_return.any():
            units = np.where(is_return, -abs(units), units)
        if "units_returned" in self.values and not self.table.matching.quantity_is_net:
            returned = np.nan_to_num(abs(self._get("units_returned")))
            units = np.where(isnan(units) & (returned > 0), 0, units) - returned
        notices = [messages.SALES_NEGATIVE(self.table, header=self.table.header(name)) for name in negative]
        return units * self._each() if "units_each" in self.values else units, notices

    def prices(self, are_lines: bool) -> tuple[ndarray, list[Notice]]:
        """Return what one unit of each row sold for, or NaN. A line's discount is taken off."""
        price, table, notices = self._get("price"), self.table, list[Notice]()
        if are_lines and table.has("price") and not table.known["price"][1].name.startswith("net"):
            shares, notices = discounts(table)
            net = (price * (1 - shares)).round(6)
            price = np.where(self._miss(price) < self._miss(net), price, net) if "amount" in self.values else net
        if "amount" in self.values:
            with np.errstate(all="ignore"):
                paid = np.where(self._get("quantity") != 0, abs(self._get("amount") / self._get("quantity")), nan)
            paid = np.where(paid >= 1, paid.round(2), paid.round(4))  # an amount is itself rounded
            price = np.where(isnan(price), paid, price)
        return price / self._each() if "units_each" in self.values else price, notices

    def _miss(self, price: ndarray) -> ndarray:
        """Return how far each row's amount is from its quantity at this price. That shows if a price is net already."""
        return abs(abs(self._get("amount")) - abs(self._get("quantity")) * price)

    def is_free(self, units: ndarray) -> ndarray:
        """Mark the rows that move stock at a price of zero, where other rows have a price."""
        if not self.table.has("price", "amount"):
            return np.zeros(self.table.size, bool)
        money = np.where(isnan(self._get("price")), self._get("amount"), self._get("price"))
        return (money == 0) & (abs(units) > 0) & (abs(money) > 0).any()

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
    shares = table.read_on_demand("discount", problems := Problems(table.size))
    if problems or table.known["discount"][1].currency or (shares == 1).all():
        return 0.0, [messages.ODD_DISCOUNT(table, header=table.header("discount"))]
    return np.nan_to_num(shares), []
