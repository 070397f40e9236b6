"""Reads the suppliers' conditions from the terms and suppliers tables, and gives each item its supplier."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from core.decisions.joint.records import ALONE, Suppliers, ValueTiers
from core.model import HORIZON
from core.model.payment import Payment
from xlfuncs.cells import key_of, objects, quoted
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.price_lists import PriceRows, read_rows
from xlfuncs.intake.terms.schedules import MAX_TIERS, UNMATCHED, Key, row_labels
from xlfuncs.intake.terms.stated import Stated, StatedValue
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.problems import Problems

CONDITIONS = ("order_cost", "freight", "free_freight_from", "min_order_value", "lead_time", "order_every")
OF_THE_ORDER = ("freight", "free_freight_from", "min_order_value", "order_every")  # those that no item has
MOST_MONEY = 1e15
_MOST = {"order_cost": MOST_MONEY, "freight": MOST_MONEY, "min_order_value": MOST_MONEY, "order_every": HORIZON}
NO_ROW = NoticeKind(
    "supplier_has_no_row",
    "{table} has no row for {names:quoted10}, so no freight, minimum or discount is counted for their items.{hint}",
)
TIERS_BY_ITEM = NoticeKind(
    "tiers_by_item",
    "In {table}, the tiers by value{whose} set a unit cost, a pack or an incremental discount, so each item must reach "
    "them by itself. To count the whole order, give a plain discount.",
)


class ConditionRows:
    """A terms or suppliers table, split into conditions for whole orders and breaks for single items."""

    def __init__(self, table: Table, supplier_of: dict[str, str], prices: PriceRows | None = None) -> None:
        """`supplier_of` gives, by the item's key, the supplier of a row that names only its item.

        `prices` are the rows to read, if not all.
        """
        self.table, self.prices = table, prices or read_rows(table)
        self.problems, self.lead_problems = Problems(table.size), Problems(table.size)
        self.conditions = {
            name: table.read_on_demand(name, self.lead_problems if name == "lead_time" else self.problems)
            for name in CONDITIONS
        }
        self.stated: dict[str, Stated] = {}  # by the supplier's key
        self.item_leads: dict[tuple[str, str], float | str] = {}  # by item and supplier: a lead time, or its problem
        self.has_conditions = ~isnan(np.stack(list(self.conditions.values()))).all(axis=0)
        self.has_conditions |= self.problems.mask() | self.lead_problems.mask()
        self.for_items = self._prices_something() | (self.prices.threshold > 0) & ~self.prices.by_value
        rows, groups = self.prices.rows.tolist(), defaultdict(list)
        labels, self._notices = row_labels(table, self.prices)
        for row, label in zip(rows, labels, strict=True):
            if not label[1]:
                groups[key_of(label[2])].append((row, label[2]))
            elif self.has_conditions[row]:
                self._read_item_row(row, label, supplier_of)
        self.named = {key_of(label[2]): label[2] for label in labels if label[2] or not label[1]}
        for key, group in groups.items():
            self._read_supplier(key, group[0][1], np.array([row for row, _ in group]))
        self.notices = (*self.prices.notices, *self._notices)

    @property
    def item_prices(self) -> PriceRows:
        """Return the rows that are breaks of each item's own order."""
        return replace(self.prices, rows=self.prices.rows[self.for_items[self.prices.rows]])

    def _is_per_unit(self) -> ndarray:
        """Mark the rows that give a unit cost, a pack or a minimum, which only make sense for one item."""
        prices = self.prices
        return ~isnan(prices.unit_cost) | prices.incremental | (prices.min_order > 0) | (prices.case_pack > 0)

    def _prices_something(self) -> ndarray:
        prices = self.prices
        return self._is_per_unit() | (prices.discount > 0) | ~isnan(prices.credit.value) | prices.problems.mask()

    def _place(self, row: int) -> str:
        return f"{self.table.name} {self.table.place(row)}"

    def _read_supplier(self, key: str, label: str, rows: ndarray) -> None:
        if len(rows) > MAX_TIERS:
            raise ValueError(f"{self.table.name} has more than {MAX_TIERS} tiers for one supplier. Check its columns.")
        tiers = self._tier_rows(label, rows)
        if not (tiers | self.has_conditions[rows]).any():
            return
        self.for_items[rows[tiers]] = False
        stated, prices = self.stated.setdefault(key, Stated(label)), self.prices
        credit, payment = (full(column, self.table.size) for column in (prices.credit.value, prices.credit.payment))
        for row, is_tier in zip(rows.tolist(), tiers.tolist(), strict=True):
            start, place = float(prices.threshold[row]) if prices.by_value[row] else 0.0, self._place(row)
            self._add_conditions(stated, row, start, CONDITIONS)
            if is_tier:
                stated.starts.add(start)
                if row in prices.problems:
                    stated.problem = stated.problem or f"{place}: {prices.problems[row]}"
                if prices.discount[row] > 0:
                    stated.cells["discount"].append(StatedValue(prices.discount[row], start, place))
                if not isnan(credit[row]):
                    stated.cells["supplier_credit"].append(StatedValue(credit[row], start, place, payment[row]))

    def _tier_rows(self, label: str, rows: ndarray) -> ndarray:
        """Mark those of a supplier's rows whose discount and credit are earned by the whole order."""
        by_value, per_unit = self.prices.by_value[rows], self._is_per_unit()[rows]
        plain = (self.prices.threshold[rows] == 0) & ~per_unit
        if (by_value & per_unit).any():
            self._notices.append(TIERS_BY_ITEM(self.table, whose=f" of {quoted(label)}" if label else ""))
            return np.zeros(len(rows), bool)
        if by_value.any():
            return by_value | plain
        kind = self.table.kind
        return plain & plain.all() & (self.has_conditions[rows] | kind.for_whole_orders | kind.names_offers)

    def _add_conditions(self, stated: Stated, row: int, start: float, names: tuple[str, ...]) -> None:
        place = self._place(row)
        for name in names:
            if not isnan(value := self.conditions[name][row]):
                stated.cells[name].append(StatedValue(float(value), start, place))
        if row in self.problems:
            stated.problem = stated.problem or f"{place}: {self.problems[row]}"
        if row in self.lead_problems and "lead_time" in names:
            stated.lead_problem = stated.lead_problem or f"{place}: {self.lead_problems[row]}"

    def _read_item_row(self, row: int, label: Key, supplier_of: dict[str, str]) -> None:
        """Read a row that names an item. Its lead time is the item's; its other conditions are the supplier's."""
        item, name = key_of(label[1]), label[2] or supplier_of.get(key_of(label[1]), "")
        if row in self.lead_problems:
            self.item_leads[item, key_of(label[2])] = f"{self._place(row)}: {self.lead_problems[row]}"
        elif not isnan(lead := self.conditions["lead_time"][row]):
            self.item_leads.setdefault((item, key_of(label[2])), float(lead))
        others = ("order_cost", *OF_THE_ORDER)
        if name or row in self.problems or not all(isnan(self.conditions[other][row]) for other in others):
            stated = self.stated.setdefault(key_of(name), Stated(name))
            self._add_conditions(stated, row, 0.0, OF_THE_ORDER)
            for column in ("order_cost", "lead_time"):
                if not isnan(value := self.conditions[column][row]):
                    stated.cells[f"item {column}"].append(StatedValue(float(value), 0.0, ""))


