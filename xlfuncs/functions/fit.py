"""Yearly demand, and demand curves, from sales."""

import numpy as np
from numpy import nan

from core.decisions.fit import CLEAR, FEWEST, LEAST_MOVE, Verdict
from core.model.demand import CURVES
from xlfuncs.cells import Cell, Cells, as_rows, filled, objects, trimmed
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import Inputs, read_inputs
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.results.notes import Notes
from xlfuncs.results.table import Results

_DEMAND = ("demand", "demand_sd", "price")  # given whether or not there is a curve
_NO_CURVE = {
    Verdict.UNCLEAR: (
        "no clear response",
        "sales show no usable response to price; use today's demand and price, with no curve",
    ),
    Verdict.RISES: (
        "rises with price",
        "sales rise with price, so something else drives them; look for promotions or seasons",
    ),
    Verdict.ONE_PRICE: (
        "price never moved",
        "the price never moved, so the history cannot show how demand responds to it",
    ),
    Verdict.NO_SALES: ("no sales", "nothing was sold in any period"),
    Verdict.TOO_FEW: ("too few points", f"a curve needs at least {FEWEST} periods with a price and a quantity"),
}


@worksheet_function(sales="The sales, with a header row: dated lines, a row for each period, or periods across.")
def SALES_FIT(sales: Cells, output: Cells = None, settings: Cells = None) -> Cells:
    """Each item's yearly demand, its spread and its usual price, with a demand curve where the price truly moved.

    The columns are those of DEMAND_FIT, and then demand, demand_sd and price.
    """
    return fit(read_inputs(settings, sales=sales)).spill(output)


@worksheet_function(
    prices="The price in each period, as a column.",
    quantities="The units sold in each period.",
    items="The item of each row, to fit several at once.",
)
def DEMAND_FIT(
    prices: Cells, quantities: Cells, items: Cells = None, form: Cells = None, periods_per_year: Cells = None,
    output: Cells = None,
) -> Cells:  # fmt: skip
    """A demand curve in units a year for each item, from its sales history, ready to plan with.

    Columns: item, status, demand_form, demand_scale, price_response, elasticity (at the mean price), elasticity_se,
    r_squared, holdout_error (units a period), periods, min_price, max_price and note.
    """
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
    results = fit(read_inputs(settings, sales=table))
    results.shown = [name for name in results.shown if name not in _DEMAND]
    return results.spill(output)


def _vector(name: str, cells: Cells) -> list[Cell]:
    rows = as_rows(cells)
    if len(rows) == 1:
        return list(rows[0])
    if any(len(row) != 1 for row in rows):
        raise ValueError(f"{name} must be one column or one row.")
    return [row[0] for row in rows]


def _worded(sold: SalesHistory) -> tuple[Notes, Notes]:
    """Each item's status and note."""
    curves, size = sold.curves, len(sold.names)
    status, notes = Notes(size, "ok"), Notes(size, "")
    fitted = f"{sold.period}s" if sold.last_day else f"periods, at {sold.per_year:g} a year"
    notes.set(True, lambda n: f"fitted to {n:,.0f} {fitted}", curves.periods)
    quiet = "with no sales count as zero, so remove any that were out of stock"
    notes.add(curves.zeros > 0, lambda n: f"; {n:,.0f} {quiet}", curves.zeros)
    doubtful = abs(curves.elasticity) < CLEAR * curves.elasticity_se
    notes.add(doubtful, "; the response is within two standard errors of none")
    notes.add(curves.highest < LEAST_MOVE * curves.lowest, "; the price moved by under 2%, which is little to go on")
    for verdict, (word, why) in _NO_CURVE.items():
        status.set(curves.verdict == verdict, word)
        notes.set(curves.verdict == verdict, why)
    if sold.from_lines:
        notes.set(curves.verdict == Verdict.TOO_FEW, "too few weeks had a usual price to show how demand responds")
    if not sold.has_prices:
        status.set(True, "no prices")
        notes.set(True, "the sales have no prices, so they give demand and no curve")
    for remarks in (sold.warnings(), sold.left_out):
        for item, remark in remarks.items():
            notes.texts[item] += f"; {remark}"
    return status, notes


def fit(inputs: Inputs) -> Results:
    if (sold := inputs.sold) is None:
        raise ValueError("The sales have no rows. Add one for each item and period.")
    curves, (status, notes) = sold.curves, _worded(sold)
    columns = {
        "item": objects(sold.names),
        "status": status.texts,
        "demand_form": objects([curve.name for curve in CURVES])[curves.form],
        "demand_scale": curves.scale,
        "price_response": curves.response,
        "elasticity": curves.elasticity,
        "elasticity_se": curves.elasticity_se,
        "r_squared": curves.r_squared,
        "holdout_error": np.where(np.isfinite(curves.holdout_error), curves.holdout_error, nan),
        "periods": curves.periods,
        "min_price": curves.lowest,
        "max_price": curves.highest,
        "note": notes.texts,
        "demand": sold.demand.rate,
        "demand_sd": sold.demand.sd,
        "price": sold.demand.price,
    }
    results = Results(dict(columns), list(columns), status.texts != "ok", labels={"item", "periods", *_DEMAND})
    return results.about(inputs)
