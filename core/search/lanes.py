"""A lane is one item bought in one tier. The search runs on many lanes at once."""

from dataclasses import dataclass

from numpy import ndarray

from core.columns import ABSENT, Column, term, used
from core.model import Items, Tiers
from core.model.bounds import Bounds
from core.model.earnings import Economics


@dataclass
class Lanes(Economics):
    """What each lane earns, and the limits within which it is searched."""

    item: ndarray  # lanes of one item compete
    bounds: Bounds
    rent: Column  # an order of Q units is charged flat_rent + rent·Q a year
    flat_rent: Column
    baseline: Column = ABSENT  # a margin taken off all lanes of an item, so that they compare without rounding
    quantity: Column = ABSENT  # the order, while the search holds it fixed

    @property
    def size(self) -> int:
        return len(self.item)

    @property
    def holds_order(self) -> bool:
        return used(self.quantity)


def build_lanes(items: Items, tiers: Tiers) -> Lanes:
    """Make a lane of each tier. `items` has one row per tier, one demand form and one value of `backorders`."""
    economics, bounds = Economics.of(items, tiers), Bounds.of(items, tiers)
    return Lanes(
        **vars(economics), item=tiers.row, bounds=bounds, rent=term(tiers.rent), flat_rent=term(tiers.flat_rent)
    )
