"""The template for Shah, Patel and Shah (2014), with the paper's two figures."""

from itertools import product

from lxml import etree

from workbooks.files.package import Package, child, serialised
from workbooks.reports.style import BLUE, NAVY, ORANGE, new_chart
from workbooks.templates.inputs import Input
from workbooks.templates.page import Page, call, cell
from workbooks.templates.papers.paper import (
    CASE,
    CYCLE,
    CYCLE_DAYS,
    ISOELASTIC,
    PRICE,
    PROFIT,
    QUANTITY,
    Figure,
    Paper,
    Shown,
    Used,
)
from workbooks.templates.papers.printed import PrintedTable, Solver
from workbooks.templates.papers.sensitivity import input_label, moved_inputs

_FACTORS = (0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.4, 1.6, 1.8, 2)
_STEPS = (-0.4, -0.2, 0.2, 0.4)
_SURFACE_TITLE = "Profit over price and cycle"
_VARIED = ("unit_cost", "price_response", "interest_earned", "interest_charged", "supplier_credit", "customer_credit")
_PI2 = (
    "The paper's claimed optimum does not reproduce. Its IE2 is not the interest on sales collected before M, and "
    "makes profit jump by 481 at T = M - N. Without the jump this plan earns less than Example 1's."
)


_CLOSE = {"price": 0.006, "cycle": 0.01, "profit": 0.006}
_EXAMPLES = (
    ("Example 1", 6, 1.2, 0.1, 0.15, 0.8, 0.3, 39.65, 0.41, 4073.49),
    ("Example 2", 3, 2.2, 0.15, 0.1, 0.7, 0.8, 7.06, 0.46, 337.79),
)
_CLAIMED = {"source": "Example 1", "price": 40.6, "cycle": 0.559, "profit": 4251.27, "quantity": 71.46, "reason": _PI2}


def _at_claim(_: Solver, at: dict[str, str]) -> list[str]:
    g, theta, T = at["demand_trend"], at["decay_rate"], at["cycle"]
    equation_3 = f"((1+{g}*{T})*EXP({theta}*{T})-1)/{theta}+{g}*(1-EXP({theta}*{T}))/{theta}^2"
    return [call("TWOLEVEL_PROFIT", **at), f"{at['demand_scale']}/{at['price']}^{at['price_response']}*({equation_3})"]


_TABLES = (
    PrintedTable(
        "The examples",
        _VARIED,
        _CLOSE,
        [dict(zip(("source", *_VARIED, *_CLOSE), row, strict=True)) for row in _EXAMPLES],
        lambda solver, at: solver.results("TWOLEVEL_OPT", _CLOSE, at),
    ),
    PrintedTable(
        "The plan that the paper calls optimal",
        ("price", "cycle"),
        {"profit": 0.006, "quantity": 0.006},
        [_CLAIMED],
        _at_claim,
    ),
)


