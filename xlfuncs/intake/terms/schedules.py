"""Groups a price list's rows into schedules of breaks, and finds which items each one is for."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import collapse, full
from core.model.tiers import Breaks
from xlfuncs.cells import key_of, objects, quoted
from xlfuncs.intake.layout.fill_down import DITTOS, is_grouped, own_or_above
from xlfuncs.intake.tables.columns import UNUSED
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.price_lists import PriceRows, read_rows
from xlfuncs.intake.terms.stated import ways_of
from xlfuncs.intake.terms.validity import left_out
from xlfuncs.notices import Notice, NoticeKind, Place
from xlfuncs.problems import Problems

MAX_TIERS = 200  # in one schedule
MAX_BREAKS = 10_000_000  # over all items

Key = tuple[str, str, str]  # offer, item, supplier; empty where the row names none
NO_TERMS, SEVERAL = -1, -2
NO_SUPPLIER = "(no supplier)"  # stands where a name would

UNMATCHED = NoticeKind("unmatched_terms", "{table} has rows that match no item: {names:list10}.")
FOR_EVERY_ITEM = NoticeKind("for_every_item", "{table} has no item or supplier column, so it applies to every item.")
UNNAMED = NoticeKind("unnamed_rows", "Rows of {table} with no item or supplier apply to all items with no other terms.")
REPLACED = NoticeKind("old_breaks", "Ignored {count:#break} of {table} that a later list replaces (first: {first}).")


class Matches(NamedTuple):
    schedules: list[list[int]]  # for each item, its schedule under each offer; SEVERAL if more than one could apply
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class Schedules:
    """A schedule is the breaks that share an offer, an item and a supplier. `breaks.row` is its number."""

    origin: Place
    breaks: Breaks
    keys: list[Key]
    labels: list[Key]  # the keys as they were typed
    problems: dict[int, str]  # by schedule
    min_order: ndarray  # by schedule; NaN where it sets none
    max_order: ndarray
    case_pack: ndarray  # where all its tiers have the same
    notices: tuple[Notice, ...]
    rows: ndarray  # the table's, for each break

    def match(self, items: list[str], suppliers: list[str]) -> Matches:
        """Find each item's schedules. A row for the item beats one for its supplier, which beats one for everybody."""
        by_item: dict[str, list[int]] = {}
        by_supplier: dict[str, list[int]] = {}
        for index, (_, item, supplier) in enumerate(self.keys):
            (by_item.setdefault(item, []) if item else by_supplier.setdefault(supplier, [])).append(index)
        reached: set[int] = set()

        @cache
        def lookup(item: str, supplier: str) -> list[int]:
            item, supplier = key_of(item), key_of(supplier)
            own = by_item.get(item, [])
            levels = (
                [i for i in own if self.keys[i][2] == supplier],
                [i for i in own if not self.keys[i][2]],
                own,
                by_supplier.get(supplier, []),
                by_supplier.get("", []),
            )
            chosen: dict[str, int] = {}
            for level in reversed(levels):
                reached.update(level)
                offers = [self.keys[i][0] for i in level]
                chosen |= {
                    offer: i if offers.count(offer) == 1 else SEVERAL for offer, i in zip(offers, level, strict=True)
                }
            return sorted(chosen.values())

        matched = list(map(lookup, items if by_item else [""] * len(items), suppliers))
        unmatched = (label for index, label in enumerate(self.labels) if index not in reached)
        names = [f"item {quoted(item)}" if item else f"supplier {quoted(who)}" for _, item, who in unmatched]
        return Matches(matched, (UNMATCHED(self.origin, names=list(dict.fromkeys(names))),) if names else ())

    def has_shared_threshold(self, schedule: ndarray) -> bool:
        """Tell whether several items with these schedules could earn a discount or credit on one order."""
        breaks, users = self.breaks, np.bincount(schedule[schedule >= 0], minlength=len(self.keys))
        by_value = breaks.by_value & (breaks.threshold > 0) & isnan(breaks.unit_cost) & (users[breaks.row] > 1)
        return any(not self.keys[number][1] for number in np.unique(breaks.row[by_value]))

    def for_items(self, schedule: ndarray, problems: Problems) -> Breaks:
        """Return the breaks of items that have these schedules. Add a problem for each item whose terms are bad."""
        problems.check(
            schedule == SEVERAL, "it has terms from several suppliers; fill in its supplier, or compare them as offers"
        )
        for row in np.flatnonzero(np.isin(schedule, list(self.problems))).tolist():
            problems.note(row, self.problems[schedule[row]])
        if np.bincount(self.breaks.row)[schedule[schedule >= 0]].sum() > MAX_BREAKS:
            raise ValueError(f"The items have more than {MAX_BREAKS:,} tiers between them. Plan them in parts.")
        return self.breaks.of(schedule, len(self.keys))


