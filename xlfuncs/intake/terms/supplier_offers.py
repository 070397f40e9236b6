"""Reads offers on the whole order: for each supplier, its items on today's terms and under each offer."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from numpy import isnan, ndarray

from xlfuncs.cells import key_of
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.price_lists import PriceRows, read_rows
from xlfuncs.intake.terms.purchasing import LeadTimes, Purchasing
from xlfuncs.intake.terms.schedules import NO_SUPPLIER, NO_TERMS, UNMATCHED, Schedules, read_schedules, row_labels
from xlfuncs.intake.terms.stated import Stated
from xlfuncs.intake.terms.suppliers import ConditionRows, conditions_of
from xlfuncs.notices import Notice, NoticeKind

TODAY = "today"
NOBODY = NoticeKind(
    "offer_for_nobody",
    "{table} has offers from {names:quoted10}, who supply none of the items.",
    "Check the spelling, or list the items that such an offer is for.",
)


@dataclass(frozen=True)
class Purchase:
    """One supplier's items on one set of terms."""

    supplier: str  # today's
    offer: str
    rows: ndarray  # of the items table
    purchasing: Purchasing  # of those rows alone
    rival: str = ""  # who makes the offer, if that is another supplier
    moved: int = 0  # how many items the rival takes over


def todays_purchases(whole: Purchasing) -> list[Purchase]:
    """Return each supplier's items on today's terms. Items that have no supplier are taken to share one."""
    conditions, listed = whole.conditions, ~whole.catalogue.table.blank
    purchases = []
    for number in [*range(len(conditions.names)), -1]:
        if len(rows := np.flatnonzero(listed & (conditions.supplier == number))):
            name, stated = (conditions.names[number], conditions.stated[number]) if number >= 0 else ("", Stated())
            own = conditions_of([name], [stated], np.zeros(len(rows), np.intp), whole.catalogue.inputs.settings)
            leads = LeadTimes(whole.lead_times.years[rows], whole.lead_times.problems.of(rows))
            part = Purchasing(whole.catalogue.repeated(rows), own, whole.line_cost[rows], leads)
            purchases.append(Purchase(name or NO_SUPPLIER, TODAY, rows, part))
    return purchases


class _Offer:
    """The rows of the offers table that share an offer's name and a supplier."""

    def __init__(self, table: Table, prices: PriceRows, name: str, maker: str, items: list[str]) -> None:
        self.name, self.maker, self.items = name, maker, items
        self.rows = ConditionRows(table, {}, prices)
        self.stated = self.rows.stated.get(key_of(maker), Stated())
        self.schedules: Schedules | None = None
        self.schedule, self.notices = np.full(len(items), NO_TERMS), list(self.rows.notices)
        if len(self.rows.item_prices.rows):
            self.schedules = read_schedules(table, not table.has("offer"), True, self.rows.item_prices)
            matches = self.schedules.match(items, [""] * len(items))
            self.schedule = np.array([found[0] if found else NO_TERMS for found in matches.schedules])
            self.notices += [*self.schedules.notices, *matches.notices]
        self.lists_items = bool(self.schedules and any(item for _, item, _ in self.schedules.keys))

    def applied_to(self, today: Purchase, makers_terms: Stated | None) -> Purchase:
        """Lay the offer over today's terms. If it is a rival's, `makers_terms` are that rival's own."""
        part, rows = today.purchasing, today.rows
        catalogue, stated, names = part.catalogue, part.conditions.stated[0], part.conditions.names
        covered = self.schedule[rows] != NO_TERMS
        if self.schedules and covered.any():
            catalogue = catalogue.with_terms(self.schedules, self.schedule[rows])
            catalogue = replace(catalogue, breaks=catalogue.breaks and catalogue.breaks.or_else(part.catalogue.breaks))
        moves = covered if makers_terms is not None and self.lists_items else np.ones(len(rows), bool)
        under_offer = stated if makers_terms is None else makers_terms.with_order_cost_of(stated)
        each = [under_offer.overlaid(self.stated), *([] if moves.all() else [stated])]
        names = [self.maker or names[0], *names][: len(each)]
        conditions = conditions_of(names, each, np.where(moves, 0, 1), catalogue.inputs.settings)
        problems = copy(catalogue.problems)
        if problem := each[0].problem or self.stated.lead_problem:
            problems.check(moves, problem)
        leads = part.lead_times._replace(years=self._lead_times(today, moves, conditions.suppliers.lead_time[0]))
        purchasing = Purchasing(replace(catalogue, problems=problems), conditions, part.line_cost, leads)
        name = f"{self.name} (offer)" if key_of(self.name) == TODAY else self.name
        if makers_terms is None:
            return replace(today, offer=name, purchasing=purchasing)
        name = name if key_of(name) == key_of(self.maker) else f"{self.maker}: {name}"
        return replace(today, offer=name, purchasing=purchasing, rival=self.maker, moved=int(moves.sum()))

    def _lead_times(self, today: Purchase, moves: ndarray, offered: float) -> ndarray:
        """An item keeps a lead time of its own, unless the offer states one for that item."""
        years, usual = today.purchasing.lead_times.years.copy(), today.purchasing.conditions.suppliers.lead_time[0]
        if not isnan(offered):
            years[moves & ((years == usual) | isnan(years) | isnan(usual))] = offered
        for place, row in enumerate(today.rows.tolist()) if self.rows.item_leads else ():
            lead = self.rows.item_leads.get((key_of(self.items[row]), key_of(self.maker)))
            years[place] = lead if isinstance(lead, float) else years[place]
        return years


def _offers_in(table: Table, items: list[str]) -> Iterator[_Offer]:
    prices, groups = read_rows(table), defaultdict(list)
    labels = row_labels(table, prices)[0]
    for row, (offer, _, maker) in zip(prices.rows.tolist(), labels, strict=True):
        groups[key_of(offer), key_of(maker)].append((row, offer or maker or "offer", maker))
    for group in groups.values():
        yield _Offer(table, replace(prices, rows=np.array([row for row, _, _ in group])), *group[0][1:], items)


def read_offers(whole: Purchasing, table: Table) -> tuple[list[list[Purchase]], list[Notice]]:
    """Return, for each supplier that has an offer, today's purchase and then each offer's."""
    todays = {key_of(today.purchasing.conditions.names[0]): [today] for today in todays_purchases(whole)}
    notices, unused = list[Notice](), []
    for offer in _offers_in(table, whole.catalogue.table.text("item")):
        maker, before = key_of(offer.maker), sum(map(len, todays.values()))
        makers_terms = todays[maker][0].purchasing.conditions.stated[0] if maker in todays else Stated()
        for key, purchases in todays.items():
            is_own, covers = key == maker or not maker, (offer.schedule[purchases[0].rows] != NO_TERMS).any()
            if covers if offer.lists_items and key != maker else is_own or (maker not in todays and not key):
                purchases.append(offer.applied_to(purchases[0], None if is_own else makers_terms))
        notices += offer.notices
        unused += [offer.maker] if sum(map(len, todays.values())) == before and not offer.lists_items else []
    names = [name for notice in notices if notice.code == UNMATCHED.code for name in notice.fact("names")]
    notices = [notice for notice in notices if notice.code != UNMATCHED.code]
    notices += [UNMATCHED(table, names=list(dict.fromkeys(names)))] if names else []
    notices += [NOBODY(table, names=list(dict.fromkeys(unused)))] if unused else []
    return [purchases for purchases in todays.values() if len(purchases) > 1], notices
