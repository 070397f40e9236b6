"""A template's sheet, written from the top down."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from core.model import DAYS
from workbooks.reports.style import Formats, ready_to_print
from workbooks.reports.tables import write_text
from xlfuncs.cells import Cell
from xlfuncs.functions.declare import FUNCTIONS

LINE = 15  # points
MONEY, COUNT = "#,##0.00", "#,##0"


def call(function: str, **given: str) -> str:
    """Write a call of one of our functions. A required argument that is not given is the defined name it shares."""
    arguments = [given.get(a.name, "" if a.optional else a.name) for a in FUNCTIONS[function].arguments]
    return f"{function}({','.join(arguments).rstrip(',')})"


def optional(name: str) -> str:
    """Refer to an input that may be blank. Calc passes a lone blank cell as zero, but empty text as it is."""
    return f'IF({name}="","",{name})'


def sentence(text: str) -> str:
    """Write a formula that gives a note or an error a capital and one full stop."""
    bare = f'IF(LEFT({text},2)="# ",MID({text},3,LEN({text})),{text})'
    return f'REPLACE({bare},1,1,UPPER(LEFT({bare},1)))&IF(RIGHT({text},1)=".","",".")'


def cell(row: int, column: int, fixed: str = "") -> str:
    """Return a cell's address. `fixed` holds r, c or both, for the parts that get a $."""
    return xl_rowcol_to_cell(row, column, "r" in fixed, "c" in fixed)


