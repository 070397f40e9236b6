"""Change today's orders so that the payments that fall due by some day stay within a limit.

The margin that a change puts at risk is that on the units that it leaves short, plus what it gives up for certain:
discounts, free freight, and the keep of units that are bought early to reach longer credit.
"""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy import inf, ndarray

from core.columns import Columns, at, full, spans
from core.decisions.cash.menu import Bands, Choice, Menu, Options
from core.decisions.cash.search import Search
from core.decisions.cash.sizes import sizes_of
from core.decisions.invoices import delivery_days
from core.decisions.joint.terms import deals_of
from core.decisions.stock.orders import Orders
from core.model import REACH, Tiers
from core.model.payment import Payment, way_of

_JUST_UNDER = 1e-4  # of money: how far an order stays under a threshold that it is not to reach
_TIE = 1e-6  # a loss on each unit of value that is changed, so that nothing changes without need


@dataclass
class _Deals(Columns):
    """A range of one supplier's order values that share a tier and a freight charge, and one way of paying."""

    supplier: ndarray
    tier: ndarray
    least: ndarray
    most: ndarray
    freight: ndarray
    way: ndarray


@dataclass(frozen=True)
class Cut:
    orders: Orders
    at_risk: ndarray  # by item, the margin on the further units that are expected to be short
    given_up: float  # for certain
    bound: float  # no orders within the limit put less margin at risk, counting both
    is_least: bool  # no orders were found that take less cash

    @property
    def loss(self) -> float:
        return float(self.at_risk.sum() + self.given_up)


def share_due(terms: Tiers, lead_time: ndarray, today: dt.date, last_day: dt.date) -> ndarray:
    """Return the share of each line's bill that falls due by the last day, if it is ordered today."""

    @cache
    def share(payment: Payment | None, way: int, credit: float, delivered: dt.date) -> float:
        parts = way_of(payment, way, credit).instalments
        return sum(part.share for part in parts if part.due(today, delivered) <= last_day)

    columns = (full(column, len(lead_time)).tolist() for column in (terms.payment, terms.way, terms.supplier_credit))
    return np.fromiter(map(share, *columns, delivery_days(today, lead_time)), float, len(lead_time))


