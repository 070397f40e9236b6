"""Read the options of a replay: how many weeks, and the buyer's rules."""

import re
from collections.abc import Sequence

from core.model import DAYS
from xlfuncs.cells import Cell, is_blank, quoted, text_of
from xlfuncs.intake.values.numbers import ENGLISH, Unreadable, parse_duration

MOST_WEEKS = 520
MOST_RULES = 8
_FILLER = re.compile(r"(?:['’]s?)?(?: of)?(?: (?:recent )?(?:cover|sales|stock|supply))?$", re.IGNORECASE)


def _weeks(cell: Cell) -> float | None:
    """Return a time in weeks, which a bare number is taken to count; None if it is no time."""
    try:
        number = parse_duration(_FILLER.sub("", cell.strip()[:100]) if isinstance(cell, str) else cell, ENGLISH)
    except Unreadable:
        return None
    weeks = number.value if number.bare else round(number.value * DAYS / 7, 9)
    return weeks if 0 <= weeks <= MOST_WEEKS else None


def read_weeks(cell: Cell) -> int | None:
    """Read how many weeks to replay."""
    if is_blank(cell):
        return None
    if (weeks := _weeks(cell)) is None or weeks < 1:
        raise ValueError(f"Cannot replay {quoted(cell)} weeks. Give a number from 1 to {MOST_WEEKS}, such as 26.")
    return round(weeks)


def read_rules(cells: Sequence[Cell]) -> dict[str, float]:
    """Return each rule's weeks of cover, under its name as typed."""
    rules = {}
    for cell in cells:
        if (weeks := _weeks(cell)) is None:
            raise ValueError(f"The rule {quoted(cell)} is not understood. Give the cover it orders, such as '8 weeks'.")
        rules[text_of(cell).strip()] = weeks
    if len(rules) > MOST_RULES:
        raise ValueError(f"A replay compares at most {MOST_RULES} rules, and {len(rules)} were given.")
    return rules
