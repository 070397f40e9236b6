"""Choosing between suppliers' offers, and what to ask for."""

from xlfuncs.cells import Cells
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.papers.arguments import read_arguments
from xlfuncs.planning.breakeven import break_even, cost_of_passing_up
from xlfuncs.planning.offers import compare_offers


@worksheet_function(offers="A terms table with a column that names each offer, or each supplier.")
def PLAN_COMPARE(items: Cells, offers: Cells, output: Cells = None, settings: Cells = None) -> Cells:
    """Each item planned under each offer, with the offers ranked and the yearly gap to the best.

    One row for each item and offer that covers it, best first. Offers that tie share a rank. All the columns of a
    plan may be asked for.
    """
    return compare_offers(read_inputs(settings, items=items, offers=offers)).spill(output)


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
)
def PLAN_BREAKEVEN(
    items: Cells, terms: Cells = None, extra_days: Cells = None, discount: Cells = None, output: Cells = None,
    settings: Cells = None,
) -> Cells:  # fmt: skip
    """The discount that is worth as much as more days of credit, and the days that are worth as much as a discount.

    equal_discount matches extra_days, and equal_days matches discount; days_gain and discount_gain are their yearly
    worth. Each applies to every tier, and the plan is solved again. Where neither is given, 30 days and 2% are
    valued.
    """
    return break_even(read_inputs(settings, items=items, terms=terms), extra_days, discount).spill(output)
