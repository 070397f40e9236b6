"""The formula engine, with our own versions of the few ordinary functions that it gets wrong."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import formualizer

from xlfuncs.cells import Rows, as_rows


def engine_error(kind: str) -> dict[str, str]:
    return {"type": "Error", "kind": kind}


def _to_multiple(up: bool, modern: bool, *arguments: Any) -> Any:
    """FLOOR and CEILING at 15 digits. In binary, 19.99 / 0.01 falls just short of 1999."""
    if errors := [value for value in arguments if isinstance(value, dict)]:
        return errors[0]
    try:
        value, step, mode = (float(given or 0) for given in (*arguments, *(1, 0)[len(arguments) - 1 :]))
    except (TypeError, ValueError):
        return engine_error("Value")
    if modern:
        up, step = up != (value < 0 and mode != 0), abs(step)
    if value > 0 > step:
        return engine_error("Num")
    if not step:
        return 0.0 if up or modern or not value else engine_error("Div")
    steps = float(f"{value / step:.15g}")
    return (
        float(f"{(math.ceil if up else math.floor)(steps) * step:.15g}")
        if math.isfinite(steps)
        else engine_error("Num")
    )


def _lookup(key: Any, keys: Any, values: Any = None) -> Any:
    """The last that is not above the key, passing over errors, as LOOKUP(2, 1/(…), …) relies on."""
    if isinstance(key, dict):
        return key
    rows = as_rows(keys)
    lines: Rows = rows if len(rows[0]) > len(rows) else list(zip(*rows, strict=True))
    found = lines[-1] if values is None else [value for row in as_rows(values) for value in row]

    def comparable(value: Any) -> tuple[type, Any]:
        return (str, value.casefold()) if type(value) is str else (float if type(value) is int else type(value), value)

    kind, wanted = comparable(0.0 if key is None else key)
    fitting = [i for i, (other, value) in enumerate(map(comparable, lines[0])) if other is kind and value <= wanted]
    return found[fitting[-1]] if fitting and fitting[-1] < len(found) else engine_error("Na")


def _sumproduct(*arguments: Any) -> Any:
    """Text counts as zero, even if it reads like a number."""
    blocks = list(map(as_rows, arguments))
    if len({(len(block), len(block[0])) for block in blocks}) > 1:
        return engine_error("Value")
    columns = [[cell for row in block for cell in row] for block in blocks]
    if errors := [cell for cells in columns for cell in cells if isinstance(cell, dict)]:
        return errors[0]
    return sum(math.prod(c if type(c) in (int, float) else 0.0 for c in cells) for cells in zip(*columns, strict=True))


_OWN: dict[str, Callable[..., Any]] = {
    "FLOOR": partial(_to_multiple, False, False),
    "CEILING": partial(_to_multiple, True, False),
    "FLOOR.MATH": partial(_to_multiple, False, True),
    "CEILING.MATH": partial(_to_multiple, True, True),
    "LOOKUP": _lookup,
    "SUMPRODUCT": _sumproduct,
}


def new_engine(from_1904: bool, data: bytes | None = None) -> formualizer.Workbook:
    """Empty, or holding the cells of an .xlsx file."""
    evaluation = formualizer.EvaluationConfig()
    evaluation.enable_parallel, evaluation.cycle_detection = False, "runtime"
    if from_1904:
        evaluation.date_system = "1904"
    config = formualizer.WorkbookConfig(eval_config=evaluation)
    engine = formualizer.Workbook.from_bytes(data, config=config) if data else formualizer.Workbook(config=config)
    engine.set_temporal_egress("serial")
    for name, function in _OWN.items():
        least, most = 1 + (name == "LOOKUP"), 255 if name == "SUMPRODUCT" else 3
        for spelling in (name, f"_xlfn.{name}"):
            engine.register_function(spelling, function, min_args=least, max_args=most, allow_override_builtin=True)
    return engine
