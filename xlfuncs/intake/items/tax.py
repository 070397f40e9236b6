"""Find out whether selling prices include sales tax, and how much."""

from dataclasses import replace

import numpy as np
from numpy import isnan, nan

from core.columns import some
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import Fix, Notice, NoticeKind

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
