"""Ordinary functions over ranges, as in SUMPRODUCT(--ISNUMBER(A1:A9)).

The engine gives many of them only the range's first cell. So where an argument that takes one value may be an array,
the function is called for each cell: ours directly, and the engine's in a second engine.
"""

from collections.abc import Callable, Sequence

import formualizer

from workbooks.recalc.compat.conversions import OMITTED, Value, engine_error, rows_of
from workbooks.recalc.references import Area

Calls = Callable[[list[tuple[Value, ...]]], list[Value]]  # the results for some sets of arguments


def bare_engine(from_1904: bool, data: bytes | None = None) -> formualizer.Workbook:
    """Make an engine, either empty or holding the cells of an .xlsx file."""
    evaluation = formualizer.EvaluationConfig()
    evaluation.enable_parallel, evaluation.cycle_detection = False, "runtime"
    if from_1904:
        evaluation.date_system = "1904"
    config = formualizer.WorkbookConfig(eval_config=evaluation)
    engine = formualizer.Workbook.from_bytes(data, config=config) if data else formualizer.Workbook(config=config)
    engine.set_temporal_egress("serial")
    return engine


def _stretched(value: Value, height: int, width: int) -> list[Value]:
    """Stretch an array to a larger size. One row or column repeats, and any other shape is padded with #N/A."""
    rows, missing = rows_of(value), engine_error("Na")
    rows = [row * width if len(row) == 1 else row + [missing] * (width - len(row)) for row in rows]
    rows = rows * height if len(rows) == 1 else rows + [[missing] * width] * (height - len(rows))
    return [cell for row in rows for cell in row]


def cell_by_cell(calls: Calls, arguments: Sequence[Value], singly: Sequence[bool]) -> Value:
    """Call a function for each cell of the arguments that `singly` marks. Calls that are alike are made once."""
    arrays = [i for i, value in enumerate(arguments) if singly[i] and type(value) is list]
    if not arrays:
        return calls([tuple(arguments)])[0]
    height, width = max(len(rows_of(arguments[i])) for i in arrays), max(len(rows_of(arguments[i])[0]) for i in arrays)
    varied = list(zip(*(_stretched(arguments[i], height, width) for i in arrays), strict=True))
    keys = list(map(repr, varied))
    distinct = {
        key: dict(zip(arrays, cells, strict=True)) for key, cells in dict(zip(keys, varied, strict=True)).items()
    }
    results = calls([tuple(cells.get(i, value) for i, value in enumerate(arguments)) for cells in distinct.values()])
    if len(keys) == 1:
        return results[0]
    firsts = {key: rows_of(result)[0][0] for key, result in zip(distinct, results, strict=True)}
    return [[firsts[key] for key in keys[start : start + width]] for start in range(0, len(keys), width)]


def in_engine(
    engine: formualizer.Workbook, name: str, singly: Sequence[bool], calls: list[tuple[Value, ...]]
) -> list[Value]:
    """Make the calls in an empty engine, with each argument on a sheet of its own."""
    results: dict[int, Value] = {}
    engine.register_function("RESULT", lambda n, value: results.update({int(n): value}), min_args=2, max_args=2)
    spelt: list[list[str]] = []
    for index, values in enumerate(zip(*calls, strict=True)):
        sheet, rows = f"in{index}", [[value] for value in values] if singly[index] else rows_of(values[0])
        engine.add_sheet(sheet)
        engine.set_values_batch(sheet, 1, 1, rows)
        if values[0] == OMITTED:
            spelt.append([""] * len(calls))
        elif singly[index]:
            spelt.append([f"'{sheet}'!A{row}" for row in range(1, len(calls) + 1)])
        else:
            spelt.append([str(Area.at(sheet, (1, 1), (len(rows), len(rows[0]))))] * len(calls))
    engine.add_sheet("out")
    formulas = [[f"=RESULT({n},{name}({','.join(call)}))"] for n, call in enumerate(zip(*spelt, strict=True))]
    engine.set_formulas_batch("out", 1, 1, formulas)
    engine.evaluate_all()
    return [results[n] if n in results else engine.get_value("out", n + 1, 1) for n in range(len(calls))]
