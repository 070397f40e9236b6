"""The template for a whole catalogue."""

from workbooks.reports.style import Formats
from workbooks.templates.page import workings
from workbooks.templates.planner import forecast, input_sheets, item, results, summary
from workbooks.templates.planner.contents import Contents
from workbooks.templates.planner.input_ranges import measure_sources
from workbooks.templates.planner.settings import settings_page


def build_planner(formats: Formats, contents: Contents) -> None:
    room = input_sheets.ITEMS.room
    first = summary.summary_page(formats, contents.is_example)
    plan, orders = results.plan_sheet(formats, room), results.orders_sheet(formats, room)
    expected = forecast.forecast_page(formats, room)
    one_item, compare = item.item_page(formats), results.compare_sheet(formats, room)
    settings = settings_page(formats, contents.settings)
    for source in input_sheets.SOURCES:
        input_sheets.source_page(formats, source, contents)
    work = workings(formats, [20] + [16] * 39)
    measure_sources(work, contents)
    results.fill_results(work, plan, orders, compare)
    forecast.fill_forecast(expected)
    summary.fill_summary(first, work, plan, orders)
    item.fill_item(one_item, work, settings, plan.areas)
