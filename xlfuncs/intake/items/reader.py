"""Reading the items table, with what the sales, the settings and the terms add to it."""

import numpy as np
from numpy import isnan, nan

from core.columns import full, some
from xlfuncs.cells import objects, quoted
from xlfuncs.intake.fields import ITEMS, Kind
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.from_sales import fill_from_sales
from xlfuncs.intake.items.tax import drop_prices_with_unknown_tax, take_out_tax
from xlfuncs.intake.terms.schedules import read_schedules
from xlfuncs.intake.values.column import Values

_GRID = ("price_step", "price_ending")


def read_items(inputs: Inputs) -> Catalogue:
    """The items, so far without their terms."""
    table = inputs.tables["items"]
    values, problems = table.read()
    catalogue = Catalogue(inputs, values, problems, np.arange(table.size))
    _fill_from_settings(catalogue, ["tax_rate", "case_pack"])
    _clear_placeholders(catalogue)
    _count_units(catalogue)
    drop_prices_with_unknown_tax(catalogue)
    sales = inputs.tables.get("sales")
    net_sales = sales is not None and sales.price_is_taxed is False
    if not net_sales:
        fill_from_sales(catalogue)
    _fill_from_settings(catalogue, [name for name in inputs.settings.values if name != "demand"])
    catalogue.fill("price_step", 1.0, catalogue.get("price_ending") > 0)
    take_out_tax(catalogue)
    if net_sales:
        fill_from_sales(catalogue)
    _fill_from_settings(catalogue, ["demand"])
    _count_holding_once(catalogue)
    if table.unknown:
        table.notices.append(
            f"{table.name} has columns that were carried along but not used: {table.listed(table.unknown)}"
        )
    return catalogue


def read_catalogue(inputs: Inputs) -> Catalogue:
    """Items with the one schedule that applies to each."""
    catalogue = read_items(inputs)
    if table := inputs.tables.get("terms"):
        schedules = read_schedules(table)
        schedule = catalogue.only_schedule(schedules)
        catalogue.take_terms(schedules, schedule)
        catalogue.shared_threshold = schedules.has_shared_threshold(schedule)
    return catalogue


def _fill_from_settings(catalogue: Catalogue, names: list[str]) -> None:
    settings, get = catalogue.inputs.settings, catalogue.get
    gridless = isnan(get("price_step")) & isnan(get("price_ending")) if {*_GRID} <= {*settings.values} else True
    for name in names:
        if (
            name in ITEMS
            and name in settings.values
            and not ITEMS[name].read_on_demand
            and ITEMS[name].kind is not Kind.TEXT
        ):
            blank, number = isnan(get(name)), settings.number(name)
            catalogue.fill(name, settings.value(name) or 0.0, gridless if name in _GRID else True)
            if number and number.payment and some(blank):
                own = full(catalogue.values[name].payment, catalogue.size)
                catalogue.values[name].payment = np.where(blank, objects([number.payment]), own)


def _clear_placeholders(catalogue: Catalogue) -> None:
    """An export writes 0 for a cost or price that nobody has entered. It is known by having no order cost."""
    table = catalogue.table
    for name in ("unit_cost", "price") if "order_cost" not in table.known else ():
        if table.header(name) != name and some(zero := (catalogue.get(name) == 0) & ~table.blank):
            catalogue.values[name] = Values(np.where(zero, nan, catalogue.get(name)))
            count = np.count_nonzero(zero)
            table.notices.append(
                f"{table.name}: {quoted(table.header(name))} is taken as blank where it is 0: {count:,} of them"
            )


def _count_units(catalogue: Catalogue) -> None:
    """Costs and limits that are stated by the pack, or with tax."""
    table, get = catalogue.table, catalogue.get
    for name in ("min_order", "max_order"):
        if name in table.known and table.known[name][1].per_pack:
            message = f"{table.header(name)} counts packs; fill in case_pack"
            catalogue.problems.check((get(name) > 0) & np.logical_not(get("case_pack") > 0), message)
            catalogue.values[name] = Values(get(name) * get("case_pack"))
    if "units_priced" in catalogue.values and some(many := get("units_priced") > 1):
        catalogue.values["unit_cost"] = Values(get("unit_cost") / np.where(many, get("units_priced"), 1.0))
        if table.has("price"):
            header = quoted(table.header("units_priced"))
            table.notices.append(f"{table.name}: {header} divides the cost alone; the price is taken as that of one")
    if "pack_price" in catalogue.values:
        lacking = isnan(get("unit_cost")) & (get("pack_price") > 0) & np.logical_not(get("case_pack") > 0)
        catalogue.problems.check(lacking, f"{table.header('pack_price')} is for a pack; fill in case_pack")
        catalogue.fill("unit_cost", get("pack_price") / np.where(get("case_pack") > 0, get("case_pack"), nan))
    if any(table.known[name][1].taxed for name in ("unit_cost", "pack_price") if name in table.known):
        catalogue.problems.check(isnan(get("tax_rate")), "its cost includes tax; fill in tax_rate")
        catalogue.values["unit_cost"] = Values(get("unit_cost") / (1 + get("tax_rate")))


def _count_holding_once(catalogue: Catalogue) -> None:
    """A holding cost that is the rate times the unit cost on every row is that same cost again."""
    table, names = catalogue.table, ("holding_cost", "holding_rate")
    if "holding_cost" not in table.known or [table.header(name) for name in names] == list(names):
        return
    stated, rate, cost = (full(catalogue.get(name), table.size) for name in (*names, "unit_cost"))
    rows = (stated > 0) & (rate * cost > 0) & ~table.blank
    if rows.any() and np.allclose(stated[rows], (rate * cost)[rows], rtol=0.01, atol=0.0051):
        catalogue.values["holding_cost"] = Values(np.where(rows, nan, stated))
        both = f"{quoted(table.header(names[0]))} is {quoted(table.header(names[1]))} times the unit cost"
        table.notices.append(f"{table.name}: {both}, so it is counted once")
