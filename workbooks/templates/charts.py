"""The three charts of one item's plan, each with the workings that feed it."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from workbooks.reports.style import BLUE, GREY, ORANGE, new_chart
from workbooks.templates.page import Page, call, cell
from xlfuncs.planning.studies import CURVE_POINTS, STOCK_POINTS

_PLACES = ((0, 0, 420, 260), (426, 0, 304, 260), (0, 266, 730, 340))  # left, top, width and height, in pixels
_SCATTER = {"type": "scatter", "subtype": "straight"}
_NUMBER = "#,##0.00"
_SMALLEST = 20  # times less than the best order
MOST_THRESHOLDS = 7


def _column(page: Page, first: int, count: int, column: int) -> str:
    return "=" + page.area(first, column, first + count - 1)


def spill(
    work: Page, function: str, names: Sequence[str], extra: Sequence[str], count: int, when: str = "", **given: str
) -> int:
    """Write a function's columns under their names, while `when` holds if it is given. Return the first row."""
    head = work.header([*names, *extra])
    for row in range(head + 1, head + 1 + count):
        for column in range(len(names)):
            work.put(row, column, None, number="0" if names[column] in ("tier", "rank") else "#,##0.000")
    output = work.area(head, 0, head, len(names) - 1, sheet=False)
    formula = call(function, output=output, **given)
    work.spill(head + 1, 0, f'IF({when},{formula},"")' if when else formula, number="#,##0.000")
    work.row += count
    return head + 1


def _first_to_chart(work: Page, extreme: str, sizes: str, figures: str, costs: str) -> str:
    """Find the first order size to chart. Tiny orders are so costly that they would flatten the rest."""
    best = f"IF(COUNT({figures})>0,MATCH({extreme}({figures}),{figures},0),MATCH(MIN({costs}),{costs},0))"
    place = f"=IFERROR(MATCH(INDEX({sizes},{best})/{_SMALLEST},{sizes},1)+1,1)"
    return work.area(work.line(["First size charted", place]), 1, sheet=False)


def curve_chart(work: Page, measure: str, label: str, when: str = "", **tables: str) -> tuple[Any, str]:
    """Chart profit or cost against order size. Return the chart and the reference of its values."""
    work.section("Best plan at each order size")
    extra = ["Chart: size", "Chart: value", "Tiers passed"]
    first = spill(
        work, "PLAN_CURVE", ["quantity", measure, "cost", "tier", "status"], extra, CURVE_POINTS, when, **tables
    )
    extreme = "MAX" if measure == "profit" else "MIN"
    given = [work.area(first, column, first + CURVE_POINTS - 1, sheet=False) for column in range(3)]
    start = _first_to_chart(work, extreme, *given)
    for place, row in enumerate(range(first, first + CURVE_POINTS), 1):  # a size with no plan repeats the one before
        size, figure, cost = (f"INDEX({column},MAX({place},{start}))" for column in given)
        solved, before = f"ISNUMBER({cost})", [f"N({cell(row - 1, column)})" for column in (5, 6, 7)]
        work.put(row, 5, f"=IF({solved},{size},{before[0]})", number=_NUMBER)
        work.put(row, 6, f"=IF({solved},IF(ISNUMBER({figure}),{figure},-{cost}),{before[1]})", number=_NUMBER)
        follows = f"{place}>{start},{solved},ISNUMBER({cell(row - 1, 3)})"
        steps = f"IF(AND({follows}),{cell(row, 3)}<>{cell(row - 1, 3)},FALSE)"
        work.put(row, 7, f"={before[2]}+N({steps})")
    sizes, values, passed = (work.area(first, column, first + CURVE_POINTS - 1, sheet=False) for column in (5, 6, 7))
    across, up = {"name": "Order size (units)", "num_format": "General"}, {"name": label, "num_format": "#,##0"}
    chart = new_chart(work.book, _SCATTER, "Other order sizes", across, up)
    series = {"categories": _column(work, first, CURVE_POINTS, 5), "values": _column(work, first, CURVE_POINTS, 6)}
    chart.add_series(series | {"name": label, "line": {"color": BLUE, "width": 2}})
    work.section("Marks on that chart")
    work.header(["Mark", "Size from", "Size to", "Value from", "Value to"])
    best = f"{extreme}({values})"
    row = work.line(["Best order", f"=INDEX({sizes},MATCH({best},{values},0))", None, f"={best}"], number=_NUMBER)
    marker = {"type": "circle", "size": 9, "fill": {"color": ORANGE}, "border": {"color": ORANGE}}
    point = {"categories": "=" + work.area(row, 1), "values": "=" + work.area(row, 3)}
    chart.add_series(point | {"name": "Best order", "marker": marker, "line": {"none": True}})
    thresholds = MOST_THRESHOLDS if "terms" in tables else 0
    for number in range(1, thresholds + 1):  # one that is not there shrinks to a point on the curve
        row = work.row
        there, at = f"{cell(row, 0)}<=MAX({passed})", f"INDEX({sizes},MATCH({cell(row, 0)},{passed},0))"
        ends = [f"=IF({there},{end}({values}),{best})" for end in ("MIN", "MAX")]
        size = f"=IF({there},{at},{cell(row - number, 1, 'rc')})"
        work.line([number, size, f"={cell(row, 1)}", *ends], number=['"Threshold "0', *[_NUMBER] * 4])
        line = {"categories": "=" + work.area(row, 1, row, 2), "values": "=" + work.area(row, 3, row, 4)}
        chart.add_series(line | {"name": "Tier threshold", "line": {"color": GREY, "width": 1, "dash_type": "dash"}})
    chart.set_legend({"position": "bottom", "delete_series": [0, *range(3, thresholds + 2)], "font": {"size": 9}})
    return chart, work.area(first, 6, first + CURVE_POINTS - 1)


