"""Our own versions of the ordinary functions that the engine gets wrong."""

import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import zip_longest

from workbooks.recalc.compat import criteria, distributions, finance, lookups
from workbooks.recalc.compat.conversions import (
    OMITTED,
    Failed,
    Value,
    at_15_digits,
    cells_of,
    checked,
    engine_error,
    is_number,
    numbers_in,
    rows_of,
)
from workbooks.recalc.compat.formats import formatted


def _to_multiple(up: bool, value: float, step: float = 1) -> float:
    """Work out FLOOR or CEILING at 15 digits. In binary, 19.99 / 0.01 falls just short of 1999."""
    if value > 0 > step:
        raise Failed("Num")
    if not step and (up or not value):
        return 0.0
    steps = float(f"{value / step:.15g}")
    return float(f"{(math.ceil if up else math.floor)(steps) * step:.15g}")


def _to_multiple_math(up: bool, value: float, step: float = 1, mode: float = 0) -> float:
    return _to_multiple(up != (value < 0 and mode != 0), value, abs(step)) if step else 0.0


def _sumproduct(*arguments: Value) -> float:
    """Work out SUMPRODUCT. Text counts as zero, even if it reads like a number."""
    if len({(len(block), len(block[0])) for block in map(rows_of, arguments)}) > 1:
        raise Failed("Value")
    columns = [[c if type(c) is float or is_number(checked(c)) else 0.0 for c in cells_of(a)] for a in arguments]
    return sum(map(math.prod, zip(*columns, strict=True)))


def _sum_of_pairs(term: Callable[[float, float], float], xs: Value, ys: Value) -> float:
    """Sum over pairs of cells. A pair counts only if both are numbers."""
    if len(cells_of(xs)) != len(cells_of(ys)):
        raise Failed("Na")
    pairs = zip(map(checked, cells_of(xs)), map(checked, cells_of(ys)), strict=True)
    terms = [term(x, y) for x, y in pairs if is_number(x) and is_number(y)]
    if not terms and not (numbers_in(xs) and numbers_in(ys)):
        raise Failed("Div")
    return sum(terms)


def _of_whole_numbers(combine: Callable[..., int], *arguments: Value) -> float:
    cells = [checked(cell) for argument in arguments for cell in cells_of(argument) if cell is not None]
    if not cells or any(type(cell) is bool for cell in cells):
        raise Failed("Value")
    numbers = list(map(float, cells))
    if min(numbers) < 0 or (result := combine(*map(int, numbers))) > 2**53:
        raise Failed("Num")
    return float(result)


def _modes(*arguments: Value) -> list[list[float]]:
    """Return the commonest values, in the order in which they first appear."""
    counts = Counter(number for argument in arguments for number in numbers_in(argument))
    if (most := max(counts.values(), default=0)) < 2:
        raise Failed("Na")
    return [[number] for number, count in counts.items() if count == most]


def _frequency(data: Value, bins: Value) -> list[list[int]]:
    """Work out FREQUENCY. The bins may be in any order, and a repeated one counts at its first place."""
    limits = numbers_in(bins) or [0.0]
    ordered = [*sorted(set(limits)), math.inf]
    counts = Counter(ordered[bisect_left(ordered, number)] for number in numbers_in(data))
    return [[counts.pop(limit, 0)] for limit in (*limits, math.inf)]


def _stacked(*arguments: Value) -> list[list[Value]]:
    rows = [row for argument in arguments for row in rows_of(argument)]
    width = max(map(len, rows))
    return [row + [engine_error("Na")] * (width - len(row)) for row in rows]


def _side_by_side(*arguments: Value) -> list[list[Value]]:
    columns = (column for argument in arguments for column in zip(*rows_of(argument), strict=True))
    return list(map(list, zip_longest(*columns, fillvalue=engine_error("Na"))))


def _choose(index: float, *choices: Value) -> Value:
    if not 1 <= index <= len(choices):
        raise Failed("Value")
    return choices[int(index) - 1]


def _aggregate(function: float, _options: float, cells: Value, k: Value) -> Value:
    """Work out AGGREGATE's LARGE (14) or SMALL (15) for a computed array, leaving out its errors."""
    numbers = sorted(filter(is_number, cells_of(cells)), reverse=function == 14)
    ranks = [[math.ceil(checked(rank) or 0) for rank in row] for row in rows_of(k)]
    found = [[numbers[rank - 1] if 1 <= rank <= len(numbers) else engine_error("Num") for rank in row] for row in ranks]
    return found if type(k) is list else found[0][0]


def _text_beside(
    after: bool,
    text: str,
    marks: Value,
    nth: float | None = None,
    any_case: float = 0,
    to_end: float = 0,
    otherwise: Value = OMITTED,
) -> Value:
    """Work out TEXTBEFORE or TEXTAFTER. Excel checks the text's length only where an instance is stated."""
    count, marks = 1 if nth is None else math.floor(nth), list(map(checked, cells_of(marks)))
    too_short = nth is not None and len(text) < max(abs(count), min(map(len, marks)))
    if not count or to_end not in (0, 1) or too_short:
        raise Failed("Value")
    pattern = re.compile("|".join(map(re.escape, marks)), re.IGNORECASE if any_case else re.NOFLAG)
    spans = [match.span() for match in pattern.finditer(text)]
    if not any(marks):
        spans = [(0, 0) if count > 0 else (len(text), len(text))] * abs(count)
    if to_end:
        spans = [*spans, (len(text), len(text))] if count > 0 else [(0, 0), *spans]
    if abs(count) > len(spans):
        return engine_error("Na") if otherwise == OMITTED else "" if otherwise is None else otherwise
    start, end = spans[count - 1 if count > 0 else count]
    return text[end:] if after else text[:start]


