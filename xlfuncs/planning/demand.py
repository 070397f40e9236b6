"""Choose each item's demand and price: what its row states, or else what its sales show, or else a setting."""

from copy import copy
from dataclasses import replace

import numpy as np
from numpy import isnan, ndarray

from core.columns import Mask, some
from core.decisions.fit import Curves, Verdict, yearly_curves
from core.model.demand import CONSTANT, ISOELASTIC
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import OF_THE_CURVE, WITH_TAX, unknown_tax_notice
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.results.fit_columns import sales_warnings

NO_SALES = "demand is blank and the sales have no such item; if it is new, type its demand"


def fitted_curves(sold: SalesHistory) -> Curves:
    return yearly_curves(sold.history, sold.demand, sold.per_year, sold.form, wary=sold.from_lines)


def with_demand(catalogue: Catalogue, *, curves: bool = True, if_no_sales: str = NO_SALES) -> Catalogue:
    """Return the catalogue with its demand chosen and its prices net of tax, ready to plan.

    Without `curves`, sales give only a rate and a price. `if_no_sales` is what to say of an item that lacks a demand.
    """
    sales = catalogue.inputs.tables.get("sales")
    if sales is not None and sales.price_is_taxed is False:
        catalogue = _from_sales(_net_of_tax(catalogue.filled_from_settings(OF_THE_CURVE)), curves, if_no_sales)
    else:
        catalogue = _net_of_tax(_from_sales(catalogue, curves, if_no_sales).filled_from_settings(OF_THE_CURVE))
    return catalogue.filled_from_settings(["demand"])


def _net_of_tax(catalogue: Catalogue) -> Catalogue:
    get, factor = catalogue.get, catalogue.tax_factor
    if not some(factor != 1):
        return catalogue
    columns = {name: get(name) / factor for name in WITH_TAX if name in catalogue.values}
    if {"price_response", "demand_scale"} <= catalogue.values.keys():  # the curve was stated for prices with tax
        power, b = get("demand_form") == ISOELASTIC, get("price_response")
        columns["demand_scale"] = get("demand_scale") * np.where(power, factor**-b, 1.0)
        columns["price_response"] = np.where(power, b, b * factor)
    return catalogue.but(**columns)


def _from_sales(catalogue: Catalogue, curves: bool, if_no_sales: str) -> Catalogue:
    """Give an item that states no demand its rate of sale and usual price, and its curve where there is one."""
    if (sold := catalogue.inputs.sold) is None:
        return catalogue
    get, sales, row = catalogue.get, catalogue.inputs.tables["sales"], np.asarray(catalogue.sales_row)
    unstated = isnan(get("demand")) & isnan(get("demand_scale")) & ~catalogue.table.blank & ~catalogue.problems.mask()
    from_sales = unstated & (row >= 0)
    priced: Mask = from_sales
    if sales.price_is_taxed and some(unknown := isnan(get("tax_rate"))):
        priced = from_sales & ~unknown
        catalogue = catalogue.with_notices(unknown_tax_notice(sales, "price" if sales.has("price") else "amount"))
    stopped = (row >= 0) & sold.demand.stopped[row]
    if curves and some(priced & ~stopped):
        catalogue = _with_curves(catalogue, fitted_curves(sold).take(row), priced & ~stopped)
    catalogue = catalogue.filled("demand", sold.demand.rate[row], from_sales)
    catalogue = catalogue.filled("price", sold.demand.price[row], priced)
    if catalogue.table.has("elasticity", "demand_scale") and some(stopped):
        catalogue = _at_todays_price(catalogue, stopped & ~isnan(catalogue.get("price")))
    problems, remarks, warnings = copy(catalogue.problems), {}, sales_warnings(sold.demand) if curves else {}
    if "demand" not in catalogue.inputs.settings.values:
        problems.check(unstated & (row < 0), if_no_sales)
    for place in np.flatnonzero(from_sales & np.isin(row, [*warnings, *sold.left_out])).tolist():
        item = int(row[place])
        left_out = f"its sales have {sold.left_out[item]}" if item in sold.left_out else ""
        if isnan(sold.demand.rate[item]):
            problems[place] = f"demand is blank, and {left_out}"
        else:
            remarks[place] = "; ".join(filter(None, [warnings.get(item), left_out]))
    return replace(catalogue, problems=problems, from_sales=from_sales, remarks=remarks)


def _at_todays_price(catalogue: Catalogue, stopped: ndarray) -> Catalogue:
    """Keep the price of the items that have stopped selling: their past says nothing of what a new one would do."""
    get, by_curve = catalogue.get, stopped & ~isnan(catalogue.get("demand_scale"))
    bounds = {name: np.where(by_curve, get("price"), get(name)) for name in ("min_price", "max_price")}
    return catalogue.but(demand_form=np.where(stopped & ~by_curve, CONSTANT, get("demand_form")), **bounds)


def _with_curves(catalogue: Catalogue, curves: Curves, wanted: Mask) -> Catalogue:
    """Use each curve that could be fitted. The price may then move within the range that the sales have seen."""
    get, low, high = catalogue.get, catalogue.get("min_price"), catalogue.get("max_price")
    if not some(fitted := wanted & (curves.verdict == Verdict.OK) & (get("demand_form") != CONSTANT)):
        return catalogue
    columns = {"demand_form": curves.form, "demand_scale": curves.scale, "price_response": curves.response}
    catalogue = catalogue.but(**{name: np.where(fitted, column, get(name)) for name, column in columns.items()})
    catalogue = catalogue.filled("min_price", curves.lowest, fitted).filled("max_price", curves.highest, fitted)
    return catalogue.with_problem(
        fitted & isnan(low + high) & ((low > curves.highest) | (high < curves.lowest)),
        "its price bound is outside the prices in the sales; fill in both min_price and max_price",
    )