def stock_chart(work: Page, time: str, label: str, when: str = "", **tables: str) -> Any:
    work.section("Stock through a cycle")
    first = spill(
        work, "PLAN_STOCK", [time, "stock", "status"], ["Chart: time", "Chart: stock"], STOCK_POINTS, when, **tables
    )
    for row, column in product(range(first, first + STOCK_POINTS), (0, 1)):
        work.put(row, 3 + column, f"=IFERROR(ROUND(N({cell(row, column)}),8),0)", number=_NUMBER)
    across, up = (
        {"name": label, "num_format": "General"},
        {"name": "Units (below 0: owed)", "num_format": "General"},
    )
    chart = new_chart(work.book, _SCATTER, "Stock in a cycle", across, up)
    series = {"categories": _column(work, first, STOCK_POINTS, 3), "values": _column(work, first, STOCK_POINTS, 4)}
    chart.add_series(series | {"name": "Stock", "line": {"color": BLUE, "width": 2}})
    return chart


def sensitivity_chart(work: Page, what: str, rows: Sequence[Sequence[str]]) -> Any:
    """Chart the inputs' effects. `rows` has formulas for each bar: its label, and its change down and up."""
    work.section("Inputs in order of their effect")
    head = work.header(
        ["Input", '="Input down "&TEXT(sensitivity_step,"0%")', '="Input up "&TEXT(sensitivity_step,"0%")', "Rank"]
    )
    for rank, row in enumerate(rows, 1):
        work.line(
            [*(text.replace("{rank}", cell(work.row, 3, "c")) for text in row), rank],
            number=["", _NUMBER, _NUMBER, "0"],
        )
    across = {"name": f"Change in {what}", "num_format": "#,##0", "label_position": "next_to"}
    up = {"name": "Input", "reverse": True, "crossing": "max", "interval_unit": 1}
    chart = new_chart(work.book, {"type": "bar"}, "Which inputs matter most", across, up)
    for column, colour in ((1, ORANGE), (2, BLUE)):
        series = {
            "categories": _column(work, head + 1, len(rows), 0),
            "values": _column(work, head + 1, len(rows), column),
        }
        chart.add_series(
            series | {"name": "=" + work.area(head, column), "fill": {"color": colour}, "overlap": 100, "gap": 40}
        )
    chart.set_legend({"position": "bottom", "font": {"size": 9}})
    return chart


def arrange(page: Page, row: int, column: int, charts: Sequence[Any]) -> None:
    """Place three charts from this cell: two side by side, and the third under them."""
    for chart, (x, y, width, height) in zip(charts, _PLACES, strict=True):
        chart.set_size({"width": width, "height": height})
        page.sheet.insert_chart(row, column, chart, {"x_offset": x, "y_offset": y})
