"""Under a header that says %, 25 is a percentage. But 0.25 may be a share, or a sheet's cell formatted as 25%."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, coded, is_blank
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.headers.vocabulary import Heading
from xlfuncs.intake.values.column import plain_numbers
from xlfuncs.problems import Problems

_LARGEST_SHARE = 3.0  # where a field may pass 100%
_ADVICE = "small numbers could be shares or percentages; take the % out of the header, and type each with its % sign"


def as_typed(heading: Heading, cells: Sequence[Cell]) -> Heading:
    """Take a column that is all below 1 for shares, where no one means under 1%: a holding rate or a service level."""
    if not (heading.percent and heading.scale == 1):
        return heading
    if heading.field.name == "holding_rate" or heading.field.kind is Kind.PORTION:
        filled = [c.replace(",", ".") if isinstance(c, str) else c for c in coded(cells)[0] if not is_blank(c)]
        if not any(isinstance(cell, str) and "%" in cell for cell in filled):
            numbers = [number[0] for cell in filled if (number := plain_numbers([cell])) is not None]
            return replace(heading, percent=not numbers or max(numbers) >= 1)
    return heading


def check_percentages(
    columns: Mapping[str, tuple[Heading, Sequence[Cell], ndarray]], problems: Problems, shows_signs: bool
) -> None:
    """Note the bare numbers that could be either. With `shows_signs`, a cell formatted as 25% would have its sign."""
    found = {}
    for header, (heading, cells, values) in columns.items():
        bare = np.array([not (isinstance(cell, str) and "%" in cell) for cell in cells], bool)
        typed = np.where(bare, np.nan_to_num(abs(values)) / heading.scale * 100, 0).round(9)
        large = typed >= 1 if heading.field.kind is Kind.RATE else typed > 1
        sure = large if shows_signs or heading.field.most <= 1 else typed >= _LARGEST_SHARE
        found[header] = typed, (typed > 0) & ~large, typed[sure]
    others_show_it = shows_signs and any(len(sure) for _, _, sure in found.values())
    for header, (typed, small, sure) in found.items():
        if len(sure):  # 0.5 beside 2 is a percentage too, but 0.25 beside 25 is probably not
            problems.check(small & (10 * typed < sure.min()), f"{header}: {_ADVICE}")
        elif small.any() and not others_show_it:
            problems.check(typed > 0, f"{header}: {_ADVICE}")
