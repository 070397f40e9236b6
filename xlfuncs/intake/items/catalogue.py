"""The items as checked columns. A catalogue never changes: each method returns a new one."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Column, Mask, at, choose, full, some
from core.model.tiers import Breaks
from xlfuncs.cells import objects
from xlfuncs.intake.fields import ITEMS, Kind
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.schedules import NO_TERMS, Schedules
from xlfuncs.intake.values.column import Values
from xlfuncs.notices import Notice
from xlfuncs.problems import Problems

_PRICE_GRID = ("price_step", "price_ending")


@dataclass(frozen=True)
class Catalogue:
    """Money is in the currency of the results. Selling prices are as typed, until planning takes the tax out."""

    inputs: Inputs
    values: Mapping[str, Values]
    problems: Problems
    source: ndarray  # each row's place in the items table
    breaks: Breaks | None = None
    tax_factor: Column = 1.0  # a price with tax, over the same price without
    sales_row: ndarray | int = -1  # the item's place in the sales history
    shared_threshold: bool = False  # some items have one threshold by value between them
    found: tuple[Notice, ...] = ()  # the notices that have come up since the tables were read
    from_sales: Mask = False  # where planning has taken the demand from sales
    remarks: Mapping[int, str] = field(default_factory=dict)  # what to say of those sales, by row of the table

    @property
    def table(self) -> Table:
        return self.inputs.tables["items"]

    @property
    def size(self) -> int:
        return self.problems.size

    @property
    def notices(self) -> list[Notice]:
        return [*self.inputs.notices, *self.found]

    def get(self, name: str) -> Column:
        """Return a column, with NaN where it is blank."""
        return self.values[name].value if name in self.values else np.float64(nan)

    def but(self, **columns: Column) -> Self:
        return replace(self, values={**self.values, **{name: Values(column) for name, column in columns.items()}})

    def with_problem(self, wrong: Mask, message: str) -> Self:
        return replace(self, problems=self.problems.plus(wrong, message)) if some(wrong) else self

    def with_notices(self, *notices: Notice) -> Self:
        return replace(self, found=self.found + notices) if notices else self

    def filled(self, name: str, values: Column, where: Mask = True, payment: object = None) -> Self:
        """Give these values, and any payment terms that go with them, to the rows that have none."""
        if not some(blank := isnan(self.get(name)) & where):
            return self
        payments = self.values[name].payment if name in self.values else None
        if payment:
            payments = np.where(blank, objects([payment]), full(payments, self.size))
        column = Values(full(choose(blank, values, self.get(name)), self.size), payments)
        return replace(self, values={**self.values, name: column})

    def filled_from_settings(self, names: Iterable[str]) -> Self:
        """Give the rows that have none the value that the user has set for each of these columns."""
        settings, catalogue = self.inputs.settings, self
        both_set = all(name in settings.values for name in _PRICE_GRID)  # then a row takes both, or neither
        no_grid = isnan(self.get("price_step")) & isnan(self.get("price_ending")) if both_set else True
        for name in filter(settings.values.__contains__, names):
            if name in ITEMS and not ITEMS[name].read_on_demand and ITEMS[name].kind is not Kind.TEXT:
                number, where = settings.number(name), no_grid if name in _PRICE_GRID else True
                catalogue = catalogue.filled(name, settings.value(name) or 0.0, where, number and number.payment)
        return catalogue

    def read_on_demand(self, name: str, problems: Problems, defaults: bool = True) -> ndarray:
        """Read a column that only some functions use. A bad cell is NaN, and is added to `problems`."""
        found = Problems(self.table.size)
        values, found = self.table.read_on_demand(name, found)[self.source], found.of(self.source)
        problems.note_all(found)
        if defaults and (default := self.inputs.settings.value(name)) is not None:
            values = np.where(isnan(values) & ~found.mask(), default, values)
        return values

    def repeated(self, rows: ndarray) -> Self:
        """Return these rows, in this order."""
        return replace(
            self,
            values={name: Values(at(v.value, rows), at(v.payment, rows)) for name, v in self.values.items()},
            problems=self.problems.of(rows),
            source=self.source[rows],
            breaks=self.breaks and self.breaks.of(rows, self.size),
            tax_factor=at(self.tax_factor, rows),
            sales_row=at(self.sales_row, rows),
            from_sales=at(self.from_sales, rows),
        )

    def only_schedule(self, schedules: Schedules) -> tuple[ndarray, tuple[Notice, ...]]:
        """Find each row's schedule in a table that may hold only one offer. Return the table's notices too."""
        if len({offer for offer, _, _ in schedules.keys}) > 1:
            advice = "Keep one, or rank them with PLAN_COMPARE or compare."
            raise ValueError(f"{schedules.origin.table} holds several offers. {advice}")
        matches = schedules.match(self.table.text("item"), self.table.text("supplier"))
        return np.array([found[0] if found else NO_TERMS for found in matches.schedules]), tuple(matches.notices)

    def with_terms(self, schedules: Schedules, schedule: ndarray) -> Self:
        """Give each row this schedule, with its limits on the order and its pack."""
        problems, limits = copy(self.problems), {}
        breaks = schedules.for_items(schedule, problems)
        least, most, pack = (
            np.append(column, [nan, nan])[schedule]
            for column in (schedules.min_order, schedules.max_order, schedules.case_pack)
        )
        if some(least > 0):
            limits["min_order"] = np.fmax(self.get("min_order"), least)
        if some(most < np.inf):
            limits["max_order"] = np.fmin(self.get("max_order"), np.where(most < np.inf, most, nan))
        if some(pack > 0):
            limits["case_pack"] = np.where(pack > 0, pack, self.get("case_pack"))
        return replace(self.but(**limits), breaks=breaks, problems=problems)
