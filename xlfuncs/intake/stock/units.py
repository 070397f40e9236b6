"""Units of measure: how many of the units in which stock is counted make one of those in which it is bought."""

import re
from functools import lru_cache
from math import isnan, nan

from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.values.numbers import plain

_NAMED = {
    "dozen": 12,
    "doz": 12,
    "dz": 12,
    "dzn": 12,
    "pair": 2,
    "pr": 2,
    "gross": 144,
    "hundred": 100,
    "thousand": 1000,
}
_SAME = {"cs": "case", "ctn": "carton", "bx": "box", "pk": "pack", "pkt": "pack", "packet": "pack"}


def _singular(unit: str) -> str:
    unit = re.sub(r" ?\([a-z]+\)$", "", plain(unit)).rstrip(".")  # as in "each (ea)" and "unit(s)"
    unit = unit if unit in (*_NAMED, *_SAME) else re.sub(r"(?<=x)es$|s$", "", unit)
    return _SAME.get(unit, unit)


def _count(unit: str) -> float:
    """Return how many things a unit such as `dozen` or `case of 24` holds, or NaN if it does not say."""
    if hints("unit_single").fullmatch(unit):
        return 1.0
    match = hints("unit_pack").fullmatch(unit)
    return float(match["after"] or match["before"]) or nan if match else _NAMED.get(unit, nan)


@lru_cache(maxsize=4096)
def units_in(bought: str, stocked: str) -> float:
    """Return how many `stocked` units make one `bought` unit, or NaN if their names do not say. Either may be blank."""
    bought, stocked = _singular(bought), _singular(stocked)
    if not bought or bought == stocked:
        return 1.0
    count, each = _count(bought), _count(stocked)
    if isnan(count):
        return nan if stocked or hints("unit_unsized").fullmatch(bought) else 1.0
    if isnan(each):  # the stock is in bottles, say; or in cases, which a pack of 24 may well be
        return 1.0 if hints("unit_unsized").fullmatch(stocked) and stocked in bought else count
    return count / each
