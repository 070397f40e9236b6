"""The planner's Forecast sheet. Its columns are headed by dates, so the headers are part of the formula's result."""

from workbooks.reports.style import Formats
from workbooks.templates.page import COUNT, Page, cell
from workbooks.templates.planner.results import ROW_HEIGHT, WAITING, on_the_tables, refusal, refused

_TOP = 1  # the row of the headers
_MOST_PERIODS = 104  # that have their format
_WIDTHS = (19, 10, 10, 10, 10, 50, *[11] * _MOST_PERIODS)
_TEXT_COLUMNS = (0, 1, 5)
_LAST_PRINTED = 18  # the 13th period
_GUIDE = (
    "The units that each item should sell in the coming weeks or months. The total falls between low and high eight "
    "times in ten. To correct it, add a column Season, Sells like, Sell by or Uplift on Items."
)


def forecast_page(formats: Formats, items: int) -> Page:
    page = Page(formats, "Forecast", _WIDTHS, one_page=False)
    for column, width in enumerate(_WIDTHS):
        is_text = column in _TEXT_COLUMNS
        style = formats("wrap", "indent", "small") if is_text else formats("top", "right", "shrink", number=COUNT)
        page.sheet.set_column(column, column, width, style)
        if not is_text and column <= _LAST_PRINTED:
            page.show_fractions(_TOP + 1, column, _TOP + items, small=10)
    page.sheet.set_default_row(ROW_HEIGHT)
    page.sheet.set_row(_TOP, 20)
    page.sheet.freeze_panes(_TOP + 1, 1)
    page.sheet.repeat_rows(_TOP)
    page.style_when(refused(cell(_TOP, 0)), formats(number=";;;"), _TOP, 0, _TOP, 0)  # it is shown whole above
    page.style_when(f'{cell(_TOP, 0)}<>""', formats("header"), _TOP, 0, _TOP, len(_WIDTHS) - 1)
    return page


def fill_forecast(page: Page) -> None:
    first = page.area(_TOP, 0, sheet=False)
    page.spill(_TOP, 0, f'IF(AND(has_plan,sales_given),{on_the_tables("SALES_FORECAST")},"")', "wrap", "indent")
    guide = f'IF(sales_given,"{_GUIDE}","To see a forecast, put past sales on the Sales sheet.")'
    page.paragraph(f"=IF({refused(first)},{refusal(first)},IF(has_plan,{guide},{WAITING}))", 8, lines=2)
