"""Hold the purchases on which a supplier's terms are valued to what its goods really sold in the last year."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy import nan, ndarray

from core.columns import Column, full
from core.model.demand import CONSTANT
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.terms.purchasing import Purchasing
from xlfuncs.notices import NoticeKind
from xlfuncs.planning.rounds import joint_case

TOLERANCE = 0.05  # the share by which a supplier's planned purchases may differ from the last year's

AT_LAST_YEARS_SALES = NoticeKind(
    "at_last_years_sales",
    "The figures for {suppliers:list5} rest on what each item sold in the last year, at today's prices and costs. "
    "The yearly plan's rates of sale would put these purchases at {planned:,.0f} a year, and not {sold:,.0f}.",
)
UNLIKE_LAST_YEAR = NoticeKind(
    "unlike_last_year",
    "At the plan's rates of sale, purchases from {suppliers:list5} come to {planned:,.0f} a year. At the last year's "
    "sales they come to {sold:,.0f}. Each item is taken to sell all year at its average rate, even if it is new or "
    "has stopped, so do not use the yearly totals as a budget.",
)


@dataclass(frozen=True)
class _Mismatch:
    """The items of the suppliers whose planned purchases are unlike the last year's."""

    rows: ndarray  # a mask
    units: ndarray  # that each item sold in a year
    facts: dict[str, Any]  # for a notice


def _mismatch(purchasing: Purchasing) -> _Mismatch | None:
    """Set the items' rates beside their last year's sales. A shorter history is scaled to a year as a whole.

    A rate since launch is right for the size of an item's orders. But where items come and go, the sum of such rates
    counts a whole year of each.
    """
    catalogue, sold = purchasing.catalogue, purchasing.catalogue.inputs.sold
    if sold is None or sold.periods is None or not np.any(catalogue.from_sales):
        return None
    history = sold.history
    in_year = (history.age + history.years / 2 < 1) | (history.age == 0)
    years = history.total(history.years * in_year).max()
    units = (history.total(history.units * in_year) / years)[full(catalogue.sales_row, catalogue.size)]
    case, sourcing, _ = joint_case(purchasing)
    names = [*purchasing.conditions.names, ""]
    supplier = sourcing.supplier % len(names)  # the items that have none come last
    counted = catalogue.from_sales & ~case.problems.mask()
    planned, real = (
        np.bincount(supplier, np.where(counted, each * sourcing.list_cost, 0.0), len(names))
        for each in (catalogue.get("demand"), units)
    )
    if not (unlike := abs(planned - real) > TOLERANCE * real).any():
        return None
    named = [names[number] or "no named supplier" for number in np.flatnonzero(unlike).tolist()]
    facts = {"suppliers": named, "planned": planned[unlike].sum(), "sold": real[unlike].sum()}
    return _Mismatch(counted & unlike[supplier], units, facts)


def at_last_years_sales(purchasing: Purchasing) -> Catalogue:
    """Give a supplier's items the last year's sales, at today's prices, if their rates add up to something else."""
    catalogue = purchasing.catalogue
    if (found := _mismatch(purchasing)) is None:
        return catalogue
    no_curve = dict.fromkeys(("demand_scale", "price_response", "elasticity", "min_price", "max_price"), nan)
    columns: dict[str, Column] = {name: value for name, value in no_curve.items() if name in catalogue.values}
    columns |= {"demand": found.units, "demand_form": CONSTANT}
    changed = {name: np.where(found.rows, column, catalogue.get(name)) for name, column in columns.items()}
    return catalogue.but(**changed).with_notices(AT_LAST_YEARS_SALES(**found.facts))


def warned_of_last_year(purchasing: Purchasing) -> Purchasing:
    """Add a notice if the yearly totals of a plan will be unlike the last year's."""
    if (found := _mismatch(purchasing)) is None:
        return purchasing
    return replace(purchasing, catalogue=purchasing.catalogue.with_notices(UNLIKE_LAST_YEAR(**found.facts)))
