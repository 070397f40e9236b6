"""Which lines of today's orders deserve a buyer's minute, and why."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy import isnan, ndarray

from core.decisions.stock.orders import Orders
from core.decisions.stock.safety import WEEK
from xlfuncs.cells import objects
from xlfuncs.results.notes import REPEATED, Notes, amount, in_weeks, long_date
from xlfuncs.results.order_columns import OrderFacts

ONE_IN = 10  # lines
A_SITTING = 20  # lines; more are listed only where they are under one in a hundred
BULK_DOUBT = 0.25  # the share of a bulk sale that may yet come again
YOUNG_DOUBT = 0.5  # the share of a new item's line that is in doubt


@dataclass(frozen=True)
class Review:
    """One row per item."""

    cautions: ndarray  # all that may be wrong with its order, for the note
    listed: ndarray  # the same if the line is among those most worth checking, and else empty
    in_doubt: ndarray  # the money that rests on it

    @property
    def rows(self) -> ndarray:
        """The rows that are listed, with the most money in doubt first."""
        rows = np.flatnonzero(self.listed != "")
        return rows[np.argsort(-self.in_doubt[rows], kind="stable")]


def review_of(orders: Orders, facts: OrderFacts, erratic: ndarray) -> Review:
    """Find what is doubtful in each line, and list one line in ten at most: those with the most money in doubt.

    A line whose stock may have been misread is always listed. So is every doubtful one when `forecast` is flat.
    """
    lines, season, follows = orders.lines, facts.season, orders.projection.usage.follows
    quantity, notes = lines.quantity, Notes(len(lines.quantity), "")
    young, ordered = np.where(lines.rate > 0, facts.young, np.nan), quantity > 0
    years = np.divide(quantity, orders.projection.usage.sold(1.0), out=np.zeros(len(quantity)), where=lines.rate > 0)
    covered = orders.supply.covered

    # A forecast that differs from the latest weeks is in no doubt if last year's sales bear it out.
    unlike = follows & ordered & ~isnan(season.latest) & (~isnan(season.year_ago) | ~facts.sold_a_year_ago)
    seasonal = season.flagged & ~follows
    rates = lines.rate * WEEK, season.latest * WEEK, season.year_ago * WEEK
    notes.add(seasonal, lambda *weekly: f"; may be seasonal: planned at {_against(*weekly)}", *rates)
    notes.add(unlike, _unlike, *rates)
    notes.add(~isnan(young), lambda years: f"; it has sold for only {in_weeks(years)}, so its rate is a guess", young)
    bulk = np.where(follows & ordered, facts.bulk, 0.0)
    notes.add(bulk > 0, _bulk, bulk, facts.bulk_day)
    backlog = np.where(orders.assumed_backlog > quantity / 4, orders.assumed_backlog, 0.0).round()
    notes.add(backlog > 0, lambda units: f"; assumes that customers will wait for {amount(units)} units", backlog)
    last_order = ordered & (orders.supply.shortest_cover > 0) & np.isinf(orders.supply.sellable)
    notes.add(last_order, "; what does not sell this season will wait for the next")
    reserve = np.minimum(orders.needs.cycle_safety, quantity).round()
    slowing = ordered & orders.standing.past_peak & ~last_order & (reserve > quantity / 4)
    notes.add(slowing, lambda units: f"; {amount(units)} units are a reserve that will be slow to sell", reserve)
    rare = follows & ordered & facts.few_sales & isnan(young)
    notes.add(rare, "; it has sold only once or twice")
    notes.add(years > 1.05, lambda years: f"; this order is {years:,.1f} years of sales", years)
    mostly_safety = (erratic | follows) & (orders.needs.cycle_safety > quantity / 2) & (years > 0.25) & (years <= 1.05)
    mostly_safety &= ~follows | ((orders.needs.quantity > orders.needs.least) & ~orders.standing.past_peak)
    notes.add(mostly_safety, _mostly_safety, (years / WEEK).round())
    notes.add(facts.repeated, REPEATED)
    for row, doubt in facts.doubts.items():
        notes.texts[row] += f"; {doubt}"
    cautions = objects([text.removeprefix("; ") for text in notes.texts.tolist()])

    other_rate = np.where(isnan(season.latest), season.year_ago, season.latest)
    units = [
        np.where(seasonal | unlike, np.minimum(abs(lines.rate - other_rate) * covered, quantity), 0.0),
        np.where(isnan(young), 0.0, YOUNG_DOUBT * quantity),
        BULK_DOUBT * np.minimum(bulk, quantity),
        backlog + slowing * reserve,
        quantity * rare,
        np.where(last_order | mostly_safety, np.minimum(np.sqrt(orders.exposure.taken.variance), quantity), 0.0),
        quantity * (1 - 1 / np.maximum(years, 1.0)),
        quantity * facts.repeated,
    ]
    in_doubt = np.max(units, axis=0) * np.where(isnan(lines.unit_cost), 1.0, lines.unit_cost)
    if facts.is_flat:
        return Review(cautions, cautions, in_doubt)
    listed, doubtful = np.zeros(len(quantity), bool), np.flatnonzero((cautions != "") & (ordered | ~follows))
    most = np.clip(ordered.sum() // ONE_IN, 1, max(A_SITTING, ordered.sum() // 100))
    listed[doubtful[np.argsort(-in_doubt[doubtful], kind="stable")[:most]]] = True
    listed[list(facts.doubts)] = True
    return Review(cautions, np.where(listed, cautions, ""), in_doubt)


def _bulk(units: float, ordinal: float) -> str:
    day = long_date(dt.date.fromordinal(int(ordinal)))
    return f"; if the bulk sale of {amount(units)} from {day} will come again, order more"


def _unlike(*weekly: float) -> str:
    rate, latest, year_ago = (amount(round(units, 0 if units >= 10 else 1)) for units in weekly)
    last_year = "" if isnan(weekly[2]) else f", and {year_ago} a week at this time last year"
    return f"; forecast at {rate} a week, but it has lately sold {latest} a week{last_year}"


def _mostly_safety(weeks: float) -> str:
    return f"; this order is {weeks:.0f} weeks of sales, mostly as safety stock"


def _against(rate: float, latest: float, year_ago: float) -> str:
    rate, latest, year_ago = (round(units, 1 if units >= 1 else 2) for units in (rate, latest, year_ago))
    others = [] if isnan(latest) else [f"{amount(latest)} in the latest weeks"]
    others += [] if isnan(year_ago) else [f"{amount(year_ago)} in the coming weeks a year ago"]
    return f"{amount(rate)} a week, but it sold {' and '.join(others)}"
