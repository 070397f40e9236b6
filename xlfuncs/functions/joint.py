"""Planning each supplier's items together."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import choose, some
from core.decisions.joint.plan import solve_joint, solve_singly
from core.decisions.joint.records import JointPlan, Sourcing
from core.model import DAYS, Fault, Items, Plan
from core.search.engine import Progress, solve_at_cycle
from xlfuncs.cells import Cells
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.functions.plan import completed, item_names
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.items.case import Case
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.terms.purchasing import Purchasing, read_purchasing
from xlfuncs.results.by_supplier import by_supplier
from xlfuncs.results.cap_columns import SQUEEZED, add_shadow_prices, note_too_tight
from xlfuncs.results.joint_notes import OUT_OF_STEP, Reasons
from xlfuncs.results.levels import with_levels
from xlfuncs.results.plan_columns import BALANCE, outcome, with_order_columns
from xlfuncs.results.table import Results
from xlfuncs.results.today import as_stated

if TYPE_CHECKING:
    from core.decisions.joint.capped import CappedJoint


@worksheet_function(
    suppliers="The suppliers' conditions, with a header row: freight, minimum order value, tiers by value and so on.",
    sales="Past sales, with a header row, for the items that have no demand.",
)
def PLAN_JOINT(
    items: Cells,
    terms: Cells = None,
    suppliers: Cells = None,
    sales: Cells = None,
    output: Cells = None,
    settings: Cells = None,
) -> Cells:
    """How often to order from each supplier, which items go on which orders, and at what prices and terms.

    >>> items = [["demand", "unit_cost", "holding_rate", "line_cost"], [1200, 8, 0.25, 0], [20, 5, 0.2, 9]]
    >>> suppliers = [["order_cost", "min_order_value"], [60, 3200]]
    >>> [[round(days), k] for days, k in PLAN_JOINT(items, None, suppliers, None, "order_every_days, multiple")]
    [[122, 1], [122, 3]]
    """
    return joint_results(solve_tables(items, terms, suppliers, sales, settings)).spill(output)


@dataclass
class Solved:
    purchasing: Purchasing
    case: Case  # with each item's own tiers, and the cost of its line as its order cost
    sourcing: Sourcing
    joint: JointPlan
    caps: dict[str, float]
    capped: "CappedJoint | None" = None

    @property
    def catalogue(self) -> Catalogue:
        return self.purchasing.catalogue

    @property
    def names(self) -> list[str]:
        return self.purchasing.conditions.names

    @property
    def lead_time(self) -> ndarray:
        return self.sourcing.lead_time

    @cached_property
    def reasons(self) -> Reasons:
        binds = self.capped is not None and self.capped.joint.plan is not self.capped.free
        return Reasons(self.case.items, self.sourcing, self.joint, item_names(self.catalogue), binds)


def solve_tables(
    items: Cells, terms: Cells, suppliers: Cells, sales: Cells, settings: Cells, *, as_today: bool = False
) -> Solved:
    inputs = read_inputs(settings, joint=True, items=items, terms=terms, suppliers=suppliers, sales=sales)
    return plan_catalogue(read_purchasing(inputs), as_today=as_today)


def plan_catalogue(purchasing: Purchasing, *, as_today: bool = False, progress: Progress | None = None) -> Solved:
    """Within the caps of its settings. `as_today` holds today's prices, where they are known, and plans no shortage."""
    catalogue = purchasing.catalogue
    caps = {name: cap for name in ("budget", "space") if (cap := catalogue.inputs.settings.option(name)) is not None}
    if "space" in caps:
        catalogue.problems.check(isnan(catalogue.get("unit_space")), "unit_space is blank; a cap on space needs it")
    case, sourcing = purchasing.case()
    if as_today:
        case = replace(case, items=_at_todays_prices(case.items, catalogue).but(backorders=False))
    if not caps:
        return Solved(purchasing, case, sourcing, solve_joint(case.items, case.tiers, sourcing, progress), caps)
    from core.decisions.joint.capped import Limit, solve_joint_capped  # SciPy is slow to load

    if "budget" in caps:
        case.problems.check(np.logical_not(case.costed), "unit_cost is blank; a budget needs it")
    case, room = case.checked(), np.nan_to_num(catalogue.get("unit_space"))
    limits = [Limit(cap, of_cost=1.0) if name == "budget" else Limit(cap, per_unit=room) for name, cap in caps.items()]
    capped = solve_joint_capped(case.items, case.tiers, sourcing, limits)
    return Solved(purchasing, case, sourcing, capped.joint, caps, capped)


