"""Yearly profit as a function of the times alone, and its exact slopes: docs/mathematics/model.md, "The search".

The price is the best one for the times or, while the lanes hold their order, the one that sells it. The search works
on slopes, whose zeros can be placed to twelve digits where the top of the profit curve could be placed to six at best.
"""

from core.columns import ABSENT, Column, larger, used
from core.model.cycle import Flows, shortage_phase, whole_cycle
from core.model.earnings import Totals
from core.search.lanes import Lanes


class Point:
    """The lanes at a cycle T with stock for the share T1/T of it."""

    def __init__(self, z: Lanes, share: Column, T: Column) -> None:
        self.z, self.T = z, T
        self.T1 = share * T if z.stock.backorders else T
        self.flows, self.last = whole_cycle(z.stock, z.credit, self.T1, T)
        R, K, _, q = self.totals = z.totals(self.flows, z.stock.sold(self.T1, T))
        self.scarcity = z.rent * T  # the profit given up for each unit that the order may not grow by
        if z.demand.is_constant:
            self.p, self.d = z.bounds.max_price, z.demand.a
        elif z.holds_order:
            self.d = z.quantity / q
            self.p, marginal_revenue = z.demand.price(self.d)
            self.scarcity = (marginal_revenue * R - K) / q
        else:
            self.p = z.bounds.nearest_price(z.demand.best_price((K + self.scarcity * q) / R))
            self.d = z.demand.at(self.p)

    @property
    def quantity(self) -> Column:
        return self.z.quantity if self.z.holds_order else self.d * self.totals.q

    def value(self) -> Column:
        """Yearly profit, less rent and the lane's baseline."""
        z, p, d = self.z, self.p, self.d
        (R, K, V, q), ideal = self.totals, ABSENT
        if z.demand.is_constant:
            R, K, _, _ = z.totals(self.flows, self.flows.extra_sold)
            ideal = d * (z.margin(p) - z.baseline)
        per_cycle = d * (p * R - K) - z.costs.A - z.costs.premium * V / q
        return ideal + per_cycle / self.T - z.rent * d * q - z.flat_rent

    def _gain(self, change: Totals) -> Column:
        """The change in a cycle's profit, per unit of demand, that a small change in the totals makes."""
        gain = self.p * change.R - change.K - self.scarcity * change.q
        if used(premium := self.z.costs.premium):
            _, _, V, q = self.totals
            gain = gain - premium * (change.V - V * change.q / q) / (q * larger(self.d, 1e-200))
        return gain

    def _per_share(self) -> Totals:
        """The change from serving one more unit from stock instead of keeping it waiting."""
        z, last = self.z, self.last
        gap = shortage_phase(z.stock, z.credit, -1.0, self.T1 - self.T)
        change = gap._replace(
            spoiled=last.spoiled, held=last.held, financed=last.financed, delay=last.delay + gap.delay
        )
        return z.totals(change, change.extra_sold)

    def _per_cycle(self) -> Totals:
        """T·dZ/dT − Z of each total Z, at a fixed share. The ideal cycle drops out of this exactly."""
        z, g, T1, T, f, last = self.z, self.z.stock.g, self.T1, self.T, self.flows, self.last
        pull = T1 + g * T1 * T1  # T·d/dT of the units sold from stock
        gap, lost = Flows(), ABSENT
        if z.stock.backorders:
            short, growth = z.stock.unmet(T1, T)[0], g * T * T - g * T1 * T1
            gap = shortage_phase(z.stock, z.credit, T - T1 + growth, T * short - pull * (T - T1))
            lost = z.stock.lost_share * growth / 2
        change = Flows(
            extra_sold=g * T * T / 2 - lost,
            spoiled=pull * last.spoiled - f.spoiled,
            held=pull * last.held - f.held,
            financed=pull * last.financed - f.financed,
            delay=pull * last.delay + gap.delay - f.delay,
            waited=gap.waited - f.waited,
            lost=lost,
        )
        return z.totals(change, change.extra_sold)

    def share_slope(self) -> Column:
        """Has the sign of the slope of profit in the share."""
        return self._gain(self._per_share())

    def cycle_slope(self) -> Column:
        """T² times the slope of yearly profit in T, at a fixed share."""
        costs, d, change, (_, _, V, q) = self.z.costs, self.d, self._per_cycle(), self.totals
        slope = costs.A + d * (self.p * change.R - change.K)
        if used(self.scarcity):
            slope = slope - d * self.scarcity * (q + change.q)
        if used(costs.premium):
            slope = slope + costs.premium * (V * (1 + change.q / q) - change.V) / q
        return slope

    def trade_slope(self) -> Column:
        """Has the sign of the slope of profit in the share, when T moves to keep the order the same."""
        change = self._per_share()
        shortening = change.q / (self.totals.q + self._per_cycle().q)
        return self._gain(change) - shortening * self.cycle_slope() / self.d
