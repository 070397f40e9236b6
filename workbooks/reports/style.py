"""The look that reports and templates share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlfuncs.results.table import WHOLE

NAVY, BLUE, ORANGE, GREY, PALE = "#1F3864", "#2F6DB5", "#D9730D", "#6B7280", "#E5E7EB"

MONEY, COUNT, DATE = "#,##0.00", "#,##0", "d mmm yyyy"
SMALL_PRICE = "[<1]0.00###;#,##0.00"  # a part that costs 0.0042 must not show as 0.00
PRICES = {"price", "current_price", "unit_cost"}
SHARES = {
    "fill_rate",
    "our_fill_rate",
    "their_fill_rate",
    "equal_discount",
    "even_discount",
    "discount",
    "cash_discount",
    "sales_lost",
    "step",
    "simple",
    "compound",
}
PLACES = {
    **dict.fromkeys(("quantity", "cycle_days", "extra_days", "equal_days", "stock", "day", "order_space"), 1),
    "deferred": 1,
    **dict.fromkeys(("to_order", "case_pack", "top_up", "on_hand", "on_order", "due_days", "lead_time_days"), 1),
    **dict.fromkeys(("current_quantity", "threshold_quantity", "spoiled_units", "credit_days", "order_every_days"), 1),
    **dict.fromkeys(("safety_stock", "reorder_point", "order_up_to", "orders_per_year", "one_by_one_orders"), 1),
    **dict.fromkeys(("cycle", "order_every", "stock_time", "shortage_time", "supplier_credit", "r_squared"), 3),
    **dict.fromkeys(("shadow_price", "space_shadow_price", "price_response"), 4),
    **dict.fromkeys(("demand", "demand_sd", "demand_scale", "items", "multiple", "holdout_error"), 0),
    **dict.fromkeys(("latest_demand", "last_year_demand", "sells_in_a_year", "units_wanted", "money_in_doubt"), 0),
    **dict.fromkeys(("short_units", "excess_units"), 0),
    **dict.fromkeys(("committed", "min_stock", "their_reorder_point"), 1),
}

FORMATS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": NAVY},
    "section": {"bold": True, "font_size": 12, "font_color": NAVY},
    "header": {
        "bold": True,
        "font_color": "white",
        "bg_color": NAVY,
        "text_wrap": True,
        "valign": "vcenter",
        "align": "center",
    },
    "answer": {"bold": True, "font_size": 14, "font_color": NAVY},
    "lead": {"bold": True, "font_color": NAVY},
    "alert": {"bold": True, "font_color": "#9C1C12"},
    "remark": {"font_color": GREY},
    "wrap": {"text_wrap": True, "valign": "top"},
    "input": {"font_color": "#0000C8", "bg_color": "#FFF8DC", "border": 1, "border_color": PALE},
    "total": {"bold": True, "top": 1},
    "sum": {"bold": True, "bg_color": PALE},
    "strong": {"bold": True},
    "parted": {"left": 1, "left_color": "white"},
    "top": {"valign": "top"},
    "shrink": {"shrink": True},
    "small": {"font_size": 9},
    "right": {"align": "right"},
    "left": {"align": "left"},
    "bottom": {"valign": "bottom"},
    "ruled": {"bottom": 1, "bottom_color": PALE},
    "indent": {"align": "left", "indent": 1},
    "good": {"font_color": "#14632E", "bg_color": "#DFF3E4"},
    "bad": {"font_color": "#9C1C12", "bg_color": "#FBE3E0"},
    "wary": {"font_color": "#7A4B00", "bg_color": "#FFF0CC"},
}


def places_of(name: str) -> int:
    """Return how many decimals the result column of this name shows."""
    return 0 if name in WHOLE else PLACES.get(name.removeprefix("plan_"), 2)


def number_format(name: str) -> str:
    """Return the number format of the result column of this name."""
    if name in SHARES:
        return "0.00%"
    if name.removeprefix("plan_") in PRICES:
        return SMALL_PRICE
    places = places_of(name)
    return "#,##0" + "." * bool(places) + "0" * places


def number_for(value: float, places: int = 1) -> str:
    """Choose a format for units or days. A whole number shows no decimals, and still lines up with the others."""
    return "#,##0_." + "_0" * places if is_whole(value, places) else "#,##0." + "0" * places


def is_whole(value: Any, places: int = 1) -> Any:
    """Tell whether a number, or each of a column, would show only zeros after the point. A tiny one does not count."""
    return (abs(value - np.round(value)) < 0.5 * 10.0**-places) & ((abs(value) > 0.5) | (value == 0))


def exact_money(value: float, thousands: str = "") -> str:
    """Spell an amount with two decimals, or with up to six if it has them. NaN is an empty text."""
    text = "" if np.isnan(value) else f"{value:{thousands}.6f}"
    return text[:-4] + text[-4:].rstrip("0")


def display_width(text: str) -> int:
    """Measure a text in the widths of a digit: two for a Chinese character, none for a combining accent."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth

    width = wcswidth(text)
    return width if width >= 0 else len(text)


def sheet_widths(texts: Sequence[str]) -> np.ndarray:
    """Estimate the column width that each text takes. Capitals are wider than digits, and prose narrower."""
    widths = np.fromiter(map(len if all(map(str.isascii, texts)) else display_width, texts), float, len(texts))
    capitals = np.fromiter(map(str.isupper, texts), bool, len(texts))
    return widths * np.where(capitals, 1.15, np.where(widths > 30, 0.9, 1))


def heading(name: str) -> str:
    return name.replace("_", " ").capitalize()


class Formats:
    """A workbook's cell formats, each made once: `formats("total", number="0.00")`."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.made: dict[tuple[tuple[str, ...], str], Any] = {}

    def __call__(self, *styles: str, number: str = "") -> Any:
        if (styles, number) not in self.made:
            properties = {key: value for style in styles for key, value in FORMATS[style].items()}
            self.made[styles, number] = self.book.add_format(properties | ({"num_format": number} if number else {}))
        return self.made[styles, number]


def ready_to_print(sheet: Any, pages_tall: int = 0) -> None:
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, pages_tall)
    sheet.set_margins(0.5, 0.5, 0.5, 0.7)
    sheet.set_footer("&L&A&RPage &P of &N")


def mark_statuses(sheet: Any, formats: Formats, first: int, last: int, column: int) -> None:
    for word, style in (
        ("loss", "wary"),
        ("limit", "wary"),
        ("invalid", "bad"),
        ("infeasible", "bad"),
        ("unbounded", "bad"),
    ):
        rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": formats(style)}
        sheet.conditional_format(first, column, last, column, rule)


def new_chart(book: Any, kind: dict[str, str], title: str, across: dict[str, Any], up: dict[str, Any]) -> Any:
    """Make a chart with a title, two named axes and no legend."""
    chart, lines = book.add_chart(kind), {"visible": True, "line": {"color": PALE}}
    axis = {"name_font": {"bold": False, "size": 9}, "num_font": {"size": 9}, "label_position": "low"}
    bars = kind["type"] == "bar"
    chart.set_title({"name": title, "name_font": {"size": 12, "color": NAVY}})
    chart.set_x_axis(axis | {"major_gridlines": lines if bars else {"visible": False}} | across)
    chart.set_y_axis(axis | {"major_gridlines": {"visible": False} if bars else lines} | up)
    chart.set_legend({"none": True})
    chart.set_chartarea({"border": {"color": PALE}})
    return chart
