"""Read the items table, with what the settings and the terms add to it."""

from dataclasses import replace

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full, some
from xlfuncs.intake.fields import INTEREST
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.schedules import read_schedules
from xlfuncs.notices import Fix, Notice, NoticeKind

# Sales may give these columns, so planning fills them from the settings only once it has chosen the demand.
OF_THE_CURVE = ("price", "min_price", "max_price", "demand_form", "demand_scale", "price_response")
UNUSED_COLUMNS = NoticeKind("unused_item_columns", "These columns of {table} were kept but not used: {headers:quoted}.")
ZEROS = NoticeKind("zero_as_blank", "Treated 0 as blank in {count:#row} of {table}, under {header:quoted}.")
COST_DIVIDED = NoticeKind(
    "cost_divided",
    "In {table}, the cost was divided by {header:quoted}. Prices were taken to be for one unit.",
)
HOLDING_TWICE = NoticeKind(
    "holding_twice",
    "In {table}, {header:quoted} equals {rate:quoted} times the unit cost, so it was counted once.",
)
WITH_TAX = ("price", "min_price", "max_price", "price_step", "price_ending")
UNKNOWN_TAX = NoticeKind(
    "unknown_tax",
    "In {table}, {header:quoted} was not used, because it includes tax and no tax_rate is given.",
    remedy="To use it",
)
NET_PRICES = NoticeKind(
    "net_prices", "In {table}, {header:quoted} is net of tax, and so are the prices in the results."
)
TAX_ASSUMED = NoticeKind(
    "tax_assumed", "Prices were taken to include tax, because {table} has {header:quoted}.", remedy="If they do not"
)


def read_items(inputs: Inputs) -> Catalogue:
    """Read the items, so far without their terms."""
    table = inputs.tables["items"]
    values, problems = table.read()
    catalogue = Catalogue(inputs, values, problems, np.arange(table.size), sales_row=_places_in_sales(inputs))
    catalogue = _without_placeholders(catalogue.filled_from_settings(["tax_rate", "case_pack"]))
    catalogue = without_prices_of_unknown_tax(_in_single_units(catalogue))
    set_here = inputs.settings.values.keys() - {"demand", *OF_THE_CURVE}
    catalogue = _at_one_rate(_at_one_rate(catalogue).filled_from_settings(set_here))  # a row's own rate comes first
    catalogue = catalogue.filled("price_step", 1.0, catalogue.get("price_ending") > 0)
    catalogue = _holding_counted_once(with_tax_factor(catalogue))
    if table.unknown:
        catalogue = catalogue.with_notices(UNUSED_COLUMNS(table, headers=table.titles(table.unknown)))
    return catalogue


def read_catalogue(inputs: Inputs) -> Catalogue:
    """Read the items, with the one schedule of terms that applies to each."""
    catalogue = read_items(inputs)
    if (terms := inputs.tables.get("terms")) is None:
        return catalogue
    schedules = read_schedules(terms)
    schedule, notices = catalogue.only_schedule(schedules)
    catalogue = catalogue.with_terms(schedules, schedule).with_notices(*schedules.notices, *notices)
    return replace(catalogue, shared_threshold=schedules.has_shared_threshold(schedule))


def _places_in_sales(inputs: Inputs) -> ndarray | int:
    """Match each item to its sales, or to -1. Sales that name no item are those of the only item."""
    if (sold := inputs.sold) is None:
        return -1
    table, places = inputs.tables["items"], {sold.key(name): place for place, name in enumerate(sold.names)}
    texts, codes = table.item_keys
    otherwise = 0 if not inputs.tables["sales"].has("item") and np.count_nonzero(~table.blank) == 1 else -1
    return np.array([places.get(sold.key(text), otherwise) if text else otherwise for text in texts])[codes]


def _at_one_rate(catalogue: Catalogue) -> Catalogue:
    """Fill both rates of interest from `interest_rate`, where that is given and they are not."""
    rate = catalogue.get("interest_rate")
    for name in INTEREST if "interest_rate" in catalogue.values else ():
        catalogue = catalogue.filled(name, rate, ~isnan(rate))
    return catalogue


def _without_placeholders(catalogue: Catalogue) -> Catalogue:
    """Blank the 0 that an export writes for a cost or price that nobody entered. Exports have no order cost."""
    table = catalogue.table
    for name in ("unit_cost", "price") if "order_cost" not in table.known else ():
        if table.header(name) != name and some(zero := (catalogue.get(name) == 0) & ~table.blank):
            notice = ZEROS(table, header=table.header(name), count=np.count_nonzero(zero))
            catalogue = catalogue.but(**{name: np.where(zero, nan, catalogue.get(name))}).with_notices(notice)
    return catalogue


