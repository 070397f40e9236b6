"""Find each item's yearly demand, and its demand curve, from sales."""

import numpy as np

from xlfuncs.cells import Cell, Cells, as_rows, filled, trimmed
from xlfuncs.intake.inputs import Inputs, read_inputs
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.planning.demand import fitted_curves
from xlfuncs.results.fit_columns import DEMAND, fit_results
from xlfuncs.results.table import Results


def fit_demand(inputs: Inputs) -> Results:
    if (sold := inputs.sold) is None:
        raise ValueError("The sales have no rows. Add one for each item and period.")
    periods = f"{sold.period}s" if sold.last_day else f"periods, at {sold.per_year:g} a year"
    results = fit_results(sold.names, fitted_curves(sold), sold.demand, periods, sold.from_lines, sold.has_prices)
    for item, remark in sold.left_out.items():
        results["note"][item] += f"; {remark}"
    results.inputs, results.notices = inputs, list(inputs.notices)
    return results


def fit_ranges(prices: Cells, quantities: Cells, items: Cells, form: Cells, periods_per_year: Cells) -> Results:
    """Fit curves to sales that are given as separate ranges, with or without a header."""
    given = {"price": _vector("prices", prices), "quantity": _vector("quantities", quantities)}
    if filled(items):
        names = _vector("items", items)
        given["item"] = names * len(given["price"]) if len(names) == 1 else names
    if len(sizes := {len(cells) for cells in given.values()}) > 1:
        raise ValueError(f"prices, quantities and items must be of one length, not {' and '.join(map(str, sizes))}.")
    rows = trimmed(list(zip(*given.values(), strict=True)))
    headed = bool(rows) and all(isinstance(cell, str) and cell.strip()[:1].isalpha() for cell in rows[0][:2])
    columns: list = list(zip(*rows[headed:], strict=True)) or [()] * len(given)
    settings = Settings(options={"form": form, "periods_per_year": periods_per_year})
    table = Table("sales", "sales", list(given), columns, np.arange(len(columns[0])) + 1 + headed, settings=settings)
    results = fit_demand(read_inputs(settings, sales=table))
    results.shown = [name for name in results.shown if name not in DEMAND]
    return results


def _vector(name: str, cells: Cells) -> list[Cell]:
    rows = as_rows(cells)
    if len(rows) == 1:
        return list(rows[0])
    if any(len(row) != 1 for row in rows):
        raise ValueError(f"{name} must be one column or one row.")
    return [row[0] for row in rows]
