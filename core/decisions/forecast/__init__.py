"""The forecast of sales: seasons learnt across items, a level for each item, and the uncertainty of both."""

from core.decisions.forecast.feasts import ALL_YEAR, FEASTS, Feast, Months, Season
from core.decisions.forecast.grid import SalesGrid
from core.decisions.forecast.method import forecast
from core.decisions.forecast.result import Forecast, ForecastReasons, SeasonSource
from core.decisions.forecast.traits import Likeness, Spell, Traits

__all__ = [
    "ALL_YEAR",
    "FEASTS",
    "Feast",
    "Forecast",
    "Likeness",
    "Months",
    "ForecastReasons",
    "SalesGrid",
    "Season",
    "SeasonSource",
    "Spell",
    "Traits",
    "forecast",
]