@dataclass(frozen=True)
class Conditions:
    """The conditions of each supplier that has items. An `order_cost` is NaN where the items must give it."""

    names: list[str]  # as typed
    supplier: ndarray  # by item
    suppliers: Suppliers
    tiers: ValueTiers
    stated: list[Stated]
    notices: tuple[Notice, ...] = ()


def settle_conditions(named: list[str], tables: list[ConditionRows], settings: Settings) -> Conditions:
    """Combine the tables. `named` is each item's supplier. Unnamed rows apply to suppliers that have no rows."""
    labels: dict[str, str] = {}
    keys = {name: key_of(name) for name in dict.fromkeys(named)}
    for name, key in keys.items():
        labels.setdefault(key, name)
    if not any("" in table.stated for table in tables) and all(settings.value(n) is None for n in OF_THE_ORDER):
        labels.pop("", None)
    numbers = {key: number for number, key in enumerate(labels)}
    number_of = {name: numbers.get(key, ALONE) for name, key in keys.items()}
    stated, notices = [Stated() for _ in labels], _suppliers_with_no_row(tables, labels)
    for table in tables:
        names = [f"supplier {quoted(one.label)}" for key, one in table.stated.items() if key and key not in labels]
        notices += [*table.notices, UNMATCHED(table.table, names=names)] if names else table.notices
        found = (table.stated.get(key) or table.stated.get("") for key in labels)
        stated = [so_far.plus(more) if more else so_far for so_far, more in zip(stated, found, strict=True)]
    by_item = np.fromiter(map(number_of.__getitem__, named), np.intp, len(named))
    return replace(conditions_of(list(labels.values()), stated, by_item, settings), notices=tuple(notices))


