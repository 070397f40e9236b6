"""The functions as xlwings serves them to Excel. This imports on Windows only."""

import inspect
import math
from collections.abc import Callable

from xlwings import udfs

from xlfuncs.cells import Cell, Cells
from xlfuncs.functions.declare import FROM_1904, FUNCTIONS, Declaration
from xlfuncs.results.long_text import within_limit


def _for_excel(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return within_limit(cell)
    return "# infinite" if cell in (math.inf, -math.inf) else cell  # which no cell can hold


def _udf(declaration: Declaration, from_1904: bool) -> Callable[..., Cells]:
    def udf(*cells: Cells) -> Cells:
        result = declaration.call(cells, from_1904)
        rows = result if isinstance(result, list) else [[result]]
        return [list(map(_for_excel, row)) for row in rows]

    udf.__name__, udf.__annotations__ = declaration.name, {}  # hints would convert
    udf.__signature__ = inspect.signature(declaration.function)  # type: ignore[attr-defined]
    for argument in declaration.arguments:
        # Without err_to_str an error cell would arrive as a blank; without ndim a row would pass for a column.
        udfs.xlarg(argument.name, ndim=2, err_to_str=True)(udf)
    return udf


globals().update({name: _udf(declaration, False) for name, declaration in FUNCTIONS.items()})
globals().update({name + FROM_1904: _udf(declaration, True) for name, declaration in FUNCTIONS.items()})
