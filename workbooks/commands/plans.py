"""The commands plan, compare, breakeven and fit."""

from workbooks.reading import Tables
from workbooks.reports.plan_report import BREAKEVEN, BY_SUPPLIER, COMPARISON, FIT, PLAN, PlanInParts, PlanReport
from workbooks.request import Request, counter
from xlfuncs.functions import buying, joint
from xlfuncs.functions import fit as fitting
from xlfuncs.functions import plan as planning
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.reader import read_catalogue
from xlfuncs.intake.terms.purchasing import read_purchasing


def plan(tables: Tables, request: Request) -> PlanReport:
    inputs, progress = tables.inputs, counter("planned", request.progress)
    is_flat = request.output is not None and request.output.suffix.lower() != ".xlsx"
    if is_flat and "offers" in request.tables:
        raise ValueError("--offers adds a sheet to an .xlsx report. For a flat file, run tradecredit compare.")
    items, extras = inputs.tables["items"], {}
    caps = {name: value for name in ("budget", "space") if (value := inputs.settings.option(name)) is not None}
    if inputs.sold:
        extras[FIT] = fitting.fit(inputs)
    if "offers" in inputs.tables:
        extras[COMPARISON] = buying.compare(inputs)
    if caps:
        request.announce(f"sharing the cap among {items.size:,} items; this takes longer than one plan", items.size)
    if tables.joint:
        solved = joint.plan_catalogue(read_purchasing(inputs), progress=progress)
        results = joint.joint_results(solved)
        extras = {BY_SUPPLIER: joint.supplier_results(solved, results), **extras} if solved.names else extras
    elif is_flat and not caps and _can_go_in_parts(inputs):
        lines = None if items.lines is None else items.lines[~items.blank]
        return PlanInParts({}, inputs, lines, parts=planning.best_plan_in_parts(read_catalogue(inputs), progress))
    else:
        results = planning.best_plan(read_catalogue(inputs), caps.get("budget"), caps.get("space"), progress)
    return PlanReport({PLAN: results, **extras}, inputs, items.lines, caps)


def _can_go_in_parts(inputs: Inputs) -> bool:
    """Reorder points are given only if some item has a lead time, so with one the parts could differ in columns."""
    has_lead_times = any(table.has("lead_time") for table in inputs.tables.values())
    return inputs.tables["items"].size > planning.PART and not has_lead_times


def compare(tables: Tables, request: Request) -> PlanReport:
    if "offers" not in tables.inputs.tables:
        raise ValueError("There are no offers to compare. Give --offers FILE, or add a sheet named Offers.")
    return PlanReport({COMPARISON: buying.compare(tables.inputs, counter("planned", request.progress))}, tables.inputs)


def breakeven(tables: Tables, request: Request) -> PlanReport:
    results = buying.breakeven(tables.inputs, request.options.get("days"), request.options.get("discount"))
    return PlanReport({BREAKEVEN: results}, tables.inputs)


def fit(tables: Tables, request: Request) -> PlanReport:
    return PlanReport({FIT: fitting.fit(tables.inputs)}, tables.inputs)