def read_schedules(
    table: Table, by_supplier: bool = False, for_anyone: bool = False, prices: PriceRows | None = None
) -> Schedules:
    """Read a list. With `by_supplier`, each supplier is an offer, and sells nothing below its first threshold.

    With `for_anyone`, a row is not limited to the items of the supplier that it names. `prices` are the rows to use,
    if not all.
    """
    prices = prices or read_rows(table)
    rows, (labels, notices) = prices.rows, row_labels(table, prices, by_supplier)
    if table.unknown:
        notices.append(UNUSED(table, headers=table.titles(table.unknown)))
        notices += [] if table.has("item", "supplier") else [FOR_EVERY_ITEM(table)]
    labels = [(offer, item, "") for offer, item, _ in labels] if for_anyone else labels
    numbers: dict[Key, int] = {}
    number_of = {label: numbers.setdefault(_key(label), len(numbers)) for label in dict.fromkeys(labels)}
    schedule = np.fromiter(map(number_of.__getitem__, labels), np.intp, len(labels))
    if len(rows) > MAX_TIERS and np.bincount(schedule).max() > MAX_TIERS:
        raise ValueError(f"{table.name} has more than {MAX_TIERS} tiers for one item. Check its item column.")
    labels = [labels[first] for first in np.unique(schedule, return_index=True)[1]]
    order = np.lexsort((-prices.since[rows], prices.threshold[rows], prices.by_value[rows], schedule))
    rows, schedule = rows[order], schedule[order]
    faults: dict[int, str] = {}
    again, clashes = _repeats(table, prices, rows, schedule)
    problems = clashes | prices.problems
    for number, row in zip(schedule.tolist(), rows.tolist(), strict=True) if problems else ():
        if row in problems:
            faults.setdefault(number, f"{table.name} {table.place(row)}: {problems[row]}")
    if table.has("valid_from"):
        replaced = _replaced(prices.since[rows], schedule, again)
        notices += left_out(REPLACED, table, np.isin(np.arange(table.size), rows[replaced]))
        again |= replaced
    rows, schedule = rows[~again], schedule[~again]
    first = np.unique(schedule, return_index=True)[1]
    threshold, by_value, least = prices.threshold[rows], prices.by_value[rows], prices.min_order[rows][first]
    if by_supplier:
        least = np.fmax(least, np.where(by_value[first] | isnan(prices.unit_cost[rows][first]), nan, threshold[first]))
    has_own_minimum = ~by_value & (prices.min_order[rows] > np.nan_to_num(least)[schedule])
    threshold = np.where(has_own_minimum, np.fmax(threshold, prices.min_order[rows]), threshold)
    order = np.lexsort((threshold, by_value, schedule))
    rows, threshold = rows[order], threshold[order]
    pack = np.nan_to_num(prices.case_pack[rows])
    varies = np.bincount(schedule, pack != pack[first][schedule], len(first)) > 0
    breaks = Breaks(
        row=schedule,
        threshold=threshold,
        by_value=collapse(by_value),
        unit_cost=collapse(prices.unit_cost[rows]),
        discount=collapse(prices.discount[rows]),
        supplier_credit=collapse(full(prices.credit.value, table.size)[rows]),
        payment=collapse(full(prices.credit.payment, table.size)[rows]),
        incremental=collapse(prices.incremental[rows]),
        case_pack=collapse(pack * varies[schedule]),
    )
    most = np.full(len(first), -np.inf)
    np.maximum.at(most, schedule, np.nan_to_num(prices.max_order[rows], nan=np.inf))
    packs, found = np.where(varies, nan, pack[first]), (*prices.notices, *notices)
    return Schedules(table.origin, breaks, list(numbers), labels, faults, least, most, packs, found, rows)


def _repeats(table: Table, prices: PriceRows, rows: ndarray, schedule: ndarray) -> tuple[ndarray, dict[int, str]]:
    """Mark the rows that repeat the tier before. Also fault those that give it other terms from the same day."""
    start = np.stack([schedule, prices.threshold[rows], prices.by_value[rows]])
    again = np.concatenate(([False], (start[:, 1:] == start[:, :-1]).all(axis=0)))[: len(rows)]
    credit, payment = (full(column, table.size) for column in (prices.credit.value, prices.credit.payment))
    says = np.stack([prices.unit_cost, prices.discount, credit, prices.incremental, prices.case_pack])
    latest, clashes = rows[own_or_above(again)], {}
    for row, kept in zip(rows[again].tolist(), latest[again].tolist(), strict=True):
        same = np.array_equal(says[:, row], says[:, kept], equal_nan=True)
        if not (same and ways_of(payment[row]) == ways_of(payment[kept])) and prices.since[row] == prices.since[kept]:
            clashes[row] = f"it starts at the same threshold as {table.place(kept)}; keep one row for each tier"
    return again, clashes


