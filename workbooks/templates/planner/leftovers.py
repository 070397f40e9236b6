"""Noticing what a paste has left of the example.

Once Items holds other items, a sheet that is still the example's is dropped, and one that is partly so stops the plan.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from workbooks.templates.planner.contents import Rows
from xlfuncs.cells import Cell, is_blank

_HEADER = 2  # its row; the guidance is above it


@dataclass
class Example:
    """One of the example's tables. Each method writes a condition on the sheet as it now is."""

    sheet: str  # a reference to its cells
    rows: Rows

    @property
    def _last_row(self) -> int:
        return _HEADER + self.rows.size

    def _is(self, row: int, column: int, text: Cell) -> str:
        return f'INDEX({self.sheet},{row},{column})="{text}"'

    def _holds(self, area: str, values: Iterable[Cell]) -> str:
        """Check that an area holds these values, by count and sum, since a number's text depends on the language."""
        filled = [value for value in values if not is_blank(value)]
        total = sum(value for value in filled if isinstance(value, float))
        return f"AND(COUNTA({area})={len(filled)},ROUND(SUM({area})-{total:.6f},4)=0)"

    def _last_row_is_there(self) -> str:
        last = (cells[-1] for cells in self.rows.columns)
        texts = [(column, value) for column, value in enumerate(last, 1) if isinstance(value, str) and value]
        return f"AND({','.join(self._is(self._last_row, *text) for text in texts)})"

    def has_its_items(self) -> str:
        """Check that the sheet still starts with one of the example's items, in whatever order they are."""
        first = ",".join(self._is(_HEADER + 1, 1, name) for name in self.rows.columns[0])
        return f"AND({self._is(_HEADER, 1, self.rows.headers[0])},OR({first}))"

    def is_untouched(self) -> str:
        cells = ["guidance", *self.rows.headers, *(value for cells in self.rows.columns for value in cells)]
        return f"AND({self._holds(self.sheet, cells)},{self._last_row_is_there()})"

    def has_remains(self) -> str:
        """Check for what a paste leaves: the last row under a shorter table, or the last column of a narrower one."""
        width = len(self.rows.headers)
        column = f"INDEX({self.sheet},0,{width})"
        header, cells = self.rows.headers[-1], self.rows.columns[-1]
        narrower = f"AND({self._is(_HEADER, width, header)},{self._holds(column, [header, *cells])})"
        return f"OR({self._last_row_is_there()},{narrower})"