class Cutter:
    """Holds all the choices, so that several limits can be tried."""

    def __init__(self, orders: Orders, fixed: ndarray, counted: ndarray, today: dt.date, last_day: dt.date) -> None:
        """`fixed` marks the items whose quantity may not change, and `counted` those on orders that can be sent."""
        self.orders, self.window = orders, (today, last_day)
        supplier, quantity, terms = orders.lines.supplier, orders.lines.quantity, orders.terms
        self.unit_bill = terms.unit_cost + terms.premium / np.where(quantity > 0, quantity, inf)
        share = np.where(counted & (quantity > 0), share_due(terms, orders.supply.lead_time, today, last_day), 0.0)
        size = len(orders.totals.value)
        due, freight_share = (
            np.bincount(supplier, np.nan_to_num(quantity * self.unit_bill) * share, size),
            np.zeros(size),
        )
        np.maximum.at(freight_share, supplier, share)
        self.suppliers = np.flatnonzero(due > 0)  # the others' orders take no cash in time, and stay as they are
        self.planned_cash = (due + orders.totals.freight * freight_share)[self.suppliers]
        deals, highest = _deals(orders, self.suppliers), np.zeros(size)
        np.maximum.at(highest, deals.supplier, deals.least)
        may_be_added = ~fixed & (orders.problem.ceiling > 0) & (highest[supplier] > 0) & (self.unit_bill > 0)
        self.rows = np.flatnonzero((due > 0)[supplier] & ((quantity > 0) | may_be_added))
        self.sizes = sizes_of(orders, self.rows, fixed, highest[supplier])
        if len(self.suppliers):
            self.search = Search(self._menu(deals, fixed))

    def within(self, limit: float) -> Cut:
        """Return the best orders within the limit; or, if there are none, the best of those that take least cash."""
        if self.planned_cash.sum() <= limit or not len(self.suppliers):
            return Cut(self.orders, np.zeros(len(self.unit_bill)), 0.0, 0.0, not len(self.suppliers))
        start = self.search.cheapest(limit + 1e-6)
        choice, bound = self.search.within(max(limit, start.cash) + 1e-6, start)
        return self._cut(choice, bound, start.cash > limit)

    def _menu(self, deals: _Deals, fixed: ndarray) -> Menu:
        """Give each supplier a band for each deal, one for no order at all, and one for its order as it is."""
        orders, sizes, count = self.orders, self.sizes, len(self.suppliers)
        supplier, planned, list_cost = orders.lines.supplier, orders.lines.quantity, orders.sourcing.list_cost
        deal, item = _lines(supplier, self.rows, deals.supplier)
        line, self.lane, self.size, share = self._options(deals, deal, item)
        row, quantity = item[line], sizes.quantity[self.size]
        bill = np.where(quantity > 0, orders.problem.prices.bill(self.lane, quantity), 0.0)
        self.tie = _TIE * abs(sizes.quantity - planned[sizes.item]) * list_cost[sizes.item]
        own_loss = sizes.at_risk + sizes.early + self.tie
        loss = own_loss[self.size] + np.maximum(bill - quantity * self.unit_bill[row], 0.0)
        options = Options(line, quantity * list_cost[row], bill * share, loss)

        freight_share, none = np.zeros(len(deals.supplier)), np.zeros(count)
        np.maximum.at(freight_share, deal[line], np.where(planned[row] > 0, share, 0.0))
        more_freight = np.maximum(deals.freight - orders.totals.freight[deals.supplier], 0.0)
        of_deals = Bands(deals.supplier, deals.least, deals.most, deals.freight * freight_share, more_freight)
        dropped = np.bincount(supplier[sizes.item], own_loss * (sizes.quantity == 0))[self.suppliers]
        no_order = Bands(self.suppliers, none, none + inf, none, dropped)
        bands = Bands.joined([of_deals, no_order, Bands(self.suppliers, none, none + inf, self.planned_cash, none)])
        self.is_as_planned = np.arange(len(bands.supplier)) >= len(deals.supplier) + count

        whole = Menu(bands, deal, options)
        possible = whole.total(options.value[whole.last]) >= bands.least
        possible &= whole.total(options.value[whole.first]) <= bands.most
        possible[len(deals.supplier) :][:count] = ~np.isin(self.suppliers, supplier[fixed & (planned > 0)])
        kept = possible[deal[line]]
        self.lane, self.size, self.is_as_planned = self.lane[kept], self.size[kept], self.is_as_planned[possible]
        options = options.take(kept).but(line=(possible[deal].cumsum() - 1)[line[kept]])
        bands = bands.take(possible).but(supplier=np.searchsorted(self.suppliers, bands.supplier[possible]))
        return Menu(bands, (possible.cumsum() - 1)[deal[possible[deal]]], options)

    def _options(self, deals: _Deals, deal: ndarray, item: ndarray) -> tuple[ndarray, ndarray, ndarray, ndarray]:
        """Return, for each quantity of each line: the line, its lane of the price list, its size, and the share due."""
        orders, prices, sizes = self.orders, self.orders.problem.prices, self.sizes
        line, lane = prices.of(item, deals.tier[deal])
        way, wanted = full(at(prices.lanes.way, lane), len(lane)), deals.way[deal][line]
        kept = (way == wanted) | ((way < wanted) & (np.append(way[1:], 0) == 0))  # or else the last way that it has
        line, lane = line[kept], lane[kept]
        lanes, row = prices.lanes.take(lane), item[line]
        share = share_due(lanes, orders.supply.lead_time[row], *self.window)
        start = np.where(np.diff(line, prepend=-1) > 0, 0.0, lanes.start * (1 - REACH))
        keys = sizes.item + 1j * sizes.quantity
        first, past = (
            np.searchsorted(keys, row + 1j * np.minimum(units, 1e300)) for units in (start, lanes.end * (1 - REACH))
        )
        owner, size = spans(first, past - first)
        quantity, pack = sizes.quantity[size], at(lanes.case_pack, owner)
        packs = quantity / np.where(pack > 0, pack, inf)
        planned, lower_tier = orders.lines.quantity[row[owner]], (deals.tier < orders.totals.tier[deals.supplier])[deal]
        may_be_cut = (np.bincount(line, share) > 0) | lower_tier  # otherwise a cut would save no cash in time
        kept = (abs(packs - packs.round()) < 1e-6) & ((quantity > planned) | may_be_cut[line[owner]])
        kept |= quantity == planned
        return line[owner[kept]], lane[owner[kept]], size[kept], share[owner[kept]]

    def _cut(self, choice: Choice, bound: float, is_least: bool) -> Cut:
        """Turn a choice back into orders, with each line paid in the way that was chosen."""
        orders, sizes, prices = self.orders, self.sizes, self.orders.problem.prices
        picks = choice.picks[self.search.menu.lines_of(choice.bands)]
        changed = np.isin(orders.lines.supplier, self.suppliers[~self.is_as_planned[choice.bands]])
        quantity, rows = np.where(changed, 0.0, orders.lines.quantity), sizes.item[self.size[picks]]
        quantity[rows] = sizes.quantity[self.size[picks]]
        is_changed = np.bincount(orders.lines.supplier, quantity != orders.lines.quantity, len(orders.draft.aim)) > 0
        at_breaks = np.where(is_changed[orders.lines.supplier], orders.lines.quantity, orders.draft.at_breaks)
        draft = replace(orders.draft, at_breaks=at_breaks, aim=np.where(is_changed, 0.0, orders.draft.aim))
        cut = replace(orders, draft=draft).with_quantities(quantity)  # a changed order has no top-up to speak of
        lane = prices.settle(cut.lines.supplier, cut.totals.tier[cut.lines.supplier], quantity)
        lane[rows] = np.where(quantity[rows] > 0, self.lane[picks], lane[rows])
        chosen = sizes.take(taken := sizes.quantity == quantity[sizes.item])
        at_risk = np.bincount(chosen.item, chosen.at_risk, len(quantity)).astype(float)
        given_up = max(choice.loss - at_risk.sum() - self.tie[taken].sum(), 0.0)
        most_tie = np.maximum.reduceat(self.tie, np.searchsorted(sizes.item, self.rows)).sum()
        return Cut(replace(cut, terms=prices.lanes.take(lane)), at_risk, given_up, max(bound - most_tie, 0.0), is_least)


