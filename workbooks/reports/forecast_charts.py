"""The charts of a forecast: all items together, and the items that will bring in most."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy import isnan, nan

from workbooks.reports.rows_xml import LINE
from workbooks.reports.style import BLUE, COUNT, GREY, ORANGE, new_chart, ready_to_print
from workbooks.reports.tables import lines_needed, write_text
from workbooks.reports.writer import ReportBook
from xlfuncs.planning.forecast import ItemChart
from xlfuncs.planning.forecast_table import SalesForecast
from xlfuncs.results.notes import capitalised

CHARTS, DATA = "Charts", "Chart data"
MOST_ITEMS = 8
_PAST_DAYS = 2 * 366
_WIDTH, _PIXELS, _ROWS = 80, 565, 17  # of one chart: its column in characters and in pixels, and its rows
_SERIES = {
    "Sold": {"color": GREY, "width": 1.25},
    "Forecast": {"color": BLUE, "width": 2.25},
    "Low": {"color": ORANGE, "width": 0.75, "dash_type": "dash"},
    "High": {"color": ORANGE, "width": 0.75, "dash_type": "dash"},
}
_TOP = 2  # the first row of figures on the sheet of data


@dataclass(frozen=True)
class Plot:
    title: str
    chart: ItemChart

    @property
    def columns(self) -> list[np.ndarray]:
        """Each series, over the past and the coming periods."""
        chart = self.chart
        before, after = np.full(len(chart.past_days), nan), np.full(len(chart.days), nan)
        return [
            np.append(chart.sold, after),
            *(np.append(before, part) for part in (chart.mean, chart.low, chart.high)),
        ]


def plotted(found: SalesForecast) -> list[Plot]:
    """Choose what to draw. A period that is under way is left out, since it would look like a fall."""
    forecaster, results, count = found.forecaster, found.results, len(found.periods)
    planned = np.flatnonzero(~results.failed)
    if not len(planned):
        return []
    has_prices = not isnan(found.price[planned]).all()
    worth = results["total"][planned] * (np.nan_to_num(found.price[planned]) if has_prices else 1)
    plots = [
        Plot(
            " ".join(dict.fromkeys(filter(None, [forecaster.codes[row], forecaster.names[row]])))[:60] or "Sales",
            forecaster.chart(found.forecast, row, count),
        )
        for row in planned[np.argsort(-worth, kind="stable")[:MOST_ITEMS]].tolist()
    ]
    grid = forecaster.grid().take(planned)
    if len(planned) > 1:
        sold, mean = np.nansum(grid.units, axis=0, dtype=float), found.forecast.mean[planned, :count].sum(axis=0)
        note = f"The other charts show the items that will sell most, by {'value' if has_prices else 'units'}."
        none = np.full(count, nan)
        plots.insert(
            0, Plot("All items", replace(plots[0].chart, sold=sold, mean=mean, low=none, high=none, note=note))
        )
    shown = np.flatnonzero(
        (grid.edges[:-1] >= grid.edges[-1] - _PAST_DAYS) & (grid.edges[1:] <= found.forecast.edges[0])
    )
    days = [plots[0].chart.past_days[period] for period in shown]
    return [replace(plot, chart=replace(plot.chart, past_days=days, sold=plot.chart.sold[shown])) for plot in plots]


def _chart(book: Any, plot: Plot, first_column: int) -> Any:
    story = plot.chart
    days = [*story.past_days, *story.days]
    across: dict[str, Any] = {"name": story.period.capitalize(), "num_format": "mmm yyyy", "num_font": {"size": 9}}
    if story.past_days and (story.days[0] - story.past_days[-1]).days > 366:  # a true scale would be mostly gap
        across |= {"text_axis": True, "interval_unit": max(len(days) // 8, 1), "interval_tick": max(len(days) // 8, 1)}
    elif (span := (days[-1] - days[0]).days) > 180:
        across |= {"date_axis": True, "major_unit": span // 210 + 1, "major_unit_type": "months"}
    else:
        across |= {"date_axis": True, "num_format": "d mmm"}
    is_small = max(np.nanmax(values, initial=0) for values in plot.columns) < 10
    up = {"name": f"Units a {story.period}", "min": 0, "num_format": "General" if is_small else COUNT}
    chart = new_chart(book, {"type": "line"}, "", across, up)
    chart.set_title({"name": [DATA, 0, first_column], "name_font": {"size": 12}})
    last = _TOP + len(days) - 1
    for column, ((name, line), values) in enumerate(zip(_SERIES.items(), plot.columns, strict=True), first_column):
        if known := int((~isnan(values)).sum()):
            series = {
                "name": name,
                "categories": [DATA, _TOP, 0, last, 0],
                "values": [DATA, _TOP, column, last, column],
            }
            chart.add_series(series | {"line": line, "marker": {"type": "circle" if known == 1 else "none"}})
    chart.set_legend({"position": "bottom", "font": {"size": 9}})
    chart.set_size({"width": _PIXELS - 8, "height": 20 * _ROWS - 6})
    return chart


def charts_sheet(formats: ReportBook, headlines: Sequence[str], notices: Sequence[str], plots: Sequence[Plot]) -> None:
    """Write the answer, and the charts in pairs, each with its reason under it."""
    sheet = formats.book.add_worksheet(CHARTS)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 1, _WIDTH)
    ready_to_print(sheet)
    sheet.set_row(0, 24)
    sheet.write_string(0, 0, "Sales forecast", formats("title"))
    remark = "The sheet Forecast has every item. Sales should fall between Low and High eight times in ten."

    def paragraph(row: int, text: str, style: str) -> None:
        sheet.merge_range(row, 0, row, 1, "", formats(style, "wrap"))
        write_text(sheet, row, 0, text, formats(style, "wrap"))
        sheet.set_row(row, LINE * lines_needed(text, 1.8 * _WIDTH) + 4)

    lines = [(headlines[0], "section"), *((line, "alert") for line in headlines[1:]), (remark, "remark")]
    for row, (text, style) in enumerate(lines, 1):
        paragraph(row, text, style)
    top = len(lines) + 2
    for place, plot in enumerate(plots):
        row, column = top + place // 2 * (_ROWS + 1), place % 2
        sheet.insert_chart(
            row,
            column,
            _chart(formats.book, plot, 1 + place * len(_SERIES)),
            {"description": plot.title, "y_offset": 3},
        )
        write_text(sheet, row + _ROWS, column, capitalised(plot.chart.note), formats("remark", "wrap"))
        sheet.set_row(row + _ROWS, 3 * LINE)
    end = top + (len(plots) + 1) // 2 * (_ROWS + 1)
    sheet.set_h_pagebreaks(list(range(top + 2 * (_ROWS + 1), end, 2 * (_ROWS + 1))))
    if notices:
        sheet.write_string(end, 0, "Notices", formats("section"))
    for row, notice in enumerate(notices, end + 1):
        paragraph(row, notice, "top")


def data_sheet(formats: ReportBook, plots: Sequence[Plot]) -> None:
    if not plots:
        return
    sheet, story = formats.book.add_worksheet(DATA), plots[0].chart
    sheet.set_column(0, len(plots) * len(_SERIES), 12)
    sheet.freeze_panes(_TOP, 1)
    ready_to_print(sheet)
    sheet.write_row(1, 0, [story.period.capitalize(), *list(_SERIES) * len(plots)], formats("header"))
    sheet.write_column(_TOP, 0, [*story.past_days, *story.days], formats("left", number="yyyy-mm-dd"))
    for place, plot in enumerate(plots):
        first = 1 + place * len(_SERIES)
        write_text(sheet, 0, first, plot.title, formats("lead"))
        for column, values in enumerate(plot.columns, first):
            for row in np.flatnonzero(~isnan(values)).tolist():
                sheet.write_number(_TOP + row, column, round(float(values[row]), 3), formats(number="#,##0.0"))
