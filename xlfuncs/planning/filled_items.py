"""Fill the blanks of the items table from sales, for the functions that take no sales."""

import numpy as np
from numpy import ndarray

from core.columns import full
from core.model.demand import CURVES, ISOELASTIC
from xlfuncs.cells import Cell, Cells, filled, is_blank, key_of, quoted, text_of
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_items
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.labels import item_names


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
