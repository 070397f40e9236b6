"""Solve the four papers' models, or work out a given plan in them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy import nan, ndarray

from core.columns import at, best_per, full
from core.model import Plan
from core.model.tiers import reached
from core.papers.case_numbers import priya, shah, shinn
from core.papers.creditbreak import Candidate, candidates
from core.papers.qtydiscount import evaluate_published, solve_published, solve_whole_periods
from core.search.engine import evaluate, solve
from xlfuncs.case import Case
from xlfuncs.cells import Cell, Cells, objects
from xlfuncs.intake.fields import ARGUMENTS
from xlfuncs.intake.papers import cases
from xlfuncs.intake.papers.arguments import Arguments
from xlfuncs.intake.values.column import setting_list
from xlfuncs.planning.solving import best_plan_results
from xlfuncs.results.table import Results


def creditbreak_best(args: Arguments, schedule: Cells) -> Results:
    shown = "status price quantity cycle profit tier supplier_credit case note"
    return _best(args, cases.creditbreak(args, schedule), shown, lambda plan, M: shinn(plan.cycle, M))


def creditbreak_profit(args: Arguments, schedule: Cells) -> Cells:
    case = cases.creditbreak(args, schedule)
    plan = evaluate(case.items, case.tiers, args["price"], args["cycle"], args["cycle"])
    return _grid(args, case, plan, "profit")


def creditbreak_table(args: Arguments, schedule: Cells) -> Cells:
    case = cases.creditbreak(args, schedule)
    results = best_plan_results(case, solve(case.items, case.tiers))
    table: list[list[Cell]] = [[*Candidate._fields, "best", "row"]]
    for row in range(case.size):
        if args.blank is not None and args.blank[row]:
            continue
        found = [] if results.failed[row] else candidates(case.items.take(row), case.tiers.take(case.tiers.row == row))
        best = max(found, key=lambda candidate: candidate.profit, default=None)
        table += [[*candidate, candidate is best, row + 1] for candidate in found]
        if not found:
            table.append([f"# {results['note'][row]}"] * (len(table[0]) - 1) + [row + 1])
    return table


def twolevel_best(args: Arguments) -> Results:
    shown, N = "status price quantity cycle profit case note", args["customer_credit"]
    return _best(args, cases.twolevel(args), shown, lambda plan, M: shah(plan.cycle, M, N))


def twolevel_profit(args: Arguments) -> Cells:
    args = args.with_problem(args["price"] == 0, "price must be above zero")
    case = cases.twolevel(args)
    plan = evaluate(case.items, case.tiers, args["price"], args["cycle"], args["cycle"])
    return _grid(args, case, plan, "profit")


def partialcredit_best(args: Arguments) -> Results:
    shown = "status price quantity cycle stock_time shortage_time relevant_cost profit case note"
    case, N = cases.partialcredit(args), args["customer_credit"]
    return _best(args, case, shown, lambda plan, M: priya(plan.stock_time, M, N))


def partialcredit_cost(args: Arguments) -> Cells:
    cycle = args["stock_time"] + args["shortage_time"]
    args = args.with_problem(cycle == 0, "stock_time and shortage_time cannot both be zero")
    case = cases.partialcredit(args)
    plan = evaluate(case.items, case.tiers, case.items.max_price, args["stock_time"], cycle)
    return _grid(args, case, plan, "relevant_cost")


def qtydiscount_best(args: Arguments, schedule: Cells, one_case_without_cycle: bool) -> Results:
    size = args.problems.size
    need = "the published method needs a cycle: it has no order cost, so shorter is always better"
    if one_case_without_cycle and args["method"] == 1:
        raise ValueError(f"{need.capitalize()}.")
    args = args.with_problem((args["method"] == 1) & np.isnan(args["cycle"]), need)
    case = cases.qtydiscount(args, schedule)
    plan = _solve_by_method(args, case, full(args["cycle"], size), np.arange(size))
    case = replace(case, items=case.items.but(min_cycle=plan.cycle, max_cycle=plan.cycle))
    shown = "status price quantity cycle stock_time profit tier unit_cost note"
    return _best(args, case, shown, lambda plan, M: np.full(size, nan), plan)


def qtydiscount_profit(args: Arguments, schedule: Cells) -> Cells:
    args = args.with_problem(args["stock_time"] > args["cycle"], "stock_time is longer than cycle; shorten it")
    case = cases.qtydiscount(args, schedule)
    inputs = case.items, case.tiers, args["price"], args["stock_time"], args["cycle"]
    plan = _by_method(args, lambda: evaluate_published(*inputs), lambda: evaluate(*inputs), np.arange(case.size))
    return _grid(args, case, plan, "profit")


def qtydiscount_table(args: Arguments, schedule: Cells, cycles: Cells) -> Cells:
    lengths = np.array(setting_list(cycles, ARGUMENTS["cycle"]))
    if not len(lengths):
        raise ValueError("cycles is blank. Give at least one cycle.")
    whole = cases.qtydiscount(args, schedule)
    lane, cycle = np.repeat(np.arange(len(whole.tiers.row)), len(lengths)), np.tile(lengths, len(whole.tiers.row))
    order = np.lexsort((np.arange(len(lane)) % len(lengths), whole.tiers.row[lane]))
    listed, cycle = whole.tiers.take(lane[order]), cycle[order]
    rows = listed.row
    case = whole.repeated(rows, listed.but(row=np.arange(len(rows)), start=0.0, end=np.inf))
    plan = _solve_by_method(args, case, cycle, rows)
    results, reaches = best_plan_results(case, plan), reached(listed.but(end=np.inf), plan.quantity)
    best = best_per(rows, np.where(reaches & ~results.failed, results["profit"], -np.inf), whole.size)
    results.add("reaches_tier", objects(full(reaches, len(rows)).tolist()))
    results.add("best", objects((at(best, rows) == np.arange(len(rows))).tolist()))
    results.add("row", rows + 1.0, label=True)
    results.shown = "unit_cost cycle stock_time price quantity profit reaches_tier best tier row".split()  # noqa: SIM905
    return results.spill() if args.blank is None else results.take(np.flatnonzero(~args.blank[rows])).spill()


def _by_method(args: Arguments, published: Callable[[], Plan], exact: Callable[[], Plan], rows: ndarray) -> Plan:
    """Plan each row by the method that it names."""
    as_printed = full(at(args["method"], rows) == 1, len(rows))
    if as_printed.all():
        return published()
    plan = exact()
    if as_printed.any():
        plan.put(as_printed, published().take(as_printed))
    return plan


def _solve_by_method(args: Arguments, case: Case, cycle: ndarray, rows: ndarray) -> Plan:
    by_periods = partial(solve_whole_periods, case.items, case.tiers, cycle)
    return _by_method(args, partial(by_periods, solve_published), by_periods, rows)


def _best(args: Arguments, case: Case, shown: str, number: Callable[..., ndarray], plan: Plan | None = None) -> Results:
    """Describe the best plan. `number` gives the paper's case number from it and its supplier's credit."""
    plan = plan or solve(case.items, case.tiers)
    results = best_plan_results(case, plan)
    note = results.sources.pop("note")
    results.add("case", lambda: number(plan, at(case.tiers.supplier_credit, plan.tier)))
    results.add("note", note)
    results.shown, results.blank = shown.split(), args.blank
    return results


def _grid(args: Arguments, case: Case, plan: Plan, name: str) -> Cells:
    results = best_plan_results(case, plan)
    results.blank = args.blank
    return results.grid(name, args.shape)