def _in_single_units(catalogue: Catalogue) -> Catalogue:
    """Convert the costs and limits that are stated by the pack, and the costs that include tax."""
    table, get = catalogue.table, catalogue.get
    no_pack = np.logical_not(get("case_pack") > 0)
    for name in ("min_order", "max_order"):
        if name in table.known and table.known[name][1].per_pack:
            message = f"{table.header(name)} counts packs; fill in case_pack"
            catalogue = catalogue.with_problem((get(name) > 0) & no_pack, message)
            catalogue = catalogue.but(**{name: get(name) * get("case_pack")})
    if some(many := get("units_priced") > 1):
        catalogue = catalogue.but(unit_cost=get("unit_cost") / np.where(many, get("units_priced"), 1.0))
        if table.has("price"):
            catalogue = catalogue.with_notices(COST_DIVIDED(table, header=table.header("units_priced")))
    if "pack_price" in catalogue.values:
        lacking = isnan(get("unit_cost")) & (get("pack_price") > 0) & no_pack
        catalogue = catalogue.with_problem(lacking, f"{table.header('pack_price')} is for a pack; fill in case_pack")
        catalogue = catalogue.filled("unit_cost", get("pack_price") / np.where(no_pack, nan, get("case_pack")))
    if any(table.known[name][1].taxed for name in ("unit_cost", "pack_price") if name in table.known):
        catalogue = catalogue.with_problem(isnan(get("tax_rate")), "its cost includes tax; fill in tax_rate")
        catalogue = catalogue.but(unit_cost=catalogue.get("unit_cost") / (1 + get("tax_rate")))
    return catalogue


def _holding_counted_once(catalogue: Catalogue) -> Catalogue:
    """Drop a holding cost that equals the holding rate times the unit cost on every row."""
    table, names = catalogue.table, ("holding_cost", "holding_rate")
    if "holding_cost" not in table.known or [table.header(name) for name in names] == list(names):
        return catalogue
    stated, rate, cost = (full(catalogue.get(name), table.size) for name in (*names, "unit_cost"))
    rows = (stated > 0) & (rate * cost > 0) & ~table.blank
    if not (rows.any() and np.allclose(stated[rows], (rate * cost)[rows], rtol=0.01, atol=0.0051)):
        return catalogue
    notice = HOLDING_TWICE(table, header=table.header("holding_cost"), rate=table.header("holding_rate"))
    return catalogue.but(holding_cost=np.where(rows, nan, stated)).with_notices(notice)


def unknown_tax_notice(table: Table, name: str) -> Notice:
    return UNKNOWN_TAX(table, header=table.header(name), fixes=[Fix("set", "tax_rate", "RATE")])


def without_prices_of_unknown_tax(catalogue: Catalogue) -> Catalogue:
    """Blank each price that includes tax at a rate that is not given."""
    table, get, unknown = catalogue.table, catalogue.get, isnan(catalogue.get("tax_rate"))
    for name in WITH_TAX:
        if name in table.known and table.known[name][1].taxed and some(unknown & ~table.blank):
            message = f"{table.header(name)} includes tax, and the price cannot be chosen without tax_rate; fill it in"
            catalogue = catalogue.but(**{name: np.where(unknown, nan, get(name))})
            catalogue = catalogue.with_problem(unknown & ~isnan(get("elasticity")), message)
            catalogue = catalogue.with_notices(unknown_tax_notice(table, name))
    return catalogue


def with_tax_factor(catalogue: Catalogue) -> Catalogue:
    table, header = catalogue.table, catalogue.table.header
    if not some(catalogue.get("tax_rate") > 0):
        return catalogue
    if table.price_is_taxed is False:
        return catalogue.with_notices(NET_PRICES(table, header=header("price")))
    if table.price_is_taxed is None and "tax_rate" in table.known and header("tax_rate") != "tax_rate":
        fix = Fix("column", header("tax_rate"), "ignore")
        catalogue = catalogue.with_notices(TAX_ASSUMED(table, header=header("tax_rate"), fixes=[fix]))
    return replace(catalogue, tax_factor=1 + np.nan_to_num(catalogue.get("tax_rate")))
