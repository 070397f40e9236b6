"""The demand that each item's stock is exposed to, and the safety stock that is weighed against it."""

from dataclasses import replace

import numpy as np
from numpy import nan, ndarray

from core.decisions.joint.records import Sourcing
from core.decisions.stock.needs import Needs, Supply
from core.decisions.stock.projection import Projection
from core.decisions.stock.safety import WEEK, Risk
from core.decisions.stock.service import Exposure, Stakes, weighed_levels
from core.decisions.stock.uncertain import LeadTime, demand_between, over_lead_time
from core.decisions.stock.usage import Usage

MANY_ITEMS = 20  # of one supplier's; among so many, some item is below its reorder point nearly every week
RELIEF = 0.3  # the power by which lost sales shorten a shortage, in the number of orders that are on their way


def exposure_of(supply: Supply, usage: Usage, lead: LeadTime, waits: ndarray, risk: Risk, gap: ndarray) -> Exposure:
    """Return the demand that the stock has to meet if the next order goes after this `gap`. The usage starts today."""
    usage, lead_time, end = usage.but(refills=None), supply.lead_time, supply.lead_time + gap
    later, whole = demand_between(usage, risk, lead_time, end), demand_between(usage, risk, 0 * end, end)
    lot = np.maximum(supply.least, usage.sold(lead_time + supply.cycle) - whole.mean)
    taken = lead.and_then(later, whole)
    pace = np.maximum(later.mean / gap, taken.mean / end)
    return Exposure(taken, lead.demand, waits, waits, later.mean, gap, pace, lot, usage.but(start=end))


def with_weighed_safety(
    supply: Supply, projection: Projection, stakes: Stakes, risk: Risk, ending: ndarray
) -> tuple[Supply, float]:
    """Add the safety stock of the items for which it is weighed, and return too the fill rate that it should serve."""
    if not risk.is_weighed.any():
        return supply, nan
    waits, projection = projection.waits, replace(projection, waits=projection.waits * risk.for_backlog)
    usage, lead = projection.usage, over_lead_time(projection, risk, supply.lead_time)
    # A supplier with no round can be sent another order as soon as the stock is next looked at.
    again = np.where(supply.fixed | supply.closing, supply.gap, np.minimum(supply.gap, WEEK))
    now = exposure_of(supply, usage, lead, projection.waits, risk, np.maximum(again, supply.shortest_cover))
    usual = _in_an_average_week(supply, usage, risk).but(waits=projection.waits)
    now, usual = (one.but(relief=_relief(supply, one, projection.waits)) for one in (now, usual))
    rows = np.flatnonzero(risk.is_weighed & ~supply.paused & (now.sales > 0) & (usual.sales > 0))
    if not len(rows):
        return supply, nan
    now, usual, lead = now.take(rows), usual.take(rows), lead.take(rows)
    level, served = weighed_levels(now, usual, stakes.take(rows), risk.take(rows), ending[rows])

    lead_safety, gap_safety, lost = supply.lead_safety.copy(), supply.gap_safety.copy(), supply.lost.copy()
    lost[rows] = (waits[rows] < 1) * (lead.demand.mean - lead.taken.mean)
    whole_cycle = usage.sold(supply.lead_time + supply.cycle)[rows] - lost[rows]
    gap_safety[rows] = np.where(level > 0, level - now.taken.mean, -whole_cycle)
    # An empty shelf is below the reorder point of any item that is worth stocking.
    lead_safety[rows] = np.maximum(gap_safety[rows], np.minimum(level, 1e-6) - (waits[rows] == 1) * lead.demand.mean)
    return supply.but(lead_safety=lead_safety, gap_safety=gap_safety, lost=lost), served


def better_next_week(
    supply: Supply, needs: Needs, sourcing: Sourcing, projection: Projection, stakes: Stakes, risk: Risk
) -> ndarray:
    """Mark the items of each supplier whose order is due, but would be small, and loses less by waiting than it saves.

    An order that is the share x of the plan's saves the share 1 − x of its fixed cost by waiting. A unit that is owed
    counts as lost.
    """
    supplier, every = supply.supplier, np.arange(len(sourcing.suppliers.order_cost))

    def total(values: ndarray) -> ndarray:
        return np.bincount(supplier, values, len(every))

    must_go = (needs.own_days == 0) & (supply.min_stock > 0) & (supply.position < supply.min_stock)
    must_go |= (needs.own_days == 0) & ~risk.is_weighed & (projection.usage.rate > 0) & ~supply.paused
    next_week = supply.closures.next_open(supplier, np.full(len(supplier), 7.0), supply.step)
    must_go |= supply.fixed | supply.closing | (next_week > 7)
    value, usual = (total(units * sourcing.list_cost) for units in (needs.quantity, projection.usage.rate * supply.gap))
    may_wait = (total(must_go) == 0) & (total(risk.is_weighed & ~supply.paused) >= MANY_ITEMS) & (value > 0)
    if not (may_wait := may_wait & (value < usual)).any():
        return may_wait[supplier]
    projection = replace(projection, waits=projection.waits * risk.for_backlog)
    lead = over_lead_time(projection, risk, supply.lead_time)
    week = exposure_of(supply, projection.usage, lead, projection.waits, risk, np.full(len(supplier), WEEK))
    stock = np.maximum(supply.position, 0.0)
    at_risk = week.short_with(stock) - week.short_with(stock + needs.quantity) + stock - supply.position
    loses = total(np.maximum(stakes.margin, 0.0) * at_risk * (needs.quantity > 0))
    saves = (sourcing.suppliers.order_cost + sourcing.freight(every, value)) * (1 - value / usual)
    return (may_wait & (loses < saves))[supplier]


def _relief(supply: Supply, exposure: Exposure, waits: ndarray) -> ndarray:
    """Return the share of a foreseen shortage that remains where sales are lost, and so leave later stock to others."""
    return (1 + supply.lead_time / exposure.gap) ** (-RELIEF * (1 - waits))


def _in_an_average_week(supply: Supply, usage: Usage, risk: Risk) -> Exposure:
    """Return the exposure were there no season and no closure, and did every customer wait."""
    usage, size = usage.but(outlook=usage.outlook and usage.outlook.averaged()), len(supply.gap)
    demand = demand_between(usage, risk, np.zeros(size), supply.lead_time)
    supply = supply.but(shortest_cover=0.0, longest_cover=np.inf)
    again = np.where(supply.fixed, supply.step * WEEK / 7, np.minimum(supply.gap, WEEK))
    return exposure_of(supply, usage, LeadTime(demand, demand, np.ones(size)), np.ones(size), risk, again)
