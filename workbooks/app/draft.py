"""Today's orders with the buyer's own quantities in them. They are priced again, and not planned again."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from functools import cached_property
from math import ceil, isnan
from typing import TYPE_CHECKING, NamedTuple

from workbooks import api
from workbooks.app.page import words
from workbooks.app.store.orders import NewLine
from workbooks.reports.order_files import OrderFiles
from xlfuncs.results.notes import capitalised
from xlfuncs.results.purchase_orders import PurchaseOrder, days_after

if TYPE_CHECKING:
    from workbooks.app.plan import ItemLine, Plan

WEEKS_A_YEAR = 365 / 7
TOP_UP = " by top-up"  # follows a saved quantity that the buyer did not type
_SLIP = 5  # times the advice


class Goal(NamedTuple):
    name: str
    value: float
    gap: float
    is_minimum: bool


class Draft:
    """The orders as they stand, with the quantities that were typed or topped up, by row."""

    def __init__(self, plan: Plan, as_typed: Mapping[int, str]) -> None:
        self.plan, self.as_typed = plan, as_typed
        self.typed = {row: float(quantity.removesuffix(TOP_UP)) for row, quantity in as_typed.items()}
        self.report = api.with_quantities(plan.report, self.typed) if as_typed else plan.report
        self.orders = self.report.today.orders
        self._by_supplier = {order.supplier: order for order in self.orders}

    def order_of(self, supplier: str) -> PurchaseOrder:
        return self._by_supplier[supplier]

    def due(self, order: PurchaseOrder) -> dt.date | None:
        return days_after(self.plan.day, order.days)

    @cached_property
    def _priced(self) -> dict[int, tuple[float, float]]:
        """The unit cost and amount of each line that is ordered, as they are on its order."""
        return {
            row: (unit_cost, amount)
            for order in self.orders
            for row, unit_cost, amount in zip(
                order.lines.tolist(), order.unit_costs.tolist(), order.amounts.tolist(), strict=True
            )
        }

    def is_typed(self, line: ItemLine) -> bool:
        return line.row in self.typed

    def _is_by_hand(self, line: ItemLine) -> bool:
        return self.is_typed(line) and not self.as_typed[line.row].endswith(TOP_UP)

    def quantity(self, line: ItemLine) -> float | None:
        return None if line.failed else self.typed.get(line.row, line.advised)

    def unit_cost(self, line: ItemLine) -> float | None:
        return self._priced[line.row][0] if line.row in self._priced else None

    def amount(self, line: ItemLine) -> float | None:
        return self._priced[line.row][1] if line.row in self._priced else None

    def packs(self, line: ItemLine) -> str:
        if not line.pack or line.pack == 1:
            return ""
        packs = round((self.quantity(line) or 0) / line.pack, 2)
        return f"{words.units(packs)} × {words.units(line.pack)}" if packs else f"Packs of {words.units(line.pack)}"

    def caution(self, line: ItemLine) -> str:
        """Say what looks like a slip in a typed quantity, if anything does."""
        typed, weekly = self.typed[line.row] if self._is_by_hand(line) else 0.0, line.weekly or 0.0
        if typed > (_SLIP * line.advised or weekly * WEEKS_A_YEAR):
            lasts = f", and it is {words.rate(typed / weekly)} weeks of sales" if weekly else ""
            return f"Is {words.units(typed)} meant? The advice was {words.units(line.advised)}{lasts}."
        if line.pack and abs(typed / line.pack - round(typed / line.pack)) > 1e-6:
            whole = words.units(ceil(typed / line.pack) * line.pack)
            return f"{words.units(typed)} breaks a pack of {words.units(line.pack)}. Whole packs would be {whole}."
        return ""

    def odd_lines(self, order: PurchaseOrder) -> list[ItemLine]:
        typed = (self.plan.lines_by_row[row] for row in self.typed)
        return [line for line in typed if line.supplier == order.supplier and self.caution(line)]

    def needs_review(self, line: ItemLine) -> bool:
        """A line that the buyer has typed over has had its look, unless the typing seems to be a slip."""
        return bool(self.caution(line) if self._is_by_hand(line) else line.review and line.advised > 0)

    def to_review(self, order: PurchaseOrder) -> int:
        return sum(self.needs_review(self.plan.lines_by_row[row]) for row in order.lines.tolist())

    def why(self, line: ItemLine) -> str:
        if self._is_by_hand(line):
            note = self.report.today.reasons[line.row]
            return self.caution(line) or _worded(note.replace("fixed at", "you set it to").replace(" by hand", ""))
        return _worded(line.review) if self.needs_review(line) else self._reason(line)

    def also(self, line: ItemLine) -> str:
        return self._reason(line) if self.needs_review(line) and not self._is_by_hand(line) else ""

    def _reason(self, line: ItemLine) -> str:
        if self.is_typed(line):
            return f"Topped up by {words.units(self.typed[line.row] - line.advised)}, as it will be needed soonest."
        return _worded(line.reason)

    def goals(self, order: PurchaseOrder) -> list[Goal]:
        """Return the minimum, free freight, the best tier that is reached, and the next one."""
        found = api.thresholds(self.report, order.supplier)
        tiers = [one for one in found if one.kind == "tier"]
        near = [one for one in tiers if not one.gap][-1:] + [one for one in tiers if one.gap][:1]
        names = {"minimum": "Minimum order", "free freight": "Free freight from"}
        return [
            Goal(names.get(one.kind) or f"{capitalised(one.gives)} from", one.value, one.gap, one.kind == "minimum")
            for one in found
            if one.kind != "tier" or one in near
        ]

    def story(self, line: ItemLine) -> api.ItemStory:
        return api.item_story(self.report, line.row)

    def top_up(self, supplier: str, goal: Goal) -> dict[ItemLine, float]:
        added = api.top_up(self.report, supplier, goal.value)
        return {self.plan.lines_by_row[row]: quantity for row, quantity in added.items()}

    def documents(self, supplier: str, number: str, company: Mapping[str, str]) -> OrderFiles:
        return api.documents(self.report, supplier, number, company)

    def lines_to_approve(self, supplier: str) -> list[NewLine]:
        """Each unit cost is after the order's discount, as it will be paid."""
        order, unit_costs = self.order_of(supplier), self.report.today.results.numbers("unit_cost")
        lines = [self.plan.lines_by_row[row] for row in order.lines.tolist()]
        return [
            NewLine(line.item, line.description, self.quantity(line) or 0, None if isnan(cost) else cost, due)
            for line, cost, due in zip(lines, unit_costs[order.lines].tolist(), order.deliveries, strict=True)
        ]


def _worded(note: str) -> str:
    return words.sentence(words.without_codes(note))
