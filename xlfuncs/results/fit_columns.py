"""What sales show of each item, as columns and notes."""

import numpy as np
from numpy import nan

from core.decisions.fit import CLEAR, FEWEST, LEAST_MOVE, Curves, Verdict
from core.decisions.history import SalesRate
from core.model.demand import CURVES
from xlfuncs.cells import objects
from xlfuncs.results.notes import Notes, in_weeks
from xlfuncs.results.table import Results

DEMAND = ("demand", "demand_sd", "price")  # given whether or not there is a curve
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


def sales_warnings(demand: SalesRate) -> dict[int, str]:
    """Word a warning for each item whose demand should not be taken on trust."""
    found = {}
    for item in np.flatnonzero(demand.late & (demand.years < 0.95)).tolist():
        found[item] = f"it has sold for only {in_weeks(demand.years[item])}, which is short and may be one season"
    for item in np.flatnonzero(demand.few).tolist():
        found[item] = "one or two sales do not make a rate, so they are spread over the whole history"
    for item in np.flatnonzero(demand.stopped).tolist():
        found[item] = f"it has stopped selling: nothing in the last {in_weeks(demand.silence[item])}"
    return found


def fit_results(
    names: list[str], curves: Curves, demand: SalesRate, periods: str, from_lines: bool, has_prices: bool
) -> Results:
    """`periods` is what the periods are called, and `from_lines` says that the sales were invoice lines."""
    status, notes = Notes(len(names), "ok"), Notes(len(names), "")
    notes.set(True, lambda n: f"fitted to {n:,.0f} {periods}", curves.periods)
    quiet = "with no sales count as zero, so remove any that were out of stock"
    notes.add(curves.zeros > 0, lambda n: f"; {n:,.0f} {quiet}", curves.zeros)
    doubtful = abs(curves.elasticity) < CLEAR * curves.elasticity_se
    notes.add(doubtful, "; the response is within two standard errors of none")
    notes.add(curves.highest < LEAST_MOVE * curves.lowest, "; the price moved by under 2%, which is little to go on")
    for verdict, (word, why) in _NO_CURVE.items():
        status.set(curves.verdict == verdict, word)
        notes.set(curves.verdict == verdict, why)
    if from_lines:
        notes.set(curves.verdict == Verdict.TOO_FEW, "too few weeks had a usual price to show how demand responds")
    if not has_prices:
        status.set(True, "no prices")
        notes.set(True, "the sales have no prices, so they give demand and no curve")
    for item, warning in sales_warnings(demand).items():
        notes.texts[item] += f"; {warning}"
    columns = {
        "item": objects(names),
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
        "demand": demand.rate,
        "demand_sd": demand.sd,
        "price": demand.price,
    }
    return Results(dict(columns), list(columns), status.texts != "ok", labels={"item", "periods", *DEMAND})
