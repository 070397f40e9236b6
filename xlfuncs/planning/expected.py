"""What each item is expected to sell from some day on: by the forecast, at its recent rate, or as its row states."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from core.decisions.forecast import SeasonSource
from core.decisions.stock.recent import recent_demand, recent_demand_in
from core.decisions.stock.seasons import planning_rate
from core.decisions.stock.usage import Outlook
from core.model import DAYS
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.planning.forecast import Forecaster


@dataclass(frozen=True)
class Demand:
    """Rates are in units a year. An item's own stated demand and deviation win over its sales."""

    recent: ndarray  # the rate of its last 26 weeks; NaN if it has no sales
    deviation: ndarray  # of a year's sales at that rate
    rate: ndarray  # at which its orders are planned; NaN leaves it the demand that it states
    stopped: ndarray  # it has stopped selling, and is not to be ordered
    outlook: Outlook | None = None


def flat_demand(catalogue: Catalogue) -> Demand:
    """Take the demand of each item that states none to be its rate of sale over the last 26 weeks."""
    size, row = catalogue.size, full(catalogue.sales_row, catalogue.size)
    if (sold := catalogue.inputs.sold) is None:
        return no_demand(size)
    rate, deviation = recent_demand(sold.history)
    return _flat(catalogue, np.where(row >= 0, rate[row], nan), deviation[row], sold.demand.stopped[row])


def flat_demand_on(catalogue: Catalogue, forecaster: Forecaster, day: int) -> Demand:
    """Do the same from the sales that were known on an earlier day."""
    return _flat(catalogue, *recent_demand_in(forecaster.grid(day)))


def no_demand(size: int) -> Demand:
    unknown = np.full(size, nan)
    return Demand(unknown, unknown, unknown, np.zeros(size, bool))


def _flat(catalogue: Catalogue, rate: ndarray, deviation: ndarray, silent: ndarray) -> Demand:
    stopped = catalogue.from_sales & (silent | (rate == 0))
    return Demand(rate, deviation, np.where(catalogue.from_sales, np.where(stopped, 0.0, rate), nan), stopped)


def with_forecast(
    flat: Demand, catalogue: Catalogue, forecaster: Forecaster, lead_time: ndarray, day: int, as_of: bool = False
) -> Demand:
    """Put the forecast in place of the flat rate, for the items with dated sales and those that state a season.

    With `as_of`, the forecast sees only what was known on that day.
    """
    traits, forecast, sold = forecaster.traits, forecaster.at(day, as_of), catalogue.inputs.sold
    reasons, last_day, stated = forecast.reasons, traits.sell_by[: catalogue.size], traits.demand[: catalogue.size]
    shaped = np.isin(reasons.source, (SeasonSource.STATED, SeasonSource.LIKE)) | ~isnan(last_day) | reasons.borrowed
    shaped[[spell.item for spell in traits.uplifts]] = True
    by_sales = catalogue.from_sales & (shaped | bool(sold and sold.periods))
    sell_by = np.where(isnan(last_day), inf, (last_day + 1 - day) / DAYS)
    silent = reasons.stopped | (~forecast.mean.any(axis=1) & (sell_by == inf))
    stopped = np.where(by_sales, silent, flat.stopped)
    outlook = Outlook(forecast, (by_sales & ~stopped) | (~isnan(stated) & shaped), sell_by)
    rate = np.where(
        outlook.follows, planning_rate(outlook, np.nan_to_num(lead_time)), np.where(stopped, 0.0, flat.rate)
    )
    return Demand(flat.recent, flat.deviation, rate, stopped, outlook)