class Page:
    """A sheet that is being written. `row` is the next free row. Rows and columns count from zero."""

    def __init__(self, formats: Formats, name: str, widths: Sequence[float], one_page: bool = True) -> None:
        self.formats, self.book, self.name, self.widths = formats, formats.book, name, widths
        self.sheet, self.row = self.book.add_worksheet(name), 0
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        ready_to_print(self.sheet, int(one_page))

    def title(self, title: str, remark: str) -> "Page":
        self.sheet.hide_gridlines(2)
        self.sheet.set_row(0, 24)
        self.put(0, 0, title, "title")
        self.put(1, 0, remark, "remark")
        self.row = 3
        return self

    def put(self, row: int, column: int, value: Cell, *styles: str, number: str = "") -> None:
        """Write a cell. Text that starts with = is a formula."""
        self.sheet.write(row, column, value, self.formats(*styles, number=number))

    def give(self, row: int, column: int, value: Cell, *styles: str, number: str = "") -> None:
        """Write a user's own value, which is never a formula. With no style it takes its column's."""
        style = self.formats(*styles, number=number) if styles else None
        if isinstance(value, str) and value:
            write_text(self.sheet, row, column, value, style)
        else:
            self.sheet.write(row, column, value, style)

    def spill(self, row: int, column: int, formula: str, *styles: str, number: str = "") -> None:
        """Write a formula that fills as many cells as it needs.

        Calc without the add-in ignores the saved values of an array, but keeps those of ordinary
        formulas. So where it can, a template spills on Workings and refers to that from the other sheets.
        """
        style = self.formats(*styles, number=number)
        self.sheet.write_dynamic_array_formula(row, column, row, column, f"={formula}", style)

    def figure(self, row: int, column: int, formula: str | None, number: str, *styles: str, small: int = 100) -> None:
        """Write a result. Text, such as an error that is shown whole elsewhere, appears as a dash."""
        self.put(row, column, formula, "right", "shrink", *styles, number=f'{number};-{number};{number};"–"')
        if number == COUNT:
            self.show_fractions(row, column, row, small)

    def show_fractions(self, top: int, column: int, bottom: int, small: int = 100) -> None:
        """Show decimal places for the numbers that are below `small` and not whole."""
        at = cell(top, column)
        for below, number in sorted({small: "0.0", 1: "0.00"}.items()):
            broken = f"ROUND({at},{len(number) - 2})<>ROUND({at},0)"
            applies = f"IF(ISNUMBER({at}),AND(ABS({at})<{below},{broken}),FALSE)"
            self.style_when(applies, self.formats(number=number), top, column, bottom, column)

    def style_when(self, condition: str, style: Any, *corners: int) -> None:
        """Add a conditional format, written as for the first cell. Of those that hold, the first given wins."""
        self.sheet.conditional_format(*corners, {"type": "formula", "criteria": f"={condition}", "format": style})

    def block(self, top: int, left: int, bottom: int, right: int, text: str, *styles: str) -> None:
        """Write text that wraps within these cells."""
        if (top, left) != (bottom, right):
            self.sheet.merge_range(top, left, bottom, right, "", self.formats("wrap"))
        self.put(top, left, text, "wrap", *styles)

    def line(self, values: Iterable[Cell], *styles: str, number: str | Sequence[str] = "", left: int = 0) -> int:
        """Write the next row, and return it."""
        for offset, value in enumerate(values):
            self.put(
                self.row, left + offset, value, *styles, number=number if isinstance(number, str) else number[offset]
            )
        self.row += 1
        return self.row - 1

    def section(self, text: str) -> None:
        self.row += self.row > 3
        self.line([text], "section")

    def header(self, names: Sequence[str]) -> int:
        if any(len(name) > width for name, width in zip(names, self.widths, strict=False)):
            self.sheet.set_row(self.row, 2 * LINE + 2)
        return self.line(names, "header")

    def paragraph(self, text: str, last_column: int = 0, *styles: str, lines: int = 0) -> int:
        lines = lines or len(text) // int(sum(self.widths[: last_column + 1])) + 1
        self.block(self.row, 0, self.row, last_column, text, *styles)
        self.sheet.set_row(self.row, LINE * lines + 3)
        return self.line([])

    def area(self, top: int, left: int, bottom: int | None = None, right: int | None = None, sheet: bool = True) -> str:
        """Return an absolute reference, by default with this sheet's name."""
        last = cell(top if bottom is None else bottom, left if right is None else right, "rc")
        first = cell(top, left, "rc")
        return f"{quote_sheetname(self.name)}!" * sheet + first + f":{last}" * (last != first)

    def define(self, name: str, *corners: int) -> None:
        self.book.define_name(name, f"={self.area(*corners)}")  # type: ignore[arg-type]

    def colour_by_word(self, top: int, column: int, bottom: int, styles: dict[str, str]) -> None:
        for word, style in styles.items():
            rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": self.formats(style)}
            self.sheet.conditional_format(top, column, bottom, column, rule)

    def checks(self, conditions: dict[str, str], column: int = 1) -> None:
        """Write a row for each condition, and the cell named `check` that sums them up."""
        self.section("Checks")
        first = self.row
        for label, condition in conditions.items():
            self.put(self.row, column, f'=IF(IFERROR({condition},FALSE),"OK","CHECK")', "right")
            self.line([label])
        above = self.area(first, column, self.row - 1, sheet=False)
        self.put(self.row, column, f'=IF(COUNTIF({above},"OK")=ROWS({above}),"OK","CHECK")', "right", "total")
        self.define("check", self.line(["All checks", *[None] * (column - 1)], "total"), column)
        self.colour_by_word(first, column, self.row - 1, {"OK": "good", "CHECK": "bad"})


def workings(formats: Formats, widths: Sequence[float]) -> Page:
    page = Page(formats, "Workings", widths, one_page=False).title("Workings", "Formulas only: nothing to type here.")
    page.sheet.hide()
    page.define("days_in_year", page.line(["Days in a year", DAYS]), 1)
    return page


def about(formats: Formats, title: str, sections: Mapping[str, Sequence[str]]) -> None:
    page = Page(formats, "About", [120]).title(title, "About this workbook")
    how = [
        "Change the cream cells with blue text; everything else is a formula. To recalculate, the workbook needs the "
        "add-in (tradecredit addin install) or the command line (tradecredit recalc BOOK.xlsx -o OUT.xlsx). Without "
        "either it shows the values that it was saved with."
    ]
    for heading, paragraphs in {**sections, "How to use it": how}.items():
        page.section(heading)
        for text in paragraphs:
            page.paragraph(text)
