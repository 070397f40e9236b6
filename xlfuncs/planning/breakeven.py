"""Weigh more days of credit against a discount."""

from copy import copy
from dataclasses import replace

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full, some
from core.model import DAYS
from core.model.tiers import credit_apr
from core.search.engine import solve
from xlfuncs.cells import Cells, as_rows, objects
from xlfuncs.intake.fields import ARGUMENTS
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.reader import read_catalogue
from xlfuncs.intake.papers.arguments import Arguments, read_arguments
from xlfuncs.intake.terms.delivery import CHARGES
from xlfuncs.intake.values.column import setting
from xlfuncs.planning.cases import build_case
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.each import pointing_to_joint
from xlfuncs.planning.labels import item_names, with_origin
from xlfuncs.problems import Problems
from xlfuncs.results.notes import Notes
from xlfuncs.results.plan_columns import plan_results
from xlfuncs.results.table import Results

DEFAULT_DAYS, DEFAULT_DISCOUNT = 30.0, 0.02


def cost_of_passing_up(args: Arguments) -> Cells:
    """Return the yearly rate that passing up each cash discount costs, in the shape of the arguments."""
    problems = args.problems.plus(args["net_days"] <= args["discount_days"], "net_days must be more than discount_days")
    with np.errstate(all="ignore"):
        rate = credit_apr(args["discount"], args["discount_days"], args["net_days"], args["compound"] == 1)
    problems = problems.plus(~np.isfinite(rate), "the rate is too large to show; check the discount and the days")
    notes = objects([problems.get(row, "") for row in range(problems.size)])
    results = Results({"apr": full(rate, problems.size), "note": notes}, (), problems.mask(), args.blank)
    return results.grid("apr", args.shape)


def _per_item(name: str, cells: Cells, problems: Problems) -> ndarray:
    """Read an argument that is one value or one for each item. Its bad cells are added to `problems`."""
    size, given = problems.size, sum(map(len, as_rows(cells)))
    if given <= 1:
        value = setting(cells, ARGUMENTS[name])
        return np.full(size, nan if value is None else value)
    asked, values = read_arguments({name: cells}, optional=(name,)), np.full(size, nan)
    if not asked.problems.size <= size <= given:
        raise ValueError(f"{name} takes one value, or one for each of the {size:,} items.")
    for row, message in asked.problems.items():
        problems.note(row, message)
    values[: asked.problems.size] = asked[name]
    return values


def break_even(inputs: Inputs, extra_days: Cells, discount: Cells) -> Results:
    """Find the discount that is worth as much as the extra days, and the days that are worth the discount."""
    from core.decisions import breakeven as even  # SciPy takes longer to load than most plans take to solve

    catalogue = with_demand(read_catalogue(inputs))
    if (terms := inputs.tables.get("terms")) and terms.has(*CHARGES):
        catalogue = pointing_to_joint(catalogue)
    problems = copy(catalogue.problems)
    days, cut = _per_item("extra_days", extra_days, problems), _per_item("discount", discount, problems)
    neither = isnan(days) & isnan(cut)
    days, cut = np.where(neither, DEFAULT_DAYS, days), np.where(neither, DEFAULT_DISCOUNT, cut)
    case = build_case(replace(catalogue, problems=problems))
    case = case.with_problem(
        np.logical_not(case.costed), "unit_cost is blank, and a discount or credit is a share of it"
    )
    plan = solve(case.items, case.tiers)
    results = plan_results(
        case, plan, lambda _: Notes(case.size, "the plan is solved afresh for each change"), unrestricted=True
    )
    given, good = (case.items, case.tiers), ~results.failed
    with np.errstate(all="ignore"):
        base = np.where(good, plan.profit, nan)
        with_days = even.best_profit(case.items, even.extended(case.tiers, np.nan_to_num(days) / DAYS)) + 0 * days
        with_cut = even.best_profit(case.items, even.discounted(case.tiers, np.nan_to_num(cut))) + 0 * cut
        equal_discount = even.equivalent(*given, even.discounted, even.MOST_DISCOUNT, base, with_days)
        equal_days = even.equivalent(*given, even.extended, even.MOST_CREDIT, base, with_cut) * DAYS
    columns = {"extra_days": days, "equal_discount": equal_discount, "days_gain": with_days - base}
    columns |= {"discount": cut, "equal_days": equal_days, "discount_gain": with_cut - base}
    for name, column in columns.items():
        results.add(name, column)
    notes = results["note"]
    notes[good & (with_days <= base) & (days > 0) & (plan.cycle > 0)] = (
        "credit is worth nothing at this item's interest_earned and interest_charged"
    )
    notes[good & ~isnan(days) & isnan(equal_discount)] += "; no discount is worth as much as this credit"
    notes[good & ~isnan(cut) & isnan(equal_days)] += "; three more years of credit would not be worth this discount"
    results.shown = ["status", *columns, "note"]
    results.lead_with(item=item_names(catalogue))
    results.blank = catalogue.table.blank if some(catalogue.table.blank) else None
    return with_origin(results, catalogue)
