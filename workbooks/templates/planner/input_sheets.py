"""The planner's input tables."""

from typing import NamedTuple

from workbooks.reports.style import Formats, display_width
from workbooks.reports.tables import lines_needed, write_text
from workbooks.templates.inputs import prompt
from workbooks.templates.page import LINE, Page
from workbooks.templates.planner.contents import Contents, Rows
from xlfuncs.cells import text_of
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.headers.vocabulary import recognise
from xlfuncs.intake.kinds import KINDS

WIDTH = 200  # the columns that a table may have
GUIDE_STARTS = "Paste at A2"


class InputSheet(NamedTuple):
    role: str
    room: int  # rows
    guide: str
    headers: str  # of an empty table, separated by commas

    @property
    def title(self) -> str:
        return KINDS[self.role].sheet

    def rows(self, contents: Contents) -> Rows:
        return contents.tables.get(self.role) or Rows(self.headers.split(", "), [])


ITEMS = InputSheet(
    "items",
    5_000,
    "Each item needs a cost, and a demand or Sales. What they share goes on Settings.",
    "Item code, Description, Supplier, Demand (units a year), Unit cost, Selling price, Elasticity, "
    "Order size (units), Case pack (units), Minimum order (units), Shelf life (days), Spoilage (% a month), "
    "On hand (units), On order (units)",
)
SOURCES = (
    ITEMS,
    InputSheet(
        "terms",
        10_000,
        "Optional: price lists, with a row for each break, or breaks across the row (1+, 100+).",
        "Item code, Supplier, From quantity (units), Unit cost, Discount, Payment terms",
    ),
    InputSheet(
        "suppliers",
        2_000,
        "Optional: what holds for a whole order. With any row here, each supplier's items share orders.",
        "Supplier, Order cost, Minimum order value, Freight, Free freight from, Payment terms, Lead time (days), "
        "Order every (days), From value, Discount",
    ),
    InputSheet(
        "sales",
        100_000,
        "Optional: order lines, or sales by week or month, for the items that have no demand.",
        "Date, Item code, Quantity sold (units), Unit price",
    ),
    InputSheet(
        "open_orders",
        10_000,
        "Optional: orders that you have sent and that have not all come, so that nothing is bought twice.",
        "Order number, Supplier, Item code, Outstanding quantity, Due date",
    ),
    InputSheet(
        "offers",
        5_000,
        "Optional: rival quotes, which Compare ranks. They do not change the plan.",
        "Offer, Item code, From quantity (units), Unit cost, Discount, Payment terms",
    ),
)


def source_page(formats: Formats, source: InputSheet, contents: Contents) -> None:
    """Write an input sheet. It has no number formats or rules, which would be wrong for what is pasted in."""
    page, (headers, columns) = Page(formats, source.title, [], one_page=False), source.rows(contents)
    page.put(0, 0, f"{GUIDE_STARTS}, with your own headers, or type below. {source.guide}", "remark")
    page.sheet.set_row(0, None, formats("remark"))
    page.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.sheet.set_column(len(headers), WIDTH - 1, 14, formats("input"))
    lines = 1
    for index, header in enumerate(headers):
        cells, heading = columns[index] if columns else [], recognise(header, source.role)
        texts = [f"{value:.10g}" if isinstance(value, float) else text_of(value) for value in cells[:1000]]
        longest = max(map(display_width, [*header.split(), *texts]), default=0)
        width = min(max(longest + 3, 24 if header == "Description" else 11), 50)
        lines = max(lines, lines_needed(header, width - 1))
        is_code = not columns and header == "Item code"  # so that a typed 00123 keeps its zeros
        side = "right" if heading and heading.field.kind not in (Kind.TEXT, Kind.CHOICE) else "indent"
        page.sheet.set_column(index, index, width, formats("input", side, number="@" if is_code else ""))
        write_text(page.sheet, 1, index, header, formats("header"))
        if heading:
            hint = prompt(header, heading.field.help)
            page.sheet.data_validation(1, index, 1, index, {"validate": "any"} | hint)
        for row, value in enumerate(cells, 2):
            page.give(row, index, value)
    page.sheet.set_row(1, LINE * min(lines, 4) + 2)
    page.sheet.freeze_panes(2, 0)
    page.sheet.repeat_rows(1)
    page.define(f"{source.role}_table", 1, 0, source.room + 1, WIDTH - 1)
