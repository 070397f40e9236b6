"""The part of each input sheet that the functions are handed: the smallest of some fixed areas that holds it.

That is far quicker than the whole sheet. OFFSET, or INDEX:INDEX, would give the exact area, but Excel calculates those
on opening, and without the add-in the saved results would then turn into #NAME?.
"""

from xlsxwriter.utility import quote_sheetname

from workbooks.templates.page import Page, cell
from workbooks.templates.planner.contents import Contents
from workbooks.templates.planner.input_sheets import GUIDE_STARTS, ITEMS, SOURCES, WIDTH, InputSheet
from workbooks.templates.planner.leftovers import Example

_WATCHED = 200_000  # rows in which a stray cell is noticed
_HEIGHTS, _WIDTHS = (100, 500, 2_000, 5_000, 10_000, 15_000, 20_000, 30_000, 50_000), (20, 30, 60, WIDTH)
_COLUMNS = ("Table", "Cells", "Height", "Width", "Has rows", "Fits", "Example dropped", "Example left", "Is given")


def _area(source: InputSheet, rows: int = _WATCHED, columns: int = WIDTH, top: int = 1) -> str:
    return f"{quote_sheetname(source.title)}!{cell(top - 1, 0, 'rc')}:{cell(rows - 1, columns - 1, 'rc')}"


def _heights(source: InputSheet) -> list[int]:
    return [*(height for height in _HEIGHTS if height < source.room), source.room + 2]


def _widths(source: InputSheet) -> list[int]:
    """List the widths that an area may have. A narrow paste leaves the sheet's own headers on its right."""
    return [*range(2, len(source.headers.split(", ")) + 1), *_WIDTHS]


def _first_to_hold(conditions: list[str]) -> str:
    """Write a formula for the number of the first condition that holds. A deleted area counts as too small."""
    return "=1+" + "+".join(f"IF(IFERROR({condition},FALSE),0,1)" for condition in conditions[:-1])


def _but_headers(area: str) -> str:
    return f"COUNTA({area})-COUNTA(INDEX({area},2,0))"


def _measures(source: InputSheet, cells: str) -> list[str]:
    """Return the formulas of the columns from Cells to Fits."""
    whole = _area(source)
    first, second = (f"COUNTA(INDEX({whole},{row},0))" for row in (1, 2))
    is_guided = f'LEFT(INDEX({whole},1,1),{len(GUIDE_STARTS)})="{GUIDE_STARTS}"'
    all_within = [f"COUNTA({_area(source, rows)})={cells}" for rows in _heights(source)]
    return [
        f"=COUNTA({whole})",
        _first_to_hold(all_within),
        _first_to_hold([f"{_but_headers(_area(source, columns=n))}={cells}-{second}" for n in _widths(source)]),
        f"={cells}>{first}+IF(OR({is_guided},{first}=0),{second},0)",
        f"={all_within[-1]}",
    ]


def _leftovers(source: InputSheet, contents: Contents, is_dropped: str) -> list[str]:
    """Return two formulas: whether the sheet is all the example's, and its title if it is partly so."""
    if not (contents.is_example and source.role in contents.tables):
        return ["=FALSE", '=""']
    example = Example(_area(source), source.rows(contents))
    replaced = f"NOT({Example(_area(ITEMS), ITEMS.rows(contents)).has_its_items()})"
    dropped = "FALSE" if source is ITEMS else f"AND({replaced},{example.is_untouched()})"
    left = f"AND({replaced},NOT({is_dropped}),{example.has_remains()})"
    return [f"=IFERROR({dropped},FALSE)", f'=IF(IFERROR({left},FALSE),"{source.title}","")']


def _chosen_area(source: InputSheet, at: dict[str, str]) -> str:
    """Write the formula that picks the area. It takes two steps, since Calc's CHOOSE has at most 30 values."""
    by_width = (",".join(_area(source, rows, columns) for columns in _widths(source)) for rows in _heights(source))
    by_height = ",".join(f"CHOOSE({at['Width']},{areas})" for areas in by_width)
    blank = _area(source, columns=2, top=_WATCHED)  # as an omitted table is
    return f"CHOOSE(IF({at['Is given']},{at['Height']}+1,1),{blank},{by_height})"


def measure_sources(work: Page, contents: Contents) -> None:
    """Define ROLE_given and ROLE_in_use for each table, and tables_fit, example_left and example_dropped."""
    work.section("The tables")
    first = work.header(_COLUMNS) + 1
    for source in SOURCES:
        at = {name: work.area(work.row, column) for column, name in enumerate(_COLUMNS)}
        is_given = f"=AND({at['Has rows']},NOT({at['Example dropped']}))"
        formulas = [*_measures(source, at["Cells"]), *_leftovers(source, contents, at["Example dropped"]), is_given]
        work.define(f"{source.role}_given", work.line([source.title, *formulas]), _COLUMNS.index("Is given"))
        work.book.define_name(f"{source.role}_in_use", f"={_chosen_area(source, at)}")
    of_all = {name: work.area(first, column, work.row - 1, sheet=False) for column, name in enumerate(_COLUMNS)}
    work.define("tables_fit", work.line(["All fit", f"=AND({of_all['Fits']})"]), 1)
    work.define("example_dropped", work.line(["Example dropped", f"=OR({of_all['Example dropped']})"]), 1)
    left = f'=_xlfn.TEXTJOIN(", ",TRUE,{of_all["Example left"]})'
    work.define("example_left", work.line(["Example left on", left]), 1)
