"""The forecast for a catalogue. Orders, the replay and SALES_FORECAST all get theirs here."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy import nan, ndarray

from core.columns import full
from core.decisions.forecast import Forecast, SalesGrid, Traits, forecast
from core.model import DAYS
from xlfuncs.cells import objects
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.likeness import find_likenesses
from xlfuncs.intake.items.overrides import read_overrides
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.notices import Notice
from xlfuncs.planning.labels import item_names
from xlfuncs.problems import Problems
from xlfuncs.results.forecast_notes import ForecastNotes

_UNDATED_DAYS = 350  # of sales with no dates, so much is used: too little for a season, which could not be placed
_FIRST_YEAR, _LAST_YEAR = 1900, 9900


@dataclass(frozen=True)
class ItemChart:
    """One item's past and coming periods, each by its first day."""

    past_days: list[dt.date]
    sold: ndarray  # NaN where the item was out of stock
    days: list[dt.date]
    mean: ndarray
    low: ndarray  # the 10th percentile of that period's sales
    high: ndarray  # the 90th
    period: str  # what one is called
    note: str


@dataclass(frozen=True)
class Forecaster:
    """All that a forecast needs, read once. What else is in the sales helps to learn the seasons."""

    inputs: Inputs
    codes: list[str]  # of the items
    names: list[str]  # in words, where there are any
    sales_row: ndarray  # the place in the sales, or -1: of each item, and then of the rest of the sales
    traits: Traits  # of all of those
    wording: ForecastNotes
    has_overrides: bool  # something is stated that would change a flat rate of sale
    problems: Problems  # the overrides that cannot be understood
    notices: list[Notice]

    @property
    def size(self) -> int:
        return len(self.codes)

    def grid(self, as_of: int | None = None) -> SalesGrid:
        """Return the items' sales: all of them, or those that were known on a day. With no sales it has no periods."""
        return (self._all_sales if as_of is None else self._sales(as_of)).take(slice(self.size))

    def at(self, day: int, as_of: bool = False, days: float = 460) -> Forecast:
        """Forecast the items from a day. With `as_of`, only the periods that were over by then are seen."""
        if not _FIRST_YEAR <= dt.date.fromordinal(day).year <= _LAST_YEAR:
            raise ValueError(f"There can be no forecast from {dt.date.fromordinal(day)}. Check the year of today.")
        return forecast(self._sales(day) if as_of else self._all_sales, day, self.traits, days).take(slice(self.size))

    def notes(self, found: Forecast, rows: Iterable[int]) -> ndarray:
        """Return the reasons for these items' forecasts, in a buyer's words."""
        return objects([self.wording.of(found, int(row)) for row in rows])

    def chart(self, found: Forecast, row: int, periods: int = 26) -> ItemChart:
        """Return an item's history, and its forecast with a range for each coming period."""
        past, one = self.grid().take(slice(row, row + 1)), found.take(slice(row, row + 1))
        ahead = (one.edges - one.edges[0])[None, : periods + 1]
        low, high = one.range(ahead[:, :-1], ahead[:, 1:])
        past_days, days = first_days(past.edges), first_days(one.edges[: periods + 1])
        sold, mean = past.units[0].astype(float), one.mean[0, :periods].astype(float)
        return ItemChart(past_days, sold, days, mean, low[0], high[0], self.wording.period, self.wording.of(found, row))

    @cached_property
    def _all_sales(self) -> SalesGrid:
        return self._sales(None)

    def _sales(self, as_of: int | None) -> SalesGrid:
        today, rows = self.inputs.settings.today.toordinal(), self.sales_row
        if (sold := self.inputs.sold) is None or not sold.names:
            return SalesGrid(np.zeros((len(rows), 0), np.float32), np.array([as_of or today]))
        dated = sold.grid(as_of)
        grid = (SalesGrid(*dated) if dated else _ending_today(sold, today)).take(rows)
        grid.units[rows < 0] = 0
        return grid


def first_days(edges: ndarray) -> list[dt.date]:
    return list(map(dt.date.fromordinal, edges[:-1].tolist()))


