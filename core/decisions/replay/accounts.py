"""What a run cost, in money. Every rule's orders are priced by the same price list."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.columns import full
from core.decisions.replay.simulation import RUN, Run
from core.decisions.stock.orders import Orders
from core.decisions.stock.service import Stakes
from core.model import DAYS, Items


@dataclass(frozen=True)
class Account:
    """One rule's money over the weeks of the replay, by item. An order's fixed costs are shared by value."""

    run: Run
    value: ndarray  # of a unit sold: its price, or else its cost
    unit_cost: ndarray
    orders: int
    lost_margin: ndarray
    holding: ndarray  # with what spoils
    ordering: ndarray  # with freight
    discounts: ndarray  # earned, against list cost
    interest: ndarray  # on the stock, less that on the suppliers' credit

    @property
    def cost(self) -> ndarray:
        return self.lost_margin + self.holding + self.ordering - self.discounts + self.interest

    @property
    def fill_rate(self) -> float:
        return self.run.fill_rate(self.value)

    @property
    def weekly_stock_value(self) -> ndarray:
        return self.run.stock @ self.unit_cost

    @property
    def weekly_lost_sales(self) -> ndarray:
        """The value of the sales that were lost in each week."""
        return self.run.lost @ self.value

    @property
    def weekly_fill_rate(self) -> ndarray:
        return 1 - self.weekly_lost_sales / np.maximum(self.run.wanted @ self.value, 1e-300)

    @property
    def stock_value(self) -> float:
        return float(self.weekly_stock_value.mean())

    @property
    def end_stock_value(self) -> float:
        return float(self.run.end_stock @ self.unit_cost)


def account_of(run: Run, items: Items, terms: Orders) -> Account:
    """Price a run. `terms` are the orders of the first day, which hold the price list."""
    sourcing, prices, supply, size = terms.sourcing, terms.draft.buyer.prices, terms.supply, len(run.end_stock)
    supplier, list_cost, every = supply.supplier, sourcing.list_cost, np.arange(len(sourcing.suppliers.order_cost))
    (ordering, discounts, credit), orders = np.zeros((3, size)), 0
    for quantity in run.ordered:
        ordered = quantity > 0
        value, lines = (np.bincount(supplier, column, len(every)) for column in (quantity * list_cost, ordered))
        orders += int(np.count_nonzero(lines))
        share = np.where(value[supplier] > 0, quantity * list_cost / np.maximum(value, 1e-300)[supplier], 0.0)
        share = np.where(ordered & (value[supplier] == 0), 1 / np.maximum(lines, 1)[supplier], share)
        ordering += share * (sourcing.suppliers.order_cost + sourcing.freight(every, value))[supplier]
        ordering += np.where(ordered, items.order_cost, 0.0)
        lane = prices.settle(supplier, sourcing.tier_reached(every, value)[supplier], quantity)
        bill, lanes = np.where(ordered, prices.bill(lane, quantity), 0.0), prices.lanes.take(lane)
        discounts += quantity * list_cost - bill
        credit += np.where(ordered, bill * (lanes.supplier_credit - lanes.advance * supply.lead_time), 0.0)
    unit_years = run.stock.sum(axis=0) * RUN / DAYS
    holding = unit_years * (items.holding_cost + (items.holding_rate + items.decay_rate) * list_cost)
    interest = np.maximum(items.interest_charged, items.interest_earned) * (unit_years * list_cost - credit)
    stakes = Stakes.of(items, list_cost)
    lost_margin = run.lost.sum(axis=0) * np.maximum(stakes.margin, 0.0)
    return Account(
        run, stakes.value, list_cost, orders, lost_margin, holding, ordering, discounts, full(interest, size)
    )