def _surface(page: Page, work: Page, used: Used) -> None:
    count = len(_FACTORS)
    work.section("The profit surface")
    factors = work.line(["Times the best", None, *_FACTORS], number="0.0")
    cycles = [f"=best_cycle*{cell(factors, column, 'r')}" for column in range(2, count + 2)]
    top = work.line([None, "Price \\ cycle", *cycles], "header", number="0.00")
    for factor in _FACTORS:
        work.line([factor, f"=best_price*{cell(work.row, 0, 'c')}", *[None] * count], number="#,##0.00")
    axes = {
        "price": work.area(top + 1, 1, top + count, sheet=False),
        "cycle": work.area(top, 2, top, count + 1, sheet=False),
    }
    work.spill(top + 1, 2, call("TWOLEVEL_PROFIT", **axes, **used), number="#,##0.00")
    page.title("The profit surface", "The paper's Figure 1: yearly profit at prices and cycles round the best plan.")
    head = page.row
    for row, column in product(range(count + 1), range(count + 1)):
        style, number = (["header"], "0.00") if not row * column else ([], "#,##0")
        page.put(head + row, column, f"={work.name}!{cell(top + row, 1 + column)}", *style, number=number)
    last, right, page.row = head + count, count, head + count + 1
    page.sheet.conditional_format(
        head + 1, 1, last, right, {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#9DC3E6"}
    )
    across, up = {"name": "Cycle (years)", "num_format": "0.00"}, {"name": "Profit a year", "num_format": "#,##0"}
    chart = new_chart(page.book, {"type": "line"}, _SURFACE_TITLE, across, up)
    for row in range(head + 1, last + 1):
        series = {
            "name": page.area(row, 0),
            "categories": page.area(head, 1, head, right),
            "values": page.area(row, 1, row, right),
        }
        chart.add_series({key: f"={area}" for key, area in series.items()} | {"line": {"color": BLUE}})
    chart.set_size({"width": 900, "height": 340})
    page.sheet.insert_chart(page.row + 1, 0, chart)


def make_surface_chart(package: Package) -> None:
    """Turn the line chart of the surface's series into a surface chart, which XlsxWriter cannot write."""
    part = next(p for p in package.parts if p.startswith("xl/charts/") and _SURFACE_TITLE.encode() in package.read(p))
    root = package.xml(part)
    plot, lines = root.find(".//{*}plotArea"), root.find(".//{*}lineChart")
    space = etree.QName(lines).namespace
    lines.tag = f"{{{space}}}surface3DChart"
    etree.strip_elements(lines, "{*}grouping", "{*}marker", "{*}smooth", "{*}spPr")
    lines.insert(0, child(lines, "wireframe", val="0"))
    child(lines, "axId", val="1")
    depth = etree.fromstring(etree.tostring(plot.find("{*}catAx")))
    depth.tag = f"{{{space}}}serAx"
    etree.strip_elements(depth, "{*}auto", "{*}lblAlgn", "{*}lblOffset")
    depth.find("{*}axId").set("val", "1")
    depth.find(".//{*}t").text = "Price"
    plot.find("{*}valAx").addnext(depth)
    plot.find("{*}valAx/{*}crossBetween").set("val", "midCat")
    plot.addprevious(view := child(plot, "view3D"))
    for name, value in (("rotX", "20"), ("rotY", "30"), ("rAngAx", "0"), ("perspective", "20")):
        child(view, name, val=value)
    package.changed[part] = serialised(root)


def _study(page: Page, work: Page, used: Used) -> None:
    page.title(
        "Sensitivity study",
        "The paper's Figure 2: the change in best profit as each input moves. An elasticity of 1 or less has no best "
        "price.",
    )
    head, count = page.line(["Input", *_STEPS], "header", number="+0%;-0%"), len(PAPER.inputs)
    work.section("The plans behind the sensitivity study")
    first, status = moved_inputs(work, PAPER, used, [f"={page.area(head, column)}" for column in range(1, 5)])
    for index, entry in enumerate(PAPER.inputs):
        page.put(head + 1 + index, 0, input_label(entry))
        for step in range(len(_STEPS)):
            word, profit = (work.area(first + len(_STEPS) * index + step, status + offset) for offset in (0, 1))
            change = f"=IF(ISNUMBER({profit}),({profit}-best_profit)/ABS(best_profit),{word})"
            page.put(head + 1 + index, 1 + step, change, "right", number="+0.0%;-0.0%;0.0%")
    chart = new_chart(
        page.book,
        {"type": "column"},
        "Change in best profit",
        {"name": "Input", "interval_unit": 1},
        {"name": "Change in profit", "num_format": "0%"},
    )
    for column, colour in enumerate((ORANGE, "#F2B880", BLUE, NAVY), 1):
        series = {
            "categories": page.area(head + 1, 0, head + count),
            "values": page.area(head + 1, column, head + count),
        }
        name = f"Input {_STEPS[column - 1]:+.0%}"
        chart.add_series(
            {key: f"={area}" for key, area in series.items()} | {"name": name, "fill": {"color": colour}, "gap": 60}
        )
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 1040, "height": 340})
    page.sheet.insert_chart(head + count + 2, 0, chart)


PAPER = Paper(
    title="Credit passed on to customers",
    function="TWOLEVEL_OPT",
    curve=ISOELASTIC,
    inputs=(
        Input("demand_scale", 10000, "Demand at a price of 1", "units a year"),
        Input("demand_trend", 0.1, "Growth of demand between orders", "a year"),
        Input("price_response", 1.2, "Elasticity of demand", "above 1"),
        Input("unit_cost", 6, "Unit cost", "a unit"),
        Input("order_cost", 50, "Cost of placing an order", "an order"),
        Input("holding_cost", 2.5, "Cost of holding stock", "a unit a year"),
        Input("decay_rate", 0.2, "Share of stock that spoils", "a year"),
        Input("interest_earned", 0.1, "Interest that you earn", "a year"),
        Input("interest_charged", 0.15, "Interest that you pay", "a year"),
        Input("supplier_credit", 0.8, "Time to pay your supplier", "years"),
        Input("customer_credit", 0.3, "Time that customers have to pay", "years"),
    ),
    results=(PRICE, QUANTITY, CYCLE_DAYS, Shown("demand", "Demand, at first", "units a year"), PROFIT),
    details=(CYCLE, CASE),
    settings={},
    elasticity_hint="above 1 in this model",
    tables=_TABLES,
    figures=(Figure("Surface", [13] + [10] * len(_FACTORS), _surface), Figure("Study", [32] + [16] * 4, _study)),
    about={
        "When to use it": [
            "Your supplier gives you time to pay, you give your customers time to pay, and the goods spoil at a "
            "steady rate."
        ],
        "Assumptions": [
            "Demand falls with price at a constant elasticity, which must be above 1. There are no shortages.",
            "Demand grows through each cycle and starts afresh with the next order, so the trend is no forecast of "
            "growth. A strong trend can make the longest cycle, 10 years, look best; the status then says limit.",
            "Each customer pays a fixed time after buying. Takings earn interest until the supplier is paid, and "
            "goods not yet paid for by then are charged interest.",
            "Case 1: every customer has paid by the time the supplier is due. Case 2: some have. Case 3: none can "
            "have.",
        ],
        "Source": [
            "Nita H. Shah, Dushyantkumar G. Patel and Digeshkumar B. Shah (2014), Optimal Pricing and Ordering "
            "Policies for Deteriorating Items with Two-Level Trade Credits under Price-Sensitive Trended Demand, AMSE "
            "Modelling D 35(1), 1-8. The examples and the printed figures are theirs."
        ],
    },
)
