"""Which formulas a change reaches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from workbooks.files.package import Place
from workbooks.recalc.references import Area

Address = tuple[str, Place]  # a sheet, and a cell of it


class Readers:
    """The formulas that read each cell.

    An area is filed under the at most four blocks that it touches in a grid of about its own size. So a cell is looked
    for only among the areas that are near it.
    """

    def __init__(self, reads: Mapping[int, Iterable[Area]]) -> None:
        self._formulas: dict[Area, list[int]] = defaultdict(list)
        self._grids: dict[str, set[Place]] = defaultdict(set)  # by sheet: a block's height and width, as powers of two
        self._blocks: dict[tuple[str, Place, Place], set[Area]] = defaultdict(set)
        for index, areas in reads.items():
            for area in areas:
                self._formulas[area].append(index)
        for area in self._formulas:
            down, across = ((length - 1).bit_length() for length in area.size)
            self._grids[area.sheet].add((down, across))
            for block in product({area.top >> down, area.bottom >> down}, {area.left >> across, area.right >> across}):
                self._blocks[area.sheet, (down, across), block].add(area)

    def take(self, cells: Iterable[Address]) -> Iterator[int]:
        """Yield the formulas that read any of these cells, through an area that no earlier call has met."""
        for sheet, (row, column) in cells:
            for down, across in self._grids[sheet]:
                near = self._blocks.get((sheet, (down, across), (row >> down, column >> across)), set())
                for area in [a for a in near if a.top <= row <= a.bottom and a.left <= column <= a.right]:
                    near.remove(area)
                    yield from self._formulas.pop(area, ())
