"""The items together with their suppliers' conditions, ready for the joint plan."""

from dataclasses import dataclass, replace

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import at, full
from core.decisions.joint.records import ALONE, Sourcing
from core.model.tiers import Breaks
from xlfuncs.cells import key_of, objects, quoted
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.case import Case
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_items
from xlfuncs.intake.terms.schedules import NO_TERMS, read_schedules
from xlfuncs.intake.terms.suppliers import MOST_MONEY, OF_THE_ORDER, ConditionRows, Conditions, settle_conditions
from xlfuncs.intake.values.column import Problems, Values

JOINT_IN_SHEET = "PLAN_JOINT (plan --joint)"


@dataclass
class Purchasing:
    """In `catalogue`, an item's order cost is that of its line, unless it is planned alone."""

    catalogue: Catalogue
    conditions: Conditions
    order_cost: ndarray  # by item, as stated
    lead_time: ndarray
    lead_problems: Problems  # why an item's lead time, which is NaN, could not be read

    def case(self) -> tuple[Case, Sourcing]:
        """What the engine takes. A bad row has no say in its supplier's order cost."""
        case, conditions = self.catalogue.case(), self.conditions
        problems, supplier, suppliers, tiers = (
            case.problems,
            conditions.supplier,
            conditions.suppliers,
            conditions.tiers,
        )
        first = case.tiers.edges()[:-1]
        list_cost = full(at(case.tiers.list_cost, first), case.size)
        list_cost = np.where(isnan(list_cost), at(case.tiers.unit_cost, first), list_cost)
        for name, money in (("unit_cost", list_cost), ("order_cost", self.order_cost)):
            problems.check(money > MOST_MONEY, f"{name} is over {MOST_MONEY:,.0f}; check it")
        counts = (supplier != ALONE) & ~problems.mask()
        largest = np.full(len(conditions.names), nan)
        np.fmax.at(largest, supplier[counts], self.order_cost[counts])
        order_cost = np.where(isnan(suppliers.order_cost), largest, suppliers.order_cost)
        problems.check(self._of(isnan(order_cost)), "order_cost is blank; type the fixed cost of one order")
        by_value = (suppliers.min_order_value > 0) | (suppliers.free_freight_from < np.inf)
        by_value[tiers.supplier[tiers.start > 0]] = True
        uncosted = self._of(by_value) & np.logical_not(case.costed)
        problems.check(uncosted, "unit_cost is blank, and its supplier's conditions depend on order value; fill it in")
        in_advance = self._pays_in_advance(case)
        for row, message in self.lead_problems.items():
            if in_advance[row]:
                problems.note(row, message)
        if (in_advance & isnan(self.lead_time) & (case.items.interest_charged > 0) & ~problems.mask()).any():
            self.catalogue.inputs.remarks.append("what is paid in advance costs no interest without a lead_time")
        suppliers = suppliers.but(order_cost=np.nan_to_num(order_cost))
        return case.checked(), Sourcing(suppliers, tiers, supplier, np.nan_to_num(list_cost), self.lead_time)

    def _of(self, by_supplier: ndarray) -> ndarray:
        return np.append(by_supplier, False)[self.conditions.supplier]

    def _pays_in_advance(self, case: Case) -> ndarray:
        """Marks the items that would, in some tier of their own or of their supplier's."""
        tiers, own = self.conditions.tiers, case.tiers.row
        offered = [bool(payment) and any(way.advance for way in payment.ways) for payment in tiers.payment]
        marked = self._of(np.bincount(tiers.supplier, offered, len(self.conditions.names)) > 0)
        marked[own[full(case.tiers.advance > 0, len(own))]] = True
        return marked


def read_purchasing(inputs: Inputs) -> Purchasing:
    """From inputs that were read with `joint`."""
    catalogue = read_items(inputs)
    table, problems = catalogue.table, catalogue.problems
    problems.check(table.blank, "the row is blank")
    lists = [inputs.tables[role] for role in ("terms", "suppliers") if role in inputs.tables]
    items, named = table.text("item"), table.text("supplier")
    by_item = any(prices.has("item") for prices in lists)
    supplier_of = dict(zip(map(key_of, items), named, strict=True)) if by_item else {}
    tables = [ConditionRows(prices, supplier_of) for prices in lists]
    named = _with_own_breaks(catalogue, tables, named)
    conditions = settle_conditions(named, tables, inputs.settings)
    supplier = np.where(table.blank, ALONE, conditions.supplier)
    conditions = replace(conditions, supplier=supplier)
    inputs.found += conditions.notices
    for number, stated in enumerate(conditions.stated):
        if stated.problem:
            problems.check(supplier == number, stated.problem)
    inputs.remarks += _unstated_freight(conditions, inputs)
    lead_time, lead_problems = _lead_times(catalogue, tables, conditions, named)
    order_cost, line_cost = (
        full(catalogue.get("order_cost"), catalogue.size),
        np.nan_to_num(catalogue.read_on_demand("line_cost")),
    )
    catalogue.values["order_cost"] = Values(line_cost + np.where(supplier == ALONE, order_cost, 0.0))
    return Purchasing(catalogue, conditions, order_cost, lead_time, lead_problems)


