"""The look of the charts. ECharts draws on a canvas, and its tips too, so no name can become markup."""

import datetime as dt
from collections.abc import Iterable, Sequence
from math import isfinite
from typing import Any

from nicegui import ui
from nicegui.elements.echart import EChart

from workbooks.app.page.parts import with_attributes

BLUE, PALE_BLUE, ORANGE, GREEN, GREY, RED = "#2559a7", "#c5d7f2", "#d9730d", "#2f8f55", "#9aa5b8", "#b3261e"
_SOFT, _LINE = "#566175", "#e8ebf0"
_NUMBER = "(v) => v == null ? '' : Number(v).toLocaleString('en-GB', {maximumFractionDigits: Math.abs(v) < 10 ? 1 : 0})"
_SHORT = "(v) => v.toLocaleString('en-US', {notation: 'compact', maximumFractionDigits: 1})"


def points(values: Iterable[float | None]) -> list[float | None]:
    return [round(float(value), 2) if value is not None and isfinite(value) else None for value in values]


def day_labels(days: Iterable[dt.date]) -> list[str]:
    return [f"{day.day} {day:%b %y}" for day in days]


def bars(name: str, values: Iterable[float | None], colour: str, **more: Any) -> dict[str, Any]:
    return {"type": "bar", "name": name, "data": points(values), "color": colour, "barMaxWidth": 44} | more


def line(
    name: str, values: Iterable[float | None], colour: str, is_dashed: bool = False, **more: Any
) -> dict[str, Any]:
    style = {"width": 2, "type": "dashed" if is_dashed else "solid"}
    series = {"type": "line", "name": name, "data": points(values), "color": colour, "lineStyle": style}
    return series | {"symbol": "none"} | more


def chart(
    summary: str, labels: Sequence[str], series: Sequence[dict[str, Any]], unit: str, unlisted: Sequence[str] = ()
) -> EChart:
    """`summary` says in words what the chart shows, for a screen reader. The legend leaves out the `unlisted` names."""
    named = [{"name": one["name"], "icon": "roundRect"} for one in series if one["name"] not in unlisted]
    options = {
        "animation": False,
        "textStyle": {"fontFamily": "Roboto, sans-serif"},
        "grid": {"left": 4, "right": 16, "top": 30, "bottom": 70, "outerBoundsMode": "auto"},
        "legend": {"bottom": 0, "data": named, "itemWidth": 12, "itemHeight": 8, "textStyle": {"color": _SOFT}},
        "tooltip": {"trigger": "axis", "renderMode": "richText", "confine": True, ":valueFormatter": _NUMBER},
        "xAxis": {
            "type": "category",
            "data": list(labels),
            "axisLabel": {"color": _SOFT, "hideOverlap": True},
            "axisLine": {"lineStyle": {"color": GREY}},
        },
        "yAxis": {
            "type": "value",
            "name": unit,
            "nameTextStyle": {"color": _SOFT, "align": "left"},
            "axisLabel": {"color": _SOFT, ":formatter": _SHORT},
            "splitLine": {"lineStyle": {"color": _LINE}},
        },
        "series": list(series),
    }
    element = ui.echart(options).classes("chart")
    with_attributes(element, {"role": "img", "aria_label": summary})
    return element
