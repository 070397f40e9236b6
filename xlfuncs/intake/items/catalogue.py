"""The items as checked columns, on their way to the engine."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Column, Mask, at, choose, full, some
from core.model.tiers import Breaks
from xlfuncs.cells import objects
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.case import Case, build_case
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.schedules import NO_TERMS, Schedules
from xlfuncs.intake.values.column import Problems, Values


@dataclass
class Catalogue:
    """Money is in the currency of the results, and net of tax. `source` gives each row's place in the table."""

    inputs: Inputs
    values: dict[str, Values]
    problems: Problems
    source: ndarray
    breaks: Breaks | None = None
    tax_factor: Column = 1.0  # what a price is multiplied by on its way out
    sales_row: ndarray | int = -1  # the item's place in `sold`
    from_sales: Mask = False  # its demand was not stated
    remarks: dict[int, str] = field(default_factory=dict)  # for the notes, by row of the table
    shared_threshold: bool = False  # some items have one threshold by value between them

    @property
    def table(self) -> Table:
        return self.inputs.tables["items"]

    @property
    def sold(self) -> SalesHistory | None:
        return self.inputs.sold

    @property
    def size(self) -> int:
        return self.problems.size

    @property
    def notices(self) -> list[str]:
        return self.inputs.notices

    @property
    def description(self) -> list[str] | None:
        """Each row's name in words, where the table has one beside the code."""
        index = self.table.description_column
        return None if index is None else objects(self.table.text_at(index))[self.source].tolist()

    def source_column(self, name: str) -> str:
        return self.table.header(name)

    def get(self, name: str) -> Column:
        """A field's column, NaN where it is blank."""
        return self.values[name].value if name in self.values else np.float64(nan)

    def fill(self, name: str, values: Column, where: Mask = True) -> None:
        """Give these values to the rows that have none."""
        if some(blank := isnan(self.get(name)) & where):
            payment = self.values[name].payment if name in self.values else None
            self.values[name] = Values(full(choose(blank, values, self.get(name)), self.size), payment)

    def read_on_demand(
        self, name: str, needed: bool = True, defaults: bool = True, problems: Problems | None = None
    ) -> ndarray:
        """A column that only some functions use. A bad cell is NaN; it is noted in `problems`, or if `needed`."""
        found = Problems(self.table.size)
        values, found = self.table.read_late(name, found)[self.source], found.of(self.source)
        for row, message in found.items() if needed or problems is not None else ():
            (self.problems if problems is None else problems).note(row, message)
        if defaults and (default := self.inputs.settings.value(name)) is not None:
            values = np.where(isnan(values) & ~found.mask(), default, values)
        return values

    def repeated(self, rows: ndarray) -> "Catalogue":
        """These rows, in this order."""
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

    def schedules_for(self, schedules: Schedules) -> list[list[int]]:
        matches = schedules.match(self.table.text("item"), self.table.text("supplier"))
        self.inputs.found += (*schedules.notices, *matches.notices)
        return matches.schedules

    def only_schedule(self, schedules: Schedules) -> ndarray:
        """Each row's schedule, in a table that may hold only one offer."""
        if len({offer for offer, _, _ in schedules.keys}) > 1:
            advice = "Keep one, or rank them with PLAN_COMPARE or compare."
            raise ValueError(f"{schedules.origin.table} holds several offers. {advice}")
        return np.array([found[0] if found else NO_TERMS for found in self.schedules_for(schedules)])

    def take_terms(self, schedules: Schedules, schedule: ndarray) -> None:
        """Give each row this schedule, with its minimum and its pack."""
        self.breaks = schedules.for_items(schedule, self.problems)
        least, most, pack = (
            np.append(column, [nan, nan])[schedule]
            for column in (schedules.min_order, schedules.max_order, schedules.case_pack)
        )
        if some(least > 0):
            self.values["min_order"] = Values(np.fmax(self.get("min_order"), least))
        if some(most < np.inf):
            self.values["max_order"] = Values(np.fmin(self.get("max_order"), np.where(most < np.inf, most, nan)))
        if some(pack > 0):
            self.values["case_pack"] = Values(np.where(pack > 0, pack, self.get("case_pack")))

    def case(self) -> Case:
        with np.errstate(all="ignore"):
            return build_case(self.values, self.breaks, self.problems, self.tax_factor).checked()