def _unstated_freight(conditions: Conditions, inputs: Inputs) -> list[str]:
    each = zip(conditions.names, conditions.stated, conditions.suppliers.free_freight_from.tolist(), strict=True)
    names = [name for name, stated, free_from in each if 0 < free_from < np.inf and not stated.cells["freight"]]
    if not names or inputs.settings.value("freight") is not None:
        return []
    whose = f" for {quoted(names[0])}" * bool(names[0]) + f" and {len(names) - 1:,} more" * (len(names) > 1)
    return [f"there is a free_freight_from but no freight{whose}, so smaller orders are taken to come free; fill it in"]


def _lead_times(
    catalogue: Catalogue, tables: list[ConditionRows], conditions: Conditions, named: list[str]
) -> tuple[ndarray, Problems]:
    """Each item's own, or else its supplier's, or else the setting; and why one that is NaN could not be read."""
    problems, supplier = Problems(catalogue.size), conditions.supplier
    lead_time = catalogue.read_on_demand("lead_time", needed=False, defaults=False, problems=problems)
    for rows in tables:
        _fill_item_leads(lead_time, problems, rows, catalogue.table.text("item"), named)
    for number, stated in enumerate(conditions.stated):
        if stated.lead_problem:
            problems.check((supplier == number) & isnan(lead_time), stated.lead_problem)
    usual = np.array([*conditions.suppliers.lead_time, catalogue.inputs.settings.value("lead_time")], float)[supplier]
    return np.where(isnan(lead_time) & ~problems.mask(), usual, lead_time), problems


def lead_times_alone(catalogue: Catalogue) -> tuple[ndarray, Problems]:
    """The lead times and their problems, for a plan item by item."""
    terms, problems = catalogue.inputs.tables.get("terms"), Problems(catalogue.size)
    if terms is None or "lead_time" not in terms.known:
        return catalogue.read_on_demand("lead_time", problems=problems), problems
    named, notices = catalogue.table.text("supplier"), list(terms.notices)
    tables = [ConditionRows(terms, {})]
    conditions = settle_conditions(named, tables, catalogue.inputs.settings)
    terms.notices[:] = notices  # what those two say is about whole orders
    return _lead_times(catalogue, tables, conditions, named)


def point_to_joint(catalogue: Catalogue) -> None:
    """For a plan item by item: say what only the joint plan would use."""
    inputs = catalogue.inputs
    how = JOINT_IN_SHEET if inputs.settings.in_sheet else "--joint"
    terms = inputs.tables.get("terms")
    unused = [quoted(terms.header(name)) for name in ("order_cost", *OF_THE_ORDER) if terms.has(name)] if terms else []
    unused += [name for name in OF_THE_ORDER if name in inputs.settings.values]
    if catalogue.shared_threshold:
        inputs.remarks.append(f"items share a threshold by value, and each must reach it alone; {how} adds them up")
    if unused:
        inputs.remarks.append(f"what holds for a whole order is used only by {how}: {', '.join(unused)}")


def _with_own_breaks(catalogue: Catalogue, tables: list[ConditionRows], named: list[str]) -> list[str]:
    """Give each item its breaks, from the first table that has any. Returns its supplier, which they may name."""
    lacking, found = np.ones(catalogue.size, bool), []
    for rows in tables:
        schedules = read_schedules(rows.table, prices=rows.item_prices)
        catalogue.inputs.found += schedules.notices
        if schedules.keys:
            schedule = np.where(lacking, catalogue.only_schedule(schedules), NO_TERMS)
            catalogue.take_terms(schedules, schedule)
            found += [catalogue.breaks] if catalogue.breaks else []
            lacking &= schedule == NO_TERMS
            sellers = objects([label[2] for label in schedules.labels] + ["", ""])[schedule].tolist()
            named = [own or seller for own, seller in zip(named, sellers, strict=True)]
    if len(found) > 1:
        both = Breaks.joined(
            [replace(one, **{k: full(v, len(one.row)) for k, v in vars(one).items()}) for one in found]
        )
        catalogue.breaks = both.take(np.argsort(both.row, kind="stable"))
    return named


def _fill_item_leads(
    lead_time: ndarray, problems: Problems, rows: ConditionRows, items: list[str], named: list[str]
) -> None:
    for row in np.flatnonzero(isnan(lead_time) & ~problems.mask()).tolist() if rows.item_leads else ():
        item = key_of(items[row])
        lead = rows.item_leads.get((item, key_of(named[row])), rows.item_leads.get((item, ""), nan))
        if isinstance(lead, str):
            problems.note(row, lead)
        else:
            lead_time[row] = lead
