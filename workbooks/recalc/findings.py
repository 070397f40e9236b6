"""What the user should be told after a recalculation."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from workbooks.files.package import Place, address_of
from workbooks.recalc.sheet import Error, Formula
from xlfuncs.cells import Cell, Rows
from xlfuncs.notices import RowProblem

_PLANS = re.compile(r"PLAN_(?:OPT|EACH|JOINT)\(", re.IGNORECASE)
_NO_PLAN = ("invalid", "infeasible", "unbounded")


class Difference(NamedTuple):
    """A cell whose formula does not give its saved value under the old inputs."""

    sheet: str
    place: Place
    saved: Cell
    calculated: Cell


@dataclass
class Findings:
    """A message about a formula that was evaluated has its sheet as its code."""

    failures: list[str]  # formulas that could not be evaluated, or that have no plan
    warnings: list[str]
    differences: list[Difference] = field(default_factory=list)  # only where they start


def where_is(cell: Formula | Difference) -> str:
    return f"{cell.sheet}!{address_of(*cell.place)}"


def first_note(rows: Rows) -> str:
    """Return the first note that stands in place of a number."""
    return next((cell[2:] for row in rows for cell in row if type(cell) is str and cell.startswith("# ")), "")


def _without_plan(formula: Formula) -> str:
    """Say why a result has no plan: by a note in it, or else by its first row that has none."""
    rows = formula.values if _PLANS.search(formula.text) else []
    bad = (f"some rows have no plan; the first is {row[0]}, which is {c}" for row in rows for c in row if c in _NO_PLAN)
    return first_note(formula.values) or next(bad, "")


def findings_of(formulas: Iterable[Formula], is_template: bool) -> Findings:
    found = Findings([], [])
    for formula in formulas:
        where, first = where_is(formula), formula.values[0][0]
        if formula.failure:
            found.failures.append(f"{where} was not evaluated: {formula.failure}")
            continue
        if formula.calls_ours and (note := _without_plan(formula)):
            is_optional = is_template and "PLAN_ORDERS(" in formula.text.upper()  # a planner need hold no stock
            (found.warnings if is_optional else found.failures).append(RowProblem(f"{where}: {note}", formula.sheet))
        elif formula.note and not is_template:  # a SUM would pass over it; the templates deal with theirs
            found.failures.append(RowProblem(f"{where}, within its formula: {formula.note}", formula.sheet))
        if warning := formula.warning or f"its result is {first}" * isinstance(first, Error):
            found.warnings.append(RowProblem(f"{where}: {warning}", formula.sheet))
    return found
