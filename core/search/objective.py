"""Yearly profit as a function of the times alone, and its exact slopes: docs/mathematics/model.md, "The search".

The price is the best one for the times or, while the lanes hold their order, the one that sells it. The search works
on slopes, whose zeros can be placed to twelve digits where the top of the profit curve could be placed to six at best.
"""

from core.columns import ABSENT, Column, larger, used
from core.model.cycle import Flows, shortage_phase, whole_cycle
from core.model.earnings import Totals
from core.search.lanes import Lanes


class Point:
    """The lanes at a cycle T, of which the share T1/T has stock on the shelf."""

    def __init__(self, lanes: Lanes, share: Column, T: Column) -> None:
        self.lanes, self.T = lanes, T
        self.T1 = share * T if lanes.stock.backorders else T
        self.flows, self.last = whole_cycle(lanes.stock, lanes.credit, self.T1, T)
        R, K, _, q = self.totals = lanes.totals(self.flows, lanes.stock.sold(self.T1, T))
        self.scarcity = lanes.rent * T  # the profit given up for each unit that the order may not grow by
        if lanes.demand.is_constant:
            self.p, self.d = lanes.bounds.max_price, lanes.demand.a
        elif lanes.holds_order:
            self.d = lanes.quantity / q
            self.p, marginal_revenue = lanes.demand.price(self.d)
            self.scarcity = (marginal_revenue * R - K) / q
        else:
            self.p = lanes.bounds.nearest_price(lanes.demand.best_price((K + self.scarcity * q) / R))
            self.d = lanes.demand.at(self.p)

    @property
    def quantity(self) -> Column:
        return self.lanes.quantity if self.lanes.holds_order else self.d * self.totals.q

    def value(self) -> Column:
        """Return the yearly profit, less the rent and the lane's baseline."""
        lanes, p, d = self.lanes, self.p, self.d
        (R, K, V, q), ideal = self.totals, ABSENT
        if lanes.demand.is_constant:
            R, K, _, _ = lanes.totals(self.flows, self.flows.extra_sold)
            ideal = d * (lanes.margin(p) - lanes.baseline)
        per_cycle = d * (p * R - K) - lanes.costs.A - lanes.costs.premium * V / q
        return ideal + per_cycle / self.T - lanes.rent * d * q - lanes.flat_rent

    def _gain(self, change: Totals) -> Column:
        """Return the change in a cycle's profit, per unit of demand, that a small change in the totals makes."""
        gain = self.p * change.R - change.K - self.scarcity * change.q
        if used(premium := self.lanes.costs.premium):
            _, _, V, q = self.totals
            gain = gain - premium * (change.V - V * change.q / q) / (q * larger(self.d, 1e-200))
        return gain

    def _per_share(self) -> Totals:
        """Return the change in the totals from serving one more unit from stock instead of keeping it waiting."""
        lanes, last = self.lanes, self.last
        gap = shortage_phase(lanes.stock, lanes.credit, -1.0, self.T1 - self.T)
        change = gap._replace(
            spoiled=last.spoiled, held=last.held, financed=last.financed, delay=last.delay + gap.delay
        )
        return lanes.totals(change, change.extra_sold)

    def _per_cycle(self) -> Totals:
        """Return T·dZ/dT − Z for each total Z, at a fixed share. The ideal cycle cancels out exactly."""
        lanes, g, T1, T, f, last = self.lanes, self.lanes.stock.g, self.T1, self.T, self.flows, self.last
        pull = T1 + g * T1 * T1  # T·d/dT of the units sold from stock
        gap, lost = Flows(), ABSENT
        if lanes.stock.backorders:
            short, growth = lanes.stock.unmet(T1, T)[0], g * T * T - g * T1 * T1
            gap = shortage_phase(lanes.stock, lanes.credit, T - T1 + growth, T * short - pull * (T - T1))
            lost = lanes.stock.lost_share * growth / 2
        change = Flows(
            extra_sold=g * T * T / 2 - lost,
            spoiled=pull * last.spoiled - f.spoiled,
            held=pull * last.held - f.held,
            financed=pull * last.financed - f.financed,
            delay=pull * last.delay + gap.delay - f.delay,
            waited=gap.waited - f.waited,
            lost=lost,
        )
        return lanes.totals(change, change.extra_sold)

    def share_slope(self) -> Column:
        """Return a number that is positive where a larger share would raise the profit."""
        return self._gain(self._per_share())

    def cycle_slope(self) -> Column:
        """Return T² times the slope of yearly profit in T, at a fixed share."""
        costs, d, change, (_, _, V, q) = self.lanes.costs, self.d, self._per_cycle(), self.totals
        slope = costs.A + d * (self.p * change.R - change.K)
        if used(self.scarcity):
            slope = slope - d * self.scarcity * (q + change.q)
        if used(costs.premium):
            slope = slope + costs.premium * (V * (1 + change.q / q) - change.V) / q
        return slope

    def trade_slope(self) -> Column:
        """Return a number that is positive where a larger share would pay, with T moving to keep the order."""
        change = self._per_share()
        shortening = change.q / (self.totals.q + self._per_cycle().q)
        return self._gain(change) - shortening * self.cycle_slope() / self.d