ALWAYS: dict[str, Callable[..., Value]] = {
    "FLOOR": partial(_to_multiple, False),
    "CEILING": partial(_to_multiple, True),
    **dict.fromkeys(("FLOOR.MATH", "FLOOR.PRECISE"), partial(_to_multiple_math, False)),
    **dict.fromkeys(("CEILING.MATH", "CEILING.PRECISE", "ISO.CEILING"), partial(_to_multiple_math, True)),
    "INT": lambda value: float(math.floor(at_15_digits(value))),
    "SUMPRODUCT": _sumproduct,
    "SUMXMY2": partial(_sum_of_pairs, lambda x, y: (x - y) ** 2),
    "SUMX2MY2": partial(_sum_of_pairs, lambda x, y: x * x - y * y),
    "SUMX2PY2": partial(_sum_of_pairs, lambda x, y: x * x + y * y),
    "GCD": partial(_of_whole_numbers, math.gcd),
    "LCM": partial(_of_whole_numbers, math.lcm),
    **dict.fromkeys(("MODE", "MODE.SNGL"), lambda *arguments: _modes(*arguments)[0][0]),
    "MODE.MULT": _modes,
    "FREQUENCY": _frequency,
    "VSTACK": _stacked,
    "HSTACK": _side_by_side,
    "LOOKUP": lookups.lookup,
    "TEXT": formatted,
    "TEXTBEFORE": partial(_text_beside, False),
    "TEXTAFTER": partial(_text_beside, True),
    "IPMT": partial(finance.part_of_payment, True),
    "PPMT": partial(finance.part_of_payment, False),
    "IRR": finance.irr,
    "XIRR": finance.xirr,
    "DOLLARDE": finance.from_fraction,
    **dict.fromkeys(("POISSON", "POISSON.DIST"), distributions.poisson),
    **dict.fromkeys(("BINOMDIST", "BINOM.DIST"), distributions.binomial),
    **dict.fromkeys(("GAMMADIST", "GAMMA.DIST"), distributions.gamma),
    **dict.fromkeys(("GAMMAINV", "GAMMA.INV"), distributions.gamma_inverse),
    "CHISQ.DIST": lambda x, freedom, cumulative: distributions.gamma(x, freedom / 2, 2, cumulative),
    "CHISQ.INV": lambda chance, freedom: distributions.gamma_inverse(chance, freedom / 2, 2),
    **dict.fromkeys(("CHIDIST", "CHISQ.DIST.RT"), distributions.chi_square_tail),
    **dict.fromkeys(("CHIINV", "CHISQ.INV.RT"), distributions.chi_square_tail_inverse),
    **{name: partial(criteria.from_database, name[1:]) for name in criteria.DATABASE_FUNCTIONS},
}
# The engine's are right for most arguments, and faster. `mending` says when these take over.
SOMETIMES: dict[str, Callable[..., Value]] = {
    **dict.fromkeys(("COUNTIF", "COUNTIFS"), criteria.count_ifs),
    **{f"{total}IF": partial(criteria.total_if, total) for total in ("SUM", "AVERAGE")},
    **{f"{total}IFS": partial(criteria.total_ifs, total) for total in ("SUM", "AVERAGE", "MAX", "MIN")},
    "MATCH": lookups.match,
    "VLOOKUP": partial(lookups.table_lookup, True),
    "HLOOKUP": partial(lookups.table_lookup, False),
    "XMATCH": lookups.xmatch,
    "XLOOKUP": lookups.xlookup,
    "CHOOSE": _choose,
    "AGGREGATE": _aggregate,
}
# Over an array, these are much quicker than a second engine.
TYPE_TESTS: dict[str, Callable[[Value], bool]] = {
    "ISBLANK": lambda value: value is None,
    "ISERROR": lambda value: type(value) is dict,
    "ISNUMBER": is_number,
    "ISTEXT": lambda value: type(value) is str,
}
NEAREST_AT = {"MATCH": 2, "VLOOKUP": 3, "HLOOKUP": 3}  # the engine finds no nearest among keys that are not sorted
MODES_AT = {"XMATCH": 2, "XLOOKUP": 4}


def modes_suit_the_engine(nearest: Value = 0, search: Value = 1) -> bool:
    """Tell whether the engine's lookup is right for these modes: an exact or wildcard match, from one end."""
    return nearest not in (1, -1) and search not in (2, -2)


def totalled_position(name: str, count: int) -> int | None:
    """Return the position of the range that SUMIF or its kin totals. The engine passes over its errors."""
    if name.startswith("COUNT"):
        return None
    return 2 if name.endswith("IF") and count > 2 else 0