def _ending_today(sold: SalesHistory, today: int) -> SalesGrid:
    """Lay out sales that have no dates as if they had ended yesterday, or with last month."""
    if sold.per_year <= 12:
        day, months = dt.date.fromordinal(today), round(12 / sold.per_year)
        counts = 12 * day.year + day.month - 1 - months * np.arange(max(11 // months, 1), -1, -1)
        edges = np.array([dt.date(count // 12, count % 12 + 1, 1).toordinal() for count in counts.tolist()])
        length = months / 12
    else:
        step = 7 * max(round(52 / sold.per_year), 1)
        edges = today - step * np.arange(_UNDATED_DAYS // step, -1, -1)
        length = 1 / sold.per_year if sold.per_year < 60 else step / DAYS
    history, size = sold.history, len(edges) - 1
    period = size - 1 - ((history.age + history.years / 2) // length).astype(np.intp)
    recent, (units, years) = history.take(period >= 0), np.zeros((2, history.size, size), np.float32)
    np.add.at(units, (recent.item, period[period >= 0]), recent.units)
    np.add.at(years, (recent.item, period[period >= 0]), recent.years)
    return SalesGrid(units, edges, years / length)


def forecaster_of(catalogue: Catalogue) -> Forecaster:
    """Prepare the forecast of a catalogue's rows. A demand that was not taken from the sales counts as stated."""
    table, size = catalogue.table, catalogue.size
    described = table.descriptions()
    demand = np.where(full(catalogue.from_sales, size), nan, full(catalogue.get("demand"), size))
    names = [described[row] for row in catalogue.source.tolist()]
    codes = item_names(catalogue).tolist()
    return _prepared(catalogue.inputs, codes, names, full(catalogue.sales_row, size), demand, catalogue.source)


def forecaster_of_sales(inputs: Inputs, sold: SalesHistory) -> Forecaster:
    """Prepare the forecast of every item in the sales, where there is no table of items."""
    rows = np.arange(len(sold.names))
    return _prepared(inputs, list(sold.names), [""] * len(rows), rows, np.full(len(rows), nan), rows)


def _prepared(
    inputs: Inputs, codes: list[str], names: list[str], sales_row: ndarray, demand: ndarray, source: ndarray
) -> Forecaster:
    sold, size = inputs.sold, len(codes)
    overrides = read_overrides(inputs.tables.get("items"), inputs.settings, source)
    rest = np.setdiff1d(np.arange(len(sold.names) if sold else 0), sales_row)
    rows, all_codes, all_names = np.concatenate((sales_row, rest)).astype(np.intp), codes, names
    if sold:
        all_codes, all_names = codes + [sold.names[row] for row in rest.tolist()], names + [""] * len(rest)
        if not all(all_names):
            in_sales = [*sold.descriptions, ""]
            all_names = [name or in_sales[row] for name, row in zip(all_names, rows.tolist(), strict=True)]
    worded = [name or code for name, code in zip(all_names, all_codes, strict=True)]
    like, problems = find_likenesses(overrides, all_codes, worded, sold.key if sold else str)
    problems.note_all(overrides.problems)

    unstated = np.full(len(rest), nan)
    traits = Traits.of(
        worded,
        categories=overrides.categories,
        seasons=overrides.seasons,
        like=like,
        sell_by=np.concatenate((overrides.sell_by, unstated)),
        uplifts=overrides.uplifts,
        left_out=overrides.left_out,
        demand=np.concatenate((demand, unstated)),
    )
    dated = sold is None or sold.periods is not None
    if not dated:
        traits = replace(traits, named={}, left_out=())
    per_year = min(sold.per_year, 52) if sold else 52
    period = sold.period if sold and sold.per_year < 60 else "week"
    wording = ForecastNotes(traits, overrides.sells_like, period, per_year, dated)
    names = all_names[:size]
    return Forecaster(inputs, codes, names, rows, traits, wording, overrides.any, problems, overrides.notices)
