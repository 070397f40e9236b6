"""Demand curves from sales history, for all items at once.

The linear form is fitted by least squares. The isoelastic and exponential forms are fitted by
Poisson quasi-likelihood, which models the mean of sales itself. A regression of log sales
models the mean of the logarithm, which understates sales, and it cannot use a zero.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy import nan, ndarray

from core.columns import Columns, spans
from core.decisions.history import History, SalesRate
from core.model.demand import EXPONENTIAL, ISOELASTIC, LINEAR

FORMS = (LINEAR, ISOELASTIC, EXPONENTIAL)
FOLDS = 5
FEWEST = 5  # periods
LEAST_MOVE = 1.02  # from the lowest price to the highest
WILD = 15.0  # an elasticity that only something other than price can explain
CLEAR = 2.0  # standard errors


@dataclass
class Sales(Columns):
    """One row per period, grouped by item and in time order within each."""

    item: ndarray
    price: ndarray
    quantity: ndarray
    size: int  # items

    def total(self, values: ndarray | None = None) -> ndarray:
        return np.bincount(self.item, values, self.size)

    def mean(self, values: ndarray) -> ndarray:
        return self.total(values) / self.total()


@dataclass
class Fit(Columns):
    """One row per item, in units a period. Elasticity is at the mean price, and negative if demand falls."""

    form: ndarray
    scale: ndarray
    response: ndarray
    elasticity: ndarray
    elasticity_se: ndarray
    r_squared: ndarray
    holdout_error: ndarray  # root mean square


@dataclass
class _Line:
    """level + slope·x, or level·e^(slope·x), where x is the price or its logarithm less `centre`."""

    form: int
    centre: ndarray
    level: ndarray
    slope: ndarray

    def x(self, sales: Sales) -> ndarray:
        return _regressor(self.form, sales) - self.centre[sales.item]

    def expected(self, sales: Sales) -> ndarray:
        level, rise = self.level[sales.item], self.slope[sales.item] * self.x(sales)
        return level + rise if self.form == LINEAR else level * np.exp(rise)


def _regressor(form: int, sales: Sales) -> ndarray:
    return np.log(sales.price) if form == ISOELASTIC else sales.price


def _estimate(form: int, sales: Sales) -> _Line:
    item, y = sales.item, sales.quantity
    centre = sales.mean(_regressor(form, sales))
    x = _regressor(form, sales) - centre[item]
    spread = np.sqrt(sales.mean(x * x))
    varies = spread > 1e-12 * np.maximum(abs(centre), form == ISOELASTIC)
    if form == LINEAR:
        return _Line(form, centre, sales.mean(y), np.where(varies, sales.mean(x * y) / spread**2, 0.0))
    # With the level profiled out, the slope makes the fitted mean of x equal to that weighted by sales.
    aim, slope, reach = sales.total(x * y) / sales.total(y), np.zeros(sales.size), 1 / spread
    previous = slope
    for _ in range(100):
        weight = np.exp(slope[item] * x)
        mass = sales.total(weight)
        mean = sales.total(weight * x) / mass
        step = (aim - mean) / (sales.total(weight * (x - mean[item]) ** 2) / mass)
        reach = np.where(step * previous < 0, reach / 2, reach)  # an overshoot: take shorter steps
        previous = step = np.where(varies & np.isfinite(step), np.clip(step, -reach, reach), 0.0)
        slope = slope + step
        if not (abs(step) * spread > 1e-12).any():
            break
    at_one_price = sales.total(y * (x - aim[item]) ** 2) <= 1e-18 * sales.total(y) * spread**2
    slope = np.where(varies & (at_one_price | (abs(step) * spread > 1e-6)), nan, slope)  # there is no finite fit
    return _Line(form, centre, sales.total(y) / sales.total(np.exp(slope[item] * x)), slope)


def _holdout_error(form: int, sales: Sales) -> ndarray:
    """Measure the error of predicting each fifth of the history, in time order, from the other four."""
    counts = sales.total().astype(int)
    fold = spans(np.zeros(sales.size, int), counts)[1] * FOLDS // counts[sales.item]
    squares = np.zeros(sales.size)
    for k in range(FOLDS):
        held, rest = sales.take(fold == k), sales.take(fold != k)
        predicted = _estimate(form, rest).expected(held)
        predicted = np.where(np.isfinite(predicted), np.maximum(predicted, 0), rest.mean(rest.quantity)[held.item])
        squares += held.total((held.quantity - predicted) ** 2)
    return np.sqrt(squares / counts)


def _fit_form(form: int, sales: Sales) -> Fit:
    line, item, count, price = _estimate(form, sales), sales.item, sales.total(), sales.mean(sales.price)
    x, expected = line.x(sales), line.expected(sales)
    residual = sales.quantity - expected
    # Each period's influence on the estimate gives White's robust standard error (HC1).
    if form == LINEAR:
        scale, elasticity = line.level - line.slope * price, line.slope * price / line.level
        on_slope, on_level = x / sales.total(x * x)[item], 1 / count[item]
        influence = residual * (price[item] * on_slope - elasticity[item] * on_level) / line.level[item]
    else:
        per_slope = np.ones(sales.size) if form == ISOELASTIC else price
        scale, elasticity = line.level * np.exp(-line.slope * line.centre), line.slope * per_slope
        x = x - (sales.total(expected * x) / sales.total(expected))[item]
        influence = residual * x * (per_slope / sales.total(expected * x * x))[item]
    error = np.sqrt(sales.total(influence**2) * count / (count - 2))
    explained = 1 - sales.total(residual**2) / sales.total((sales.quantity - sales.mean(sales.quantity)[item]) ** 2)
    return Fit(np.full(sales.size, form), scale, -line.slope, elasticity, error, explained, _holdout_error(form, sales))


def fit_demand(sales: Sales, form: int | None = None) -> Fit:
    """Fit the named form, or for each item the falling curve that best predicts held-out periods."""
    with np.errstate(all="ignore"):
        fits = [_fit_form(code, sales) for code in (FORMS if form is None else (form,))]
        errors = [np.where((f.response > 0) & np.isfinite(f.scale), f.holdout_error, np.inf) for f in fits]
    return Fit.joined(fits).take(np.argmin(errors, axis=0) * sales.size + np.arange(sales.size))


class Verdict(IntEnum):
    """Whether a history gives a curve, or why not. Where several reasons apply, the highest is given."""

    OK = 0
    UNCLEAR = 1
    RISES = 2
    ONE_PRICE = 3
    NO_SALES = 4
    TOO_FEW = 5


@dataclass
class Curves(Fit):
    """A fit in units a year, with facts about the history that it was fitted to."""

    verdict: ndarray
    periods: ndarray
    zeros: ndarray  # periods with no sales
    lowest: ndarray  # price
    highest: ndarray


def yearly_curves(history: History, demand: SalesRate, per_year: float, form: int | None, wary: bool) -> Curves:
    """Fit curves to the whole periods that have a price. With `wary`, reject a response that could be chance,
    and one to prices that are all above or all below today's.
    """
    usable = (history.price > 0) & (history.years * per_year > 1 - 1e-6)
    if wary:  # the silence after an item was dropped says nothing of its price
        usable &= ~demand.stopped[history.item] | (history.age >= demand.silence[history.item] - 1e-9)
    sales = Sales(history.item[usable], history.price[usable], history.units[usable], history.size)
    lowest, highest, periods = np.full(sales.size, np.inf), np.zeros(sales.size), sales.total().astype(float)
    np.minimum.at(lowest, sales.item, sales.price)
    np.maximum.at(highest, sales.item, sales.price)
    moved = highest > lowest * (LEAST_MOVE if wary else 1 + 1e-9)
    fit = fit_demand(sales.take(moved[sales.item]), form)
    with np.errstate(all="ignore"):
        fit.scale, fit.response = fit.scale * per_year, fit.response * np.where(fit.form == LINEAR, per_year, 1.0)
        clear = (fit.elasticity < -1e-9) & np.isfinite(fit.scale + fit.response + fit.elasticity_se) & (fit.scale > 0)
    if wary:
        clear &= (-fit.elasticity > CLEAR * fit.elasticity_se) & (-fit.elasticity < WILD)
        clear &= (lowest <= demand.price) & (demand.price <= highest)
    rises = fit.elasticity > (CLEAR * fit.elasticity_se if wary else 1e-9)
    reasons = {
        Verdict.TOO_FEW: periods < FEWEST,
        Verdict.NO_SALES: sales.total(sales.quantity) == 0,
        Verdict.ONE_PRICE: ~moved,
        Verdict.RISES: rises,
        Verdict.UNCLEAR: ~clear,
    }
    verdict = np.select(list(reasons.values()), list(reasons), Verdict.OK)
    zeros = sales.total(sales.quantity == 0)
    return Curves(**vars(fit), verdict=verdict, periods=periods, zeros=zeros, lowest=lowest, highest=highest)
