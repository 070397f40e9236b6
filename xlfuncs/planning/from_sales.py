"""Answer questions about sales: each item's demand and curve, and the items table with its blanks filled in."""

import numpy as np
from numpy import ndarray

from core.columns import full
from core.model.demand import CURVES, ISOELASTIC
from xlfuncs.cells import Cell, Cells, as_rows, filled, is_blank, key_of, quoted, text_of, trimmed
from xlfuncs.intake.inputs import Inputs, read_inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_items
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.planning.demand import fitted_curves, with_demand
from xlfuncs.planning.labels import item_names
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


def filled_items(inputs: Inputs, item: Cells) -> list[list[Cell]]:
    """Return the table under its header, or only the row of `item` if that is given."""
    catalogue = with_demand(read_items(inputs))
    table = catalogue.table
    headers, columns = list(table.full_headers), [list(cells) for cells in table.columns]
    from_sales = full(catalogue.from_sales, table.size)
    for name, values in _as_typed(catalogue).items():
        rows = np.flatnonzero(from_sales & ~np.isnan(values)).tolist()
        if rows and name not in table.known:
            headers.append(name)
            columns.append([None] * table.size)
        cells = columns[table.known[name][0] if name in table.known else -1]
        for row in rows:
            if is_blank(cells[row]) or name == "demand_form":
                cells[row] = CURVES[int(values[row])].name if name == "demand_form" else float(values[row])
    return [headers, *([cells[row] for cells in columns] for row in _rows_asked_for(catalogue, item))]


def _rows_asked_for(catalogue: Catalogue, item: Cells) -> list[int]:
    rows = np.flatnonzero(~catalogue.table.blank).tolist()
    for code in filled(item)[:1]:
        names = item_names(catalogue)
        if not (rows := [row for row in rows if key_of(names[row]) == key_of(text_of(code))][:1]):
            raise ValueError(f"{catalogue.table.name} has no item {quoted(code)}. Check its code.")
    return rows


def _as_typed(catalogue: Catalogue) -> dict[str, ndarray]:
    """Return what sales can give, as the table's own columns would state it: with tax, in their units and currency."""
    table, get, tax = catalogue.table, catalogue.get, catalogue.tax_factor
    is_power = get("demand_form") == ISOELASTIC
    values = {name: get(name) * tax for name in ("price", "min_price", "max_price")} | {
        "demand": get("demand"),
        "demand_form": get("demand_form"),
        "demand_scale": get("demand_scale") * np.where(is_power, tax ** get("price_response"), 1.0),
        "price_response": get("price_response") / np.where(is_power, 1.0, tax),
    }
    for name in values.keys() & table.known.keys():
        currencies = table.currencies(name)
        values[name] = (
            values[name] / table.heading(name).scale / (currencies.rates(table.settings.rates) if currencies else 1)
        )
    return {name: full(column, table.size) for name, column in values.items()}
