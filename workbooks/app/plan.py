"""Today's plan as the screens show it. Every number in it comes from `workbooks.api`."""

import datetime as dt
import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbooks import api
from workbooks.app.draft import WEEKS_A_YEAR, Draft
from workbooks.app.page import words
from workbooks.app.saved import Saved
from workbooks.app.store.entries import Entry, Kind
from workbooks.reports.orders import OrdersReport
from workbooks.reports.orders_text import service, stopped_items
from xlfuncs.notices import in_order
from xlfuncs.results.purchase_orders import days_after

_SAID_OTHERWISE = ("overdue", "no_such_header")  # On order lists what is late, and a kept answer may lie unused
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
            weekly=demand and demand / WEEKS_A_YEAR,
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
