"""Where each thing stands on a supplier's sheet in the orders workbook. Rows and columns count from 0."""

from workbooks.files.typed_over import CODE, UNITS
from workbooks.reports.page import width_for
from xlfuncs.cells import column_letters
from xlfuncs.planning.sending import SupplierOrder

SEND, NOT_READY = "Send today", "Not ready"

# The buyer's columns, to the right of the order. The small tables above and below the lines use them too.
BESIDE = ("On hand", "On order", "A week", "Planned", "List cost", "Rate", "Why")
FIRST, SECOND, THIRD, PLANNED, LIST_COST, RATE, WHY = BESIDE
TOTAL_ROW, VALUE_ROW, MINIMUM_ROW, FREE_FREIGHT_ROW, NEXT_TIER_ROW, STATUS_ROW, TYPED_OVER_ROW = range(2, 9)
HEADER_ROW = 11


class OrderLayout:
    def __init__(self, sent: SupplierOrder) -> None:
        money = width_for(sent.invoice.goods, 12)
        self.widths = {CODE: 15, "Your code": 15, "Description": 44, "Packs": 8, "Pack size": 10}
        self.widths |= {UNITS: width_for(sent.units.max() / 100, 9), "Ordered as": 14}
        self.widths |= {"Unit cost": width_for(sent.prices.max(), 11), "Amount": money, "": 2}
        self.widths |= dict.fromkeys(BESIDE, 10) | {FIRST: 12, PLANNED: money, WHY: 150}
        if not any(sent.codes):
            del self.widths["Your code"]
        if set(sent.unit_names) == {"each"}:
            del self.widths["Ordered as"]
        if sent.rate == 1:
            del self.widths[RATE]
        self.column = {header: index for index, header in enumerate(self.widths)}
        self.printed = self.column[""]  # how many columns are
        self.lines = range(HEADER_ROW + 1, HEADER_ROW + 1 + len(sent.units))
        self.totals = range(self.lines.stop, self.lines.stop + 4)  # goods, discount, freight and total
        self.rate_row = self.totals.stop
        first_tier = self.lines.stop + (3 if sent.rate == 1 else 8)
        self.tiers = range(first_tier, first_tier + len(sent.tiers))

    def cell(self, header: str, row: int) -> str:
        return f"${column_letters(self.column[header])}${row + 1}"

    def cells(self, header: str, rows: range | None = None) -> str:
        """Return a range of one column: by default, its cells in the lines."""
        rows = rows or self.lines
        return f"{self.cell(header, rows[0])}:{self.cell(header, rows[-1])}"

    def figure(self, row: int) -> str:
        """Return the cell of one of the buyer's figures."""
        return self.cell(PLANNED, row)

    def of_tier(self, header: str) -> str:
        """Return a formula for what a column of the tier table holds, in the tier that the order reaches."""
        starts = self.cells(FIRST, self.tiers)
        return f"INDEX({self.cells(header, self.tiers)},MATCH({self.figure(VALUE_ROW)},{starts},1))"