def _replaced(since: ndarray, schedule: ndarray, again: ndarray) -> ndarray:
    """Mark the remaining breaks of an older list whose first price a later list has replaced."""
    first, tier = np.searchsorted(schedule, schedule), own_or_above(again)
    older = (since < since[first]) & (since > -np.inf)
    lists = schedule + 1j * np.where(older, since, 0)
    return older & ~again & np.isin(lists, lists[older & (tier == first)])


def _filled_labels(table: Table, prices: PriceRows) -> tuple[list[Key], list[Notice]]:
    labels = list(zip(*map(table.text, ("offer", "item", "supplier")), strict=True))
    records = np.flatnonzero(~table.blank).tolist()
    if not table.has_own_names:
        if table.kind.names_offers and not table.has("offer") and table.has("supplier"):
            _fill_suppliers(table, labels)
        _fill_dittos(labels, records, prices)
    return labels, _check_unnamed_rows(table, [labels[row] for row in records])


def row_labels(table: Table, prices: PriceRows, by_supplier: bool = False) -> tuple[list[Key], list[Notice]]:
    """Return the offer, item and supplier of each row that counts, and any notice about unnamed rows."""
    every, found = table.once("row labels", lambda: _filled_labels(table, prices))
    labels, notices = [every[row] for row in prices.rows.tolist()], list(found)
    if not by_supplier:
        return labels, notices
    spare = [index for index, _ in table.matching.claims.get("item", []) if index not in table.item_columns]
    if not (spare := [index for index in spare if index != table.description_column]):
        return [(supplier or NO_SUPPLIER, item, "") for _, item, supplier in labels], notices
    codes = objects(table.text_at(spare[0]))[prices.rows].tolist()  # a supplier may list one item under several codes
    several = Counter(label for label, _ in set(zip(labels, codes, strict=True)))
    return [
        (f"{label[2]} / {code}" if several[label] > 1 else label[2] or NO_SUPPLIER, label[1], "")
        for label, code in zip(labels, codes, strict=True)
    ], notices


def _fill_dittos(labels: list[Key], records: list[int], prices: PriceRows) -> None:
    """Repeat an item or a supplier that is named only on its first row, on the further breaks under it."""
    threshold, priced = prices.threshold, ~isnan(prices.unit_cost)
    named = {row: any(labels[row][1:]) for row in records}
    under = [(above, row) for above, row in pairwise(records) if not named[row]]
    is_habit = sum(named[above] for above, _ in under) > 1 and all(threshold[b] > threshold[a] for a, b in under)
    for above, row in pairwise(records):
        own, other = labels[row], labels[above]
        if own != other and all(part == same or part in DITTOS for part, same in zip(own, other, strict=True)):
            is_marked = any(part and part in DITTOS for part in own)
            is_break = threshold[row] > threshold[above] and (priced[row] or (is_habit and not named[row]))
            labels[row] = other if is_marked or is_break else own


def _fill_suppliers(table: Table, labels: list[Key]) -> None:
    """Repeat a supplier that is named only once, above all its items."""
    index = table.known["supplier"][0]
    blank = ~table.rows_where(index, bool)
    if is_grouped(table.coded_text(index)[1], blank, ~table.blank | ~blank):
        for row, above in enumerate(own_or_above(blank).tolist()):
            labels[row] = (*labels[row][:2], labels[above][2])


def _key(label: Key) -> Key:
    return key_of(label[0]), key_of(label[1]), key_of(label[2])


def _check_unnamed_rows(table: Table, labels: list[Key]) -> list[Notice]:
    """Refuse a table in which a blank name could mean "ditto". Otherwise such a row applies to all items."""
    named = [bool(item or supplier) for _, item, supplier in labels]
    gaps = sum(a and not b and x[0] == y[0] for (a, b), (x, y) in zip(pairwise(named), pairwise(labels), strict=True))
    if gaps > 1:
        raise ValueError(
            f"{table.name} has rows with no item or supplier under rows that have one. "
            "Fill them in, or put the rows meant for all items together."
        )
    if any(offer for offer, _, _ in labels) and not all(offer for offer, _, _ in labels):
        raise ValueError(f"{table.name} has rows with no offer name. Fill it in on every row.")
    return [UNNAMED(table)] if gaps else []
