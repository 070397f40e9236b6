"""Today's plan as the screens show it. Every number in it comes from `workbooks.api`."""

import datetime as dt
import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import ceil, isnan
from typing import Any, NamedTuple

import numpy as np

from workbooks import api
from workbooks.app.page import words
from workbooks.app.saved import Saved
from workbooks.app.store.entries import Entry, Kind
from workbooks.app.store.orders import NewLine
from workbooks.reports.order_files import OrderFiles
from workbooks.reports.orders import OrdersReport
from workbooks.reports.orders_text import service, stopped_items
from xlfuncs.notices import in_order
from xlfuncs.results.purchase_orders import PurchaseOrder, days_after

__all__ = ["TOP_UP", "Draft", "Goal", "ItemLine", "Plan", "PurchaseOrder"]

_SAID_OTHERWISE = ("overdue", "no_such_header")  # On order lists what is late, and a kept answer may lie unused
_WEEKS = 365 / 7
TOP_UP = " by top-up"  # follows a saved quantity that the buyer did not type
_SLIP = 5  # times the advice
_COLUMNS = ["item", "description", "supplier", "on_hand", "on_order", "demand", "case_pack", "unit_cost", "to_order"]
_COLUMNS += ["line_value", "runs_out", "short_units", "excess_units", "committed", "action"]


@dataclass(eq=False, slots=True)
class ItemLine:
    """What is known of an item before anything is typed."""

    row: int
    key: str  # its code, made distinct if two rows share it
    item: str
    description: str
    supplier: str
    file_row: int | None
    on_hand: float | None
    on_order: float | None
    committed: float | None
    weekly: float | None
    pack: float | None
    unit_cost: float | None
    advised: float
    advised_value: float
    runs_out: dt.date | None
    short: float | None  # before a new order could come
    excess: float | None
    reason: str
    review: str
    failed: bool
    action: str | None  # as the result's column

    @property
    def can_be_ordered(self) -> bool:
        return not self.failed and self.action != "inactive"

    @property
    def name(self) -> str:
        return self.item or f"Row {self.file_row or self.row + 1}"


class Goal(NamedTuple):
    name: str
    value: float
    gap: float
    is_minimum: bool


class Plan:
    def __init__(self, report: OrdersReport, saved: Saved) -> None:
        today = report.today
        self.report, self.stamp, self.day = report, saved.state.plan_change, today.day
        self.sign = words.currency_sign(today.inputs.currency)
        self.notices = [one for one in in_order(today.results.notices) if one.code not in _SAID_OTHERWISE]
        self.remarks = [*service(today), *stopped_items(today)]
        self.lines = _item_lines(report)
        if kept := saved.values(Kind.VIEW, "review").get(_sitting(saved)):
            listed = set(json.loads(kept))
            for line in self.lines:
                line.review = line.review if line.key in listed else ""
        self.lines_by_row = {line.row: line for line in self.lines}
        self.lines_by_key = {line.key: line for line in self.lines}
        self._draft = Draft(self, {})

    @classmethod
    def of(cls, tables: api.Tables, saved: Saved, progress: api.OnProgress) -> "Plan | api.Questions":
        report = api.run(saved.request("orders", progress), tables)
        return cls(report, saved) if isinstance(report, OrdersReport) else report  # type: ignore[return-value]

    def review_to_keep(self, saved: Saved) -> list[Entry]:
        """Only so many lines are marked. Keep the day's list, or each approval would free marks for other orders."""
        kept = json.dumps([line.key for line in self.lines if line.review])
        earlier = [Entry(Kind.VIEW, "review", sitting, "") for sitting in saved.values(Kind.VIEW, "review")]
        return [*earlier, Entry(Kind.VIEW, "review", _sitting(saved), kept)]

    def draft(self, saved: Saved) -> "Draft":
        """Return the orders with the typed quantities in them. That only prices them again."""
        typed = {
            line.row: quantity
            for supplier, quantities in saved.entries[Kind.QUANTITY].items()
            for key, quantity in quantities.items()
            if (line := self.lines_by_key.get(key)) and line.supplier == supplier and line.can_be_ordered
        }
        if typed != self._draft.as_typed:
            self._draft = Draft(self, typed)
        return self._draft

    @property
    def day_after_sales(self) -> dt.date | None:
        sold = self.report.today.inputs.sold
        return sold.last_day + dt.timedelta(1) if sold and sold.last_day else None

    def shelves_empty(self) -> dict[str, dt.date | None]:
        """Return the day on which each item runs out, if what is overdue never comes."""
        days = self.report.today.runs_out_without_overdue.tolist()
        return {line.item: days_after(self.day, days[line.row] // 1) for line in self.lines if line.on_order}

    @property
    def deferred(self) -> int:
        """How many lines the cash limit holds back."""
        limit = self.report.today.cash
        return len(limit.deferred) if limit else 0


def _sitting(saved: Saved) -> str:
    return " ".join([str(saved.today), *sorted(file.digest[:8] for file in saved.files.values())])


def _item_lines(report: OrdersReport) -> list[ItemLine]:
    today, seen, lines = report.today, Counter[str](), []
    table, results = today.inputs.tables["items"], today.results
    file_rows = [None] * table.size if table.lines is None else table.lines.tolist()
    cells: dict[str, list[Any]] = {name: results.cells(name) for name in _COLUMNS}
    failed, days = results.failed.tolist(), {day: dt.date.fromisoformat(day) for day in set(cells["runs_out"]) if day}
    for row in np.flatnonzero(~table.blank).tolist():
        item, demand = cells["item"][row] or "", cells["demand"][row]
        seen[item] += 1
        line = ItemLine(
            row=row,
            key=item if item and seen[item] == 1 else f"{item}\n{seen[item]}",
            item=item,
            description=cells["description"][row] or "",
            supplier=cells["supplier"][row] or "",
            file_row=file_rows[row],
            on_hand=cells["on_hand"][row],
            on_order=cells["on_order"][row],
            committed=cells["committed"][row],
            weekly=demand and demand / _WEEKS,
            pack=cells["case_pack"][row],
            unit_cost=cells["unit_cost"][row],
            advised=cells["to_order"][row] or 0.0,
            advised_value=cells["line_value"][row] or 0.0,
            runs_out=days.get(cells["runs_out"][row]),
            short=cells["short_units"][row],
            excess=cells["excess_units"][row],
            reason=results["note"][row] if failed[row] else today.reasons[row],
            review="" if failed[row] else today.review[row],
            failed=failed[row],
            action=cells["action"][row],
        )
        lines.append(line)
    return lines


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
        if typed > (_SLIP * line.advised or weekly * _WEEKS):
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
            Goal(names.get(one.kind) or f"{words.capital(one.gives)} from", one.value, one.gap, one.kind == "minimum")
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
