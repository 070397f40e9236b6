"""Questions about a plan: which offer, what to ask for, what sells, and what if an input changes."""

from xlfuncs.cells import Cells, filled
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.papers.arguments import read_arguments
from xlfuncs.intake.settings import Settings
from xlfuncs.planning.from_sales import fit_demand, fit_ranges
from xlfuncs.planning.negotiation import compare_jointly, what_to_ask_for
from xlfuncs.planning.offers import break_even, compare_offers, cost_of_passing_up
from xlfuncs.planning.studies import profit_curve, sensitivity, stock_through_cycle

_SUPPLIERS = "The suppliers' conditions today, with a header row. Giving them implies the setting joint."


def _is_joint(settings: Settings, suppliers: Cells) -> bool:
    return settings.is_on("joint") or bool(filled(suppliers))


@worksheet_function(
    offers="A terms table with a column that names each offer, or each supplier.",
    suppliers=_SUPPLIERS,
    terms="Today's price list, for a joint comparison.",
)
def PLAN_COMPARE(
    items: Cells, offers: Cells, output: Cells = None, settings: Cells = None, suppliers: Cells = None,
    terms: Cells = None,
) -> Cells:  # fmt: skip
    """Each item planned under each offer, with the offers ranked and the yearly gap to the best.

    One row for each item and offer that covers it, best first. Offers that tie share a rank. All the columns of a
    plan may be asked for. With the setting joint, offers are on the whole order: there is a row for each supplier and
    offer, and one for today's terms, with rank, gain, order_every_days, order_value and even_discount.
    """
    if _is_joint(given := Settings.of(settings), suppliers):
        inputs = read_inputs(given, joint=True, items=items, offers=offers, terms=terms, suppliers=suppliers)
        return compare_jointly(inputs).spill(output)
    if filled(terms):
        raise ValueError("terms is used only for offers on the whole order. Add the setting joint, or leave terms out.")
    return compare_offers(read_inputs(given, items=items, offers=offers)).spill(output)


@worksheet_function()
def CREDIT_APR(discount: Cells, discount_days: Cells, net_days: Cells, compound: Cells = None) -> Cells:
    """The yearly interest rate that passing up a cash discount costs. 2/10 net 30 is CREDIT_APR(2%, 10, 30).

    >>> round(CREDIT_APR(0.02, 10, 30), 4), round(CREDIT_APR("2%", 10, 30, True), 4)
    (0.3724, 0.4459)
    """
    return cost_of_passing_up(read_arguments(locals(), optional=("compound",), grids=True))


@worksheet_function(
    extra_days="More days of credit, to be valued as a discount: one number, or one for each item.",
    discount="A discount, to be valued as more days of credit: one number, or one for each item.",
    suppliers=_SUPPLIERS,
)
def PLAN_BREAKEVEN(
    items: Cells, terms: Cells = None, extra_days: Cells = None, discount: Cells = None, output: Cells = None,
    settings: Cells = None, suppliers: Cells = None,
) -> Cells:  # fmt: skip
    """The discount that is worth as much as more days of credit, and the days that are worth as much as a discount.

    equal_discount matches extra_days, and equal_days matches discount; days_gain and discount_gain are their yearly
    worth. Each applies to every tier, and the plan is solved again. Where neither is given, 30 days and 2% are
    valued. With the setting joint, each supplier gets five rows instead, with the gain from 30 more days, 1% off,
    free freight, a lower threshold for the next tier and a week less of lead time.
    """
    if _is_joint(given := Settings.of(settings), suppliers):
        inputs = read_inputs(given, joint=True, items=items, terms=terms, suppliers=suppliers)
        return what_to_ask_for(inputs, extra_days, discount).spill(output)
    return break_even(read_inputs(given, items=items, terms=terms), extra_days, discount).spill(output)


@worksheet_function(sales="The sales, with a header row: dated lines, a row for each period, or periods across.")
def SALES_FIT(sales: Cells, output: Cells = None, settings: Cells = None) -> Cells:
    """Each item's yearly demand, its spread and its usual price, with a demand curve where the price truly moved.

    The columns are those of DEMAND_FIT, and then demand, demand_sd and price.
    """
    return fit_demand(read_inputs(settings, sales=sales)).spill(output)


@worksheet_function(
    prices="The price in each period, as a column.",
    quantities="The units sold in each period.",
    items="The item of each row, to fit several at once.",
)
def DEMAND_FIT(
    prices: Cells, quantities: Cells, items: Cells = None, form: Cells = None, periods_per_year: Cells = None,
    output: Cells = None,
) -> Cells:  # fmt: skip
    """A demand curve in units a year for each item, from its sales history, ready to plan with.

    Columns: item, status, demand_form, demand_scale, price_response, elasticity (at the mean price), elasticity_se,
    r_squared, holdout_error (units a period), periods, min_price, max_price and note.
    """
    return fit_ranges(prices, quantities, items, form, periods_per_year).spill(output)


@worksheet_function(quantities="The order sizes to try. By default, 60 that take in the best and each threshold.")
def PLAN_CURVE(
    items: Cells, terms: Cells = None, quantities: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """The best profit at each order size, for a chart: price and shortage are chosen afresh for each.

    One row for each item and size. The default sizes keep to the item's bounds and packs, which can leave fewer.
    """
    return profit_curve(read_inputs(settings, items=items, terms=terms), quantities).spill(output)


@worksheet_function(points="How many times to give for each item, 3 to 1,000; 41 by default.")
def PLAN_STOCK(
    items: Cells, terms: Cells = None, points: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """The stock through one cycle of the best plan, for a chart. Backorders count as negative stock.

    Columns: item, status, time (years), day, stock and note. The plan's own columns may be asked for too.
    """
    return stock_through_cycle(read_inputs(settings, items=items, terms=terms), points).spill(output)


@worksheet_function()
def PLAN_SENSITIVITY(
    items: Cells, terms: Cells = None, steps: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """Each input moved by each step and the plan solved again, with the inputs ranked by their effect on profit.

    One row for each item, input and step. change is the gain in yearly profit, or the saving in cost where there is
    no price; swing is the input's largest change of either sign. Costs and credit in the terms move with the item's.
    """
    return sensitivity(read_inputs(settings, items=items, terms=terms), steps).spill(output)
