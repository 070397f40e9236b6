"""A replay as its answer in one sentence, a row for each rule, a row for each week and a row for each item."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import ndarray

from core.decisions.replay.accounts import Account
from core.decisions.replay.compare import Comparison
from core.decisions.replay.simulation import RUN
from xlfuncs.cells import objects
from xlfuncs.notices import Notice
from xlfuncs.results.notes import amount, capitalised, counted, long_date
from xlfuncs.results.table import Results

OURS = "tradecredit"
COSTS = ("lost_margin", "holding", "ordering", "discounts", "interest", "cost")
CAUTION = (
    "A sale that finds the shelf empty is counted as lost. "
    "Past sales understate demand wherever the shelf was empty, so every rule's fill rate looks better than it "
    "would have been. "
    "Today's prices, costs and terms are used for every week."
)
_EVEN = 0.005  # of the cost; a smaller difference is called a draw


@dataclass(frozen=True)
class Replay:
    comparison: Comparison
    against: list[str]  # the buyer's rules, as typed
    first_day: dt.date
    item: ndarray
    description: ndarray
    notices: list[Notice]

    @property
    def weeks(self) -> list[dt.date]:
        """The first day of each week."""
        return [self.first_day + dt.timedelta(RUN * week) for week in range(self.comparison.past.weeks)]

    @property
    def last_day(self) -> dt.date:
        return self.weeks[-1] + dt.timedelta(RUN - 1)

    @cached_property
    def accounts(self) -> dict[str, Account]:
        """Each rule's account, by its name: ours, the buyer's, and the cover that serves as much as ours."""
        found = self.comparison
        service = "same service" if found.is_matched else "still serves less"
        matching = f"{counted(found.matching_weeks, 'week')} ({service})"
        return {OURS: found.ours, **dict(zip(self.against, found.against, strict=True)), matching: found.matching}

    @property
    def rival(self) -> str:
        """The rule that ours is judged against: the cheapest of the buyer's, or else that of the same service."""
        return min(self.against or list(self.accounts)[-1:], key=lambda name: self.accounts[name].cost.sum())

    @property
    def saving(self) -> float:
        return float(self.accounts[self.rival].cost.sum() - self.comparison.ours.cost.sum())

    @property
    def answer(self) -> str:
        """The outcome in one sentence."""
        ours, theirs, day = self.comparison.ours, self.accounts[self.rival], self.last_day
        time = f"the {counted(len(self.weeks), 'week')} to {long_date(day)}"
        cover = f"{counted(self.comparison.matching_weeks, 'week')} of cover"
        rule = f"your rule of {self.rival}" if self.against else cover
        less, we = f"would have cost {abs(self.saving):,.0f} less than", _against(ours, theirs)
        if abs(self.saving) <= _EVEN * abs(ours.cost.sum()) or abs(self.saving) < 0.5:
            return f"Over {time}, our orders and {rule} would have cost about the same: we {we}."
        if self.saving > 0:
            return f"Over {time}, our orders {less} {rule}{self._mostly(ours, theirs)}: they {we}."
        it = f"it {less} our orders{self._mostly(theirs, ours)}, and {_against(theirs, ours)}"
        return f"{capitalised(rule)} wins: over {time} {it}."

    def _mostly(self, winner: Account, loser: Account) -> str:
        """Say so where the saving comes of ordering less often, since a buyer may not order every week."""
        by_orders = (loser.ordering - winner.ordering).sum() > abs(self.saving) / 2 and winner.orders < loser.orders
        return f", mostly by sending {counted(winner.orders, 'order')} and not {loser.orders:,}" if by_orders else ""

    @property
    def remarks(self) -> list[str]:
        """What else the buyer should know of the outcome."""
        found, ours, theirs, said = self.comparison, self.comparison.ours, self.accounts[self.rival], []
        parts = {name: (getattr(theirs, name) - getattr(ours, name)).sum() for name in COSTS[:-1]}
        parts["discounts"] *= -1
        split = [f"{round(gain):+,} on {name.replace('_', ' ')}" for name, gain in parts.items() if abs(gain) >= 0.5]
        said += [f"Our gain or loss against {self.rival}: {', '.join(split)}."] if split else []
        cover = f"{counted(found.matching_weeks, 'week')} of cover"
        if self.against and found.is_matched:
            stocks = f"{found.matching.stock_value:,.0f} of stock against our {ours.stock_value:,.0f}"
            said.append(f"To serve as much as we did takes {cover}, with {stocks}.")
        elif not found.is_matched:
            said.append(f"Not even {cover} would have served as much as we did.")
        ends = (
            f"We ended with {ours.end_stock_value:,.0f} of stock, and {self.rival} with {theirs.end_stock_value:,.0f}"
        )
        is_ahead = 0 < self.saving < ours.end_stock_value - theirs.end_stock_value
        said.append(f"{ends}; none of it is written off{', so the saving rests on its selling' * is_ahead}.")
        if self.saving < 0 and theirs.fill_rate > ours.fill_rate and not np.any(found.first.risk.best):
            said.append("Lost sales cost more here than stock does: replay with a higher fill rate, or with best.")
        return said

    @cached_property
    def by_rule(self) -> Results:
        accounts = self.accounts.values()
        columns = {"rule": objects(list(self.accounts))}
        for name in ("fill_rate", "stock_value", "end_stock_value", "orders"):
            columns[name] = np.array([getattr(account, name) for account in accounts], float)
        columns |= {name: np.array([getattr(account, name).sum() for account in accounts]).round(6) for name in COSTS}
        return _table(columns, "rule", notices=self.notices)

    @cached_property
    def by_item(self) -> Results:
        """The items that sold or were stocked, from the greatest gain by our orders to the greatest loss."""
        ours, theirs = self.comparison.ours, self.accounts[self.rival]
        sold, gain = ours.run.wanted.sum(axis=0), theirs.cost - ours.cost
        columns = {"item": self.item, "description": self.description, "gain": gain, "units_wanted": sold}
        for whose, account in (("our", ours), ("their", theirs)):
            served = np.divide(account.run.lost.sum(axis=0), sold, out=np.full(len(sold), np.nan), where=sold > 0)
            columns[f"{whose}_fill_rate"] = 1 - served
            columns[f"{whose}_stock_value"] = account.run.stock.mean(axis=0) * account.unit_cost
            columns[f"{whose}_lost_margin"] = account.lost_margin
        rows = np.argsort(-gain, kind="stable")
        return _table(columns, "item", "description").take(rows[((sold > 0) | (gain != 0))[rows]])


def _against(one: Account, other: Account) -> str:
    served = (f"{amount(round(100 * account.fill_rate, 1))}%" for account in (one, other))
    stocks = f"{one.stock_value:,.0f} of stock against {other.stock_value:,.0f}"
    return f"served {' of sales against '.join(served)}, from {stocks}"


def _table(columns: dict[str, ndarray], *labels: str, notices: list[Notice] | None = None) -> Results:
    failed = np.zeros(len(columns[labels[0]]), bool)
    return Results(dict(columns), list(columns), failed, labels=set(labels), notices=notices or [])
