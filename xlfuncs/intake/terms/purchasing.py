"""Read the items together with their suppliers' conditions and lead times."""

from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy import isnan, nan, ndarray

from core.decisions.joint.records import ALONE
from xlfuncs.cells import key_of, objects
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_items
from xlfuncs.intake.terms.schedules import NO_TERMS, read_schedules
from xlfuncs.intake.terms.suppliers import ConditionRows, Conditions, settle_conditions
from xlfuncs.notices import NoticeKind
from xlfuncs.problems import Problems

NO_FREIGHT = NoticeKind(
    "no_freight",
    "There is a free_freight_from but no freight for {suppliers:quoted1}, so no freight is counted on smaller orders.",
    "Fill it in.",
)


class LeadTimes(NamedTuple):
    years: ndarray  # by item; NaN if none is stated
    problems: Problems  # why one could not be read. This matters only where the lead time does


@dataclass(frozen=True)
class Purchasing:
    catalogue: Catalogue
    conditions: Conditions
    line_cost: ndarray
    lead_times: LeadTimes


def read_purchasing(inputs: Inputs) -> Purchasing:
    """Read inputs that were checked for a `joint` plan."""
    catalogue, table = read_items(inputs), inputs.tables["items"]
    lists = inputs.todays_terms
    named, by_item = table.text("supplier"), any(prices.has("item") for prices in lists)
    supplier_of = dict(zip(map(key_of, table.text("item")), named, strict=True)) if by_item else {}
    tables = [ConditionRows(prices, supplier_of) for prices in lists]
    catalogue, named = _with_own_breaks(catalogue.with_problem(table.blank, "the row is blank"), tables, named)
    conditions = settle_conditions(named, tables, inputs.settings)
    conditions = replace(conditions, supplier=np.where(table.blank, ALONE, conditions.supplier))
    problems = copy(catalogue.problems)
    for number, stated in enumerate(conditions.stated):
        if stated.problem:
            problems.check(conditions.supplier == number, stated.problem)
    line_cost = np.nan_to_num(catalogue.read_on_demand("line_cost", problems))
    catalogue = replace(catalogue, problems=problems).with_notices(*conditions.notices)
    each = zip(conditions.names, conditions.stated, conditions.suppliers.free_freight_from.tolist(), strict=True)
    unstated = [name for name, stated, free_from in each if 0 < free_from < np.inf and not stated.cells["freight"]]
    if unstated and inputs.settings.value("freight") is None:
        catalogue = catalogue.with_notices(NO_FREIGHT(suppliers=[name or "your supplier" for name in unstated]))
    return Purchasing(catalogue, conditions, line_cost, _lead_times(catalogue, tables, conditions, named))


def read_lead_times(catalogue: Catalogue) -> LeadTimes:
    """Read the lead times for a plan made item by item."""
    terms, problems = catalogue.inputs.tables.get("terms"), Problems(catalogue.size)
    if terms is None or "lead_time" not in terms.known:
        return LeadTimes(catalogue.read_on_demand("lead_time", problems), problems)
    named, tables = catalogue.table.text("supplier"), [ConditionRows(terms, {})]
    return _lead_times(catalogue, tables, settle_conditions(named, tables, catalogue.inputs.settings), named)


def _lead_times(
    catalogue: Catalogue, tables: list[ConditionRows], conditions: Conditions, named: list[str]
) -> LeadTimes:
    """Take each item's own lead time, or else its price list's, or else its supplier's, or else the setting."""
    problems, supplier, items = Problems(catalogue.size), conditions.supplier, catalogue.table.text("item")
    lead_time = catalogue.read_on_demand("lead_time", problems, defaults=False)
    for listed in filter(None, (rows.item_leads for rows in tables)):
        for row in np.flatnonzero(isnan(lead_time) & ~problems.mask()).tolist():
            item = key_of(items[row])
            lead = listed.get((item, key_of(named[row])), listed.get((item, ""), nan))
            if isinstance(lead, str):
                problems.note(row, lead)
            else:
                lead_time[row] = lead
    for number, stated in enumerate(conditions.stated):
        if stated.lead_problem:
            problems.check((supplier == number) & isnan(lead_time), stated.lead_problem)
    usual = np.array([*conditions.suppliers.lead_time, catalogue.inputs.settings.value("lead_time")], float)[supplier]
    return LeadTimes(np.where(isnan(lead_time) & ~problems.mask(), usual, lead_time), problems)


def _with_own_breaks(
    catalogue: Catalogue, tables: list[ConditionRows], named: list[str]
) -> tuple[Catalogue, list[str]]:
    """Give each item its breaks from the first table that has any. Return its supplier too, which they may name."""
    lacking, found = np.ones(catalogue.size, bool), []
    for rows in tables:
        schedules = read_schedules(rows.table, prices=rows.item_prices)
        catalogue = catalogue.with_notices(*schedules.notices)
        if schedules.keys:
            schedule, notices = catalogue.only_schedule(schedules)
            schedule = np.where(lacking, schedule, NO_TERMS)
            catalogue = catalogue.with_terms(schedules, schedule).with_notices(*notices)
            found += [catalogue.breaks] if catalogue.breaks else []
            lacking &= schedule == NO_TERMS
            sellers = objects([label[2] for label in schedules.labels] + ["", ""])[schedule].tolist()
            named = [own or seller for own, seller in zip(named, sellers, strict=True)]
    if len(found) > 1:
        catalogue = replace(catalogue, breaks=found[0].or_else(found[1]))
    return catalogue, named
