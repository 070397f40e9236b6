"""The commands plan, compare, breakeven and fit."""

from workbooks.reading import Tables
from workbooks.reports.plan_report import BREAKEVEN, BY_SUPPLIER, COMPARISON, FIT, PLAN, PlanInParts, PlanReport
from workbooks.request import Request, counter
from xlfuncs.planning.each import can_plan_in_parts, plan_each, plan_in_parts
from xlfuncs.planning.from_sales import fit_demand
from xlfuncs.planning.joint import plan_jointly
from xlfuncs.planning.labels import caps_of
from xlfuncs.planning.negotiation import compare_jointly, what_to_ask_for
from xlfuncs.planning.offers import break_even, compare_offers


def plan(tables: Tables, request: Request) -> PlanReport:
    inputs, progress = tables.inputs, counter("planned", request.progress)
    is_flat = request.output is not None and request.output.suffix.lower() != ".xlsx"
    if is_flat and "offers" in request.tables:
        raise ValueError("--offers adds a sheet to an .xlsx report. For a flat file, run tradecredit compare.")
    items, caps, extras = inputs.tables["items"], caps_of(inputs), {}
    if inputs.sold:
        extras[FIT] = fit_demand(inputs)
    if "offers" in inputs.tables:
        extras[COMPARISON] = compare_jointly(inputs) if tables.joint else compare_offers(inputs)
    if caps:
        request.announce(f"sharing the cap among {items.size:,} items; this takes longer than one plan", items.size)
    if tables.joint:
        joint = plan_jointly(inputs, progress)
        results = joint.items
        extras = extras if joint.suppliers is None else {BY_SUPPLIER: joint.suppliers, **extras}
    elif is_flat and can_plan_in_parts(inputs):
        lines = None if items.lines is None else items.lines[~items.blank]
        return PlanInParts({}, inputs, lines, parts=plan_in_parts(inputs, progress))
    else:
        results = plan_each(inputs, progress)
    return PlanReport({PLAN: results, **extras}, inputs, items.lines, caps)


def compare(tables: Tables, request: Request) -> PlanReport:
    if "offers" not in tables.inputs.tables:
        raise ValueError("There are no offers to compare. Give --offers FILE, or add a sheet named Offers.")
    method = compare_jointly if tables.joint else compare_offers
    return PlanReport({COMPARISON: method(tables.inputs, counter("planned", request.progress))}, tables.inputs)


def breakeven(tables: Tables, request: Request) -> PlanReport:
    method = what_to_ask_for if tables.joint else break_even
    results = method(tables.inputs, request.options.get("days"), request.options.get("discount"))
    return PlanReport({BREAKEVEN: results}, tables.inputs)


def fit(tables: Tables, request: Request) -> PlanReport:
    return PlanReport({FIT: fit_demand(tables.inputs)}, tables.inputs)
