"""The rows that the solver is given. Planning builds them, and results describe them."""

from dataclasses import dataclass, replace
from typing import Self

from numpy import ndarray

from core.columns import Column, Mask, at, choose, some
from core.model import Items, Tiers
from core.model.demand import CONSTANT
from xlfuncs.problems import Problems


@dataclass(frozen=True)
class Case:
    """Bad rows are kept in their places, with no demand."""

    items: Items
    tiers: Tiers
    problems: Problems
    priced: Mask = True  # False where there is no selling price
    costed: Mask = True  # False where the order is planned from a holding cost, with no unit cost
    tax_factor: Column = 1.0  # what a price is multiplied by to show it with tax

    @property
    def size(self) -> int:
        return self.problems.size

    def without(self, rows: Mask) -> Self:
        """Return a copy in which these rows have no demand, so that the solver skips them."""
        if not some(rows):
            return self
        scale, form = choose(rows, 0.0, self.items.demand_scale), choose(rows, CONSTANT, self.items.demand_form)
        return replace(self, items=self.items.but(demand_scale=scale, demand_form=form))

    def without_bad_rows(self) -> Self:
        return self.without(self.problems.mask()) if self.problems else self

    def with_problem(self, wrong: Mask, message: str) -> Self:
        """Return a copy in which these rows are bad too."""
        return replace(self, problems=self.problems.plus(wrong, message)).without(wrong) if some(wrong) else self

    def repeated(self, rows: ndarray, tiers: Tiers | None = None) -> Self:
        """Return these rows in this order, with their own tiers unless others are given."""
        tiers = self.tiers.of(rows)[0] if tiers is None else tiers
        masks = at(self.priced, rows), at(self.costed, rows)
        return type(self)(self.items.take(rows), tiers, self.problems.of(rows), *masks, at(self.tax_factor, rows))
