"""A paper's model solved again with each input moved."""

from collections.abc import Sequence

from workbooks.reports.style import heading
from workbooks.templates.inputs import Input
from workbooks.templates.page import Page, cell
from workbooks.templates.papers.inputs_sheet import from_today
from workbooks.templates.papers.paper import Paper, Used

_STAND_INS = {"demand_scale": "demand", "price_response": "elasticity"}  # what is moved where Today is filled in


def input_label(entry: Input) -> str:
    """Return an input's label as the Inputs sheet has it."""
    if entry.name in _STAND_INS:
        return f'=IF(today_given,"{heading(_STAND_INS[entry.name])}","{entry.label}")'
    return entry.label


def moved_inputs(page: Page, paper: Paper, used: Used, steps: Sequence[str]) -> tuple[int, int]:
    """Write a row for each input and step. Return the first row and the column of the status."""
    names = [entry.name for entry in paper.inputs]
    head = page.header(["Input moved", "Step", *names, "status", paper.measure])
    for moved in names:
        for step in steps:
            which, by = cell(page.row, 0, "c"), cell(page.row, 1, "c")
            values = {
                name: f"{used[name]}*(1+{by}*({which}={cell(head, column, 'r')}))"
                for column, name in enumerate(names, 2)
            }
            today = from_today(paper, **{own: f'{own}*(1+{by}*({which}="{name}"))' for name, own in _STAND_INS.items()})
            values |= {name: f"IF(today_given,{today[name]},{values[name]})" for name in _STAND_INS}
            formulas = [f"=IF(ISNUMBER({used[name]}),{values[name]},{used[name]})" for name in names]
            numbers = ["", "+0%;-0%", *["General"] * len(names), "", "#,##0.00"]
            page.line([moved, step, *formulas, None, None], number=numbers)
    first, status = head + 1, 2 + len(names)
    columns = {name: page.area(first, column, page.row - 1, sheet=False) for column, name in enumerate(names, 2)}
    page.spill(first, status, paper.best(page.area(head, status, head, status + 1, sheet=False), {**used, **columns}))
    return first, status


def ranked_inputs(work: Page, paper: Paper, used: Used) -> list[list[str]]:
    """Return the formulas of the sensitivity chart's bars."""
    work.section("Each input moved down and up, and the plan solved again")
    first, status = moved_inputs(work, paper, used, ["=-sensitivity_step", "=sensitivity_step"])
    work.section("The change that each makes")
    top = work.header(["Input", "Down", "Up", "Swing", "Rank"]) + 1
    count = len(paper.inputs)
    for index, entry in enumerate(paper.inputs):
        row, swings = work.row, work.area(top, 3, top + count - 1, sheet=False)
        results = [cell(first + 2 * index + side, status + 1) for side in (0, 1)]
        best = f"best_{paper.measure}"
        changes = [f'=IF(COUNT({result},{best})=2,{result}-{best},"")' for result in results]
        both = f"{cell(row, 1)}:{cell(row, 2)}"
        rank = f"=RANK({cell(row, 3)},{swings})+COUNTIF({cell(top - 1, 3, 'r')}:{cell(row - 1, 3)},{cell(row, 3)})"
        swing = f"=ROUND(MAX(MAX({both}),-MIN({both})),6)"
        work.line([input_label(entry), *changes, swing, rank], number=["", *["#,##0.00"] * 3, "0"])
    columns = [work.area(top, column, top + count - 1, sheet=False) for column in range(5)]
    return [[f"=INDEX({columns[c]},MATCH({{rank}},{columns[4]},0))" for c in range(3)]] * count