def conditions_of(names: list[str], stated: list[Stated], by_item: ndarray, settings: Settings) -> Conditions:
    """Turn what is stated of each supplier into columns, with the settings for what is not."""
    defaults = {name: settings.value(name) for name in CONDITIONS if name != "order_cost"}
    for one in stated:
        one.problem = one.problem or _too_large(one, defaults)
    rows = [_whole_supplier(one, defaults) for one in stated]
    suppliers = Suppliers(*np.array(rows, float).reshape(-1, 5).T)
    tiers = [(number, *tier) for number, one in enumerate(stated) for tier in _tiers(one, defaults["freight"] or 0.0)]
    supplier, *columns = np.array([tier[:-1] for tier in tiers], float).reshape(-1, 5).T
    value_tiers = ValueTiers(supplier.astype(np.intp), *columns, payment=objects([tier[-1] for tier in tiers]))  # type: ignore[misc]
    return Conditions(names, by_item, suppliers, value_tiers, stated)


def _suppliers_with_no_row(tables: list[ConditionRows], labels: dict[str, str]) -> list[Notice]:
    """Name the items' suppliers that the suppliers table lacks, unless other rows give their conditions."""
    rows = next((rows for rows in tables if rows.table.kind.for_whole_orders), None)
    if rows is None or "" in rows.named:
        return []
    covered = {"", *rows.named, *(key for table in tables for key in table.stated)}
    if not (missing := [key for key in labels if key not in covered]):
        return []
    from difflib import get_close_matches

    close = get_close_matches(missing[0], rows.named, 1)
    hint = f" If {quoted(labels[missing[0]])} is {quoted(rows.named[close[0]])}, spell them alike." if close else ""
    return [NO_ROW(rows.table, names=[labels[key] for key in missing], hint=hint)]


def _too_large(stated: Stated, defaults: dict[str, float | None]) -> str | None:
    for name, most in _MOST.items():
        for cell in stated.cells[name] or [StatedValue(defaults.get(name) or 0.0, 0.0, "the settings")]:
            if cell.value > most:
                return f"{cell.place}: {name} is over {most:,.0f}{' years' if name == 'order_every' else ''}; check it"
    return None


def _whole_supplier(stated: Stated, defaults: dict[str, float | None]) -> list[float]:
    """Return the supplier's row of `Suppliers`."""

    def value(name: str, otherwise: float) -> float:
        cell, default = stated.one(name), defaults.get(name)
        return cell.value if cell else otherwise if default is None else default

    order_cost = max((cell.value for cell in stated.cells["item order_cost"]), default=nan)
    leads = {cell.value for cell in stated.cells["item lead_time"]}
    if len(leads) == 1 and not stated.cells["lead_time"]:
        stated.cells["lead_time"] = stated.cells["item lead_time"][:1]
    free_from = value("free_freight_from", inf)
    lead_time = value("lead_time", nan)
    lead_time = nan if stated.lead_problem else lead_time
    return [value("order_cost", order_cost), value("min_order_value", 0), free_from, value("order_every", 0), lead_time]


def _tiers(stated: Stated, freight: float) -> list[tuple[float, float, float, float, Payment | None]]:
    """Return rows of `ValueTiers`. A blank discount or credit is the first tier's, and blank freight carries on."""
    charges = sorted(stated.cells["freight"], key=lambda cell: cell.start)
    freight, tiers = charges[0].value if charges else freight, []
    for start in sorted({0.0, *stated.starts, *(cell.start for cell in charges)}):
        discount, credit = (
            stated.one(name, start) or stated.one(name, 0.0) for name in ("discount", "supplier_credit")
        )
        freight = charge.value if (charge := stated.one("freight", start)) else freight
        terms = (credit.value, credit.payment) if credit else (nan, None)
        tiers.append((start, discount.value if discount else 0.0, freight, *terms))
    return tiers
