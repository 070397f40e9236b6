"""The functions that a mended formula calls."""

import inspect
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial

from workbooks.recalc.compat import overrides
from workbooks.recalc.compat.arrays import bare_engine, cell_by_cell, in_engine
from workbooks.recalc.compat.conversions import (
    OMITTED,
    Failed,
    Value,
    at_15_digits,
    cells_of,
    checked,
    converters,
    engine_error,
    last_sum,
    over_cells,
)
from workbooks.recalc.compat.criteria import suit_the_engine
from workbooks.recalc.compat.known_differences import KNOWN
from workbooks.recalc.compat.signatures import signature

OnKnown = Callable[[int, str], None]  # is told the number of a formula that makes a known use, and why


@cache
def _own_version(name: str, from_1904: bool) -> tuple[Callable[..., Value], dict[int, Value]]:
    """Return our version of a function, and its defaults by position."""
    function = overrides.ALWAYS.get(name) or overrides.SOMETIMES[name]
    if "from_1904" in inspect.signature(function).parameters:
        function = partial(function, from_1904)
    parameters = enumerate(inspect.signature(function).parameters.values())
    return function, {position: p.default for position, p in parameters if p.default is not p.empty}


class _Helpers:
    def __init__(self, from_1904: bool, on_known: OnKnown) -> None:
        self.from_1904, self.on_known, self.converters = from_1904, on_known, converters(from_1904)

    def convert(self, letter: str, value: Value) -> Value:
        return self.converters[letter](value)

    def suits(self, has_error: bool, *criteria: Value) -> bool:
        return not has_error and suit_the_engine(self.from_1904, *criteria)

    def _argument(self, letter: str, value: Value) -> Value:
        if letter not in "nitbkT":
            return value
        value = checked(value if letter == "k" else self.convert(letter, value))
        if letter in "nib" and type(value) is str:
            raise Failed("Value")
        return value

    def _own_once(self, name: str, arguments: Sequence[Value]) -> Value:
        (function, defaults), takes = _own_version(name, self.from_1904), signature(name).takes
        try:
            result = function(
                *(
                    defaults[i]
                    if value == OMITTED and i in defaults
                    else self._argument(takes(i), None if value == OMITTED else value)
                    for i, value in enumerate(arguments)
                )
            )
        except Failed as failure:
            return failure.value
        except ArithmeticError as problem:
            return engine_error("Div" if isinstance(problem, ZeroDivisionError) else "Num")
        except (TypeError, ValueError):
            return engine_error("Value")
        return engine_error("Num") if type(result) is float and not math.isfinite(result) else result

    def own(self, name: str, *arguments: Value) -> Value:
        singly = [True] * len(arguments) if name == "CHOOSE" else signature(name).singly(len(arguments))
        return cell_by_cell(lambda calls: [self._own_once(name, call) for call in calls], arguments, singly)

    def each(self, name: str, *arguments: Value) -> Value:
        """Call the engine's function for each cell, with the tests that `rewrite` puts round a single call."""
        if name in overrides.TYPE_TESTS and len(arguments) == 1:
            return over_cells(overrides.TYPE_TESTS[name])(arguments[0])
        letters = signature(name).letters(len(arguments))
        singly = signature(name).singly(len(arguments))
        totalled = overrides.totalled_position(name, len(arguments)) if "c" in letters else None
        has_error = totalled is not None and dict in map(type, cells_of(arguments[totalled]))

        def tested(call: Sequence[Value], result: Value) -> Value:
            if letters[0] == "k" and type(call[0]) is dict:
                return call[0]
            if "c" in letters:
                is_wrong = not self.suits(
                    has_error, *(c for c, letter in zip(call, letters, strict=True) if letter == "c")
                )
            elif name in overrides.NEAREST_AT:
                is_nearest = all(given not in (0, None, OMITTED) for given in call[overrides.NEAREST_AT[name] :])
                is_wrong = is_nearest and type(result) is dict
            else:
                is_wrong = name in overrides.MODES_AT and not overrides.modes_suit_the_engine(
                    *call[overrides.MODES_AT[name] :][:2]
                )
            return self._own_once(name, call) if is_wrong else result

        def make(calls: list[tuple[Value, ...]]) -> list[Value]:
            return list(map(tested, calls, in_engine(bare_engine(self.from_1904), name, singly, calls)))

        return cell_by_cell(make, arguments, singly)

    def watch(self, name: str, index: float, number: float, *arguments: Value) -> bool:
        """Report a use that is known to differ from Excel."""
        known = KNOWN[int(number)]

        def is_made(call: Sequence[Value]) -> bool:
            with suppress(TypeError):  # arguments that the function will refuse
                return known.values is None or known.values(*call)
            return False

        singly = signature(name).singly(len(arguments))
        if any(cells_of(cell_by_cell(lambda calls: list(map(is_made, calls)), arguments, singly))):
            self.on_known(int(index), f"it uses {name} {known.use}")
        return True


def helpers(from_1904: bool, on_known: OnKnown) -> dict[str, Callable[..., Value]]:
    helper = _Helpers(from_1904, on_known)
    return {
        "TC_AS": helper.convert,
        "TC_AT_15_DIGITS": over_cells(at_15_digits),
        "TC_LAST_SUM": last_sum,
        "TC_SUITS": helper.suits,
        "TC_MODES_SUIT": overrides.modes_suit_the_engine,
        "TC_OWN": helper.own,
        "TC_EACH": helper.each,
        "TC_WATCH": helper.watch,
    }
