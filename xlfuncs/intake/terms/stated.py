"""What the rows of a table state about one supplier, before it is turned into columns."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from core.model.payment import Payment, Way

_BY_TIER = ("discount", "supplier_credit", "freight")


class StatedValue(NamedTuple):
    """One cell's value, the order value from which its row applies, and where the row is."""

    value: float
    start: float
    place: str
    payment: Payment | None = None


@dataclass
class Stated:
    """What the rows of one supplier say, by column."""

    label: str = ""
    cells: dict[str, list[StatedValue]] = field(default_factory=lambda: defaultdict(list))
    starts: set[float] = field(default_factory=set)
    problem: str | None = None
    lead_problem: str | None = None  # which matters only where the lead time does

    def plus(self, other: "Stated") -> "Stated":
        cells = defaultdict(list, {name: self.cells[name] + other.cells[name] for name in {*self.cells, *other.cells}})
        problems = self.problem or other.problem, self.lead_problem or other.lead_problem
        return Stated(self.label, cells, self.starts | other.starts, *problems)

    def overlaid(self, offer: "Stated") -> "Stated":
        """Return these terms with an offer's in their place. What the offer does not state stays as it is.

        An offer that has both a row with no threshold and tiers is a whole schedule, and replaces today's tiers.
        """
        is_whole = 0.0 in offer.starts and len(offer.starts) > 1
        cells = defaultdict(list, offer.cells)
        for name, own in self.cells.items():
            replaced = {cell.start for cell in offer.cells.get(name, [])}
            if name in _BY_TIER:
                own = [cell for cell in own if cell.start not in replaced and not (is_whole and cell.start > 0)]
            cells[name] = cells[name] + (own if name in _BY_TIER or not replaced else [])
        starts = offer.starts if is_whole else self.starts | offer.starts
        return Stated(self.label, cells, starts, offer.problem or self.problem, offer.lead_problem or self.lead_problem)

    def with_order_cost_of(self, other: "Stated") -> "Stated":
        """Return these terms with the other supplier's cost of an order, unless they state their own."""
        return Stated(cells=defaultdict(list, order_cost=other.cells["order_cost"])).overlaid(self)

    def one(self, name: str, start: float | None = None) -> StatedValue | None:
        """Return a column's value for the whole supplier, or in one tier. Record a problem if two rows disagree."""
        cells = [cell for cell in self.cells[name] if start is None or cell.start == start]
        if other := next((cell for cell in cells if _differ(cell, cells[0])), None):
            message = f"{other.place}: its {name} differs from that of {cells[0].place}; keep one for each supplier"
            if name == "lead_time":
                self.lead_problem = self.lead_problem or message
                return None
            self.problem = self.problem or message + ("" if start is None else " and tier")
        return cells[0] if cells else None


def ways_of(payment: Payment | None) -> tuple[Way, ...]:
    """Return what two payment terms must share to be the same, whatever their wording."""
    return payment.ways if payment else ()


def _differ(one: StatedValue, other: StatedValue) -> bool:
    return abs(one.value - other.value) > 1e-9 * one.value or ways_of(one.payment) != ways_of(other.payment)