def _at_todays_prices(items: Items, catalogue: Catalogue) -> Items:
    price = catalogue.get("price")
    return items.but(**{name: choose(isnan(price), getattr(items, name), price) for name in ("min_price", "max_price")})


def joint_results(solved: Solved) -> Results:
    """The results of PLAN_JOINT."""
    joint, sourcing, catalogue = solved.joint, solved.sourcing, solved.catalogue
    case, plan = replace(solved.case, tiers=joint.tiers), joint.plan.but(fault=joint.plan.fault.copy())
    short = sourcing.by_item(joint.rounds.short, False) & (joint.multiple > 0)
    plan.fault[short] = Fault.NO_ORDER_FITS
    if solved.capped and not solved.capped.fits:
        plan.fault[(plan.fault == 0) & ~case.problems.mask()] = Fault.OVER_CAP
    balance = SQUEEZED if solved.reasons.capped else BALANCE
    results = outcome(case, plan, lambda good: solved.reasons.of_items(good, balance), "; it loses money")
    with_order_columns(results, case, plan)
    if some(short | joint.out_of_step):
        results["note"][short] = sourcing.by_item(solved.reasons.of_suppliers, "")[short]
        results["note"][joint.out_of_step] = OUT_OF_STEP
    _add_rounds(results, solved)
    if capped := solved.capped:
        if not capped.fits:
            note_too_tight(results, plan, solved.caps, capped.least)
        add_shadow_prices(results, capped.shadow_prices, capped.gap)
    else:
        results.add("gap_bound", sourcing.by_item(joint.rounds.gap, 0.0), shown=True)
    results.add("saving", lambda: joint.plan.profit - joint.one_by_one.profit)
    completed(results, catalogue, case, plan, partial(_todays_plan, solved))
    lead_times = solved.lead_time, solved.purchasing.lead_problems
    on_a_round = sourcing.by_item(sourcing.suppliers.order_every > 0, False)
    with_levels(results, catalogue, case.items, plan, lead_times, on_a_round=on_a_round, shown=True)
    return _with_suppliers_tier(results, solved)


def _add_rounds(results: Results, solved: Solved) -> None:
    """An item that is planned alone is on every one of its own orders."""
    joint = solved.joint
    alone = (joint.multiple == 0) & (joint.plan.cycle > 0)
    every = np.where(alone, joint.plan.cycle, solved.sourcing.by_item(joint.rounds.order_every, nan))
    results.add("multiple", joint.multiple + alone)
    results.add("order_every", every)
    results.add("order_every_days", every * DAYS)
    place = results.shown.index("cycle_days")
    results.shown = [*results.shown[:place], "order_every_days", "multiple", *results.shown[place:]]


def _with_suppliers_tier(results: Results, solved: Solved) -> Results:
    """Where a supplier has tiers by value, the one that its orders reach is the tier that is shown."""
    sourcing, tier = solved.sourcing, solved.joint.rounds.tier
    counts, value = np.bincount(sourcing.tiers.supplier), results.own("threshold_value")
    tiered = (solved.joint.multiple > 0) & sourcing.by_item(counts > 1, False)
    number, start = tier - (counts.cumsum() - counts) + 1.0, sourcing.tiers.start[tier]
    results.sources["tier"] = np.where(tiered, sourcing.by_item(number, nan), results["tier"])
    results.sources[value] = np.where(tiered, sourcing.by_item(np.where(start > 0, start, nan), nan), results[value])
    return results


def _todays_plan(solved: Solved, today: Case, wanted: ndarray) -> Plan:
    """Today's quantity is an order of that item alone. Today's price, with no quantity, goes on the planned orders."""
    joint, sourcing, get = solved.joint, solved.sourcing, solved.catalogue.get
    company = np.bincount(sourcing.supplier[joint.multiple > 0], minlength=len(solved.names))
    shared = wanted & (joint.multiple > 0) & sourcing.by_item(company > 1, False) & np.logical_not(get("quantity") > 0)
    alone = as_stated(solved.case, get("price"), get("quantity")).without(~wanted | shared)
    plan, rows = solve_singly(alone.items, alone.tiers, sourcing), np.flatnonzero(shared)
    if len(rows):
        repriced = solve_at_cycle(today.items.but(min_order=0.0), today.tiers, rows, joint.plan.cycle[rows])
        plan.put(rows, repriced.but(ordering=joint.plan.ordering[rows]))
    return plan


def supplier_results(solved: Solved, results: Results) -> Results:
    """A row for each supplier, from the `joint_results`."""
    return by_supplier(results, solved.sourcing, solved.joint, solved.names, solved.reasons.of_suppliers)