def _lines(supplier: ndarray, rows: ndarray, wanted: ndarray) -> tuple[ndarray, ndarray]:
    """Pair each entry of `wanted`, a list of suppliers, with each of these rows that is bought from it."""
    rows = rows[np.argsort(supplier[rows], kind="stable")]
    first, past = (np.searchsorted(supplier[rows], wanted, side) for side in ("left", "right"))
    entry, place = spans(first, past - first)
    return entry, rows[place]


def _deals(orders: Orders, suppliers: ndarray) -> _Deals:
    """List the ranges of order value that these suppliers allow, once for each way of paying."""
    conditions, tiers, prices = orders.sourcing.suppliers, orders.sourcing.tiers, orders.problem.prices
    deals = deals_of(conditions, tiers)
    next_tier = np.append(np.where(np.diff(tiers.supplier) == 0, tiers.start[1:], inf), inf)[deals.tier]
    most = np.minimum(next_tier, np.where(deals.freight > 0, conditions.free_freight_from[deals.supplier], inf))
    kept = np.isin(deals.supplier, suppliers) & (deals.threshold < most)
    deals, most, ways = deals.take(kept), most[kept], np.zeros(np.count_nonzero(kept), np.intp)
    deal, item = _lines(orders.lines.supplier, np.flatnonzero(orders.lines.quantity), deals.supplier)
    line, lane = prices.of(item, deals.tier[deal])
    np.maximum.at(ways, deal[line], at(prices.lanes.way, lane))
    deal, way = spans(np.zeros(len(ways), np.intp), ways + 1)
    deals = deals.take(deal)
    return _Deals(
        deals.supplier, deals.tier, deals.threshold * (1 - REACH), most[deal] - _JUST_UNDER, deals.freight, way
    )
