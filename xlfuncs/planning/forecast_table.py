"""The forecast as a table: a row for each item, and a column for each coming period."""

from dataclasses import dataclass

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full
from core.decisions.forecast import Forecast
from xlfuncs.cells import objects, quoted
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.reader import read_items
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.planning.forecast import Forecaster, first_days, forecaster_of, forecaster_of_sales
from xlfuncs.problems import Problems
from xlfuncs.results.forecast_notes import NO_SALES
from xlfuncs.results.table import DESCRIPTION, Results

PERIODS = 13
_MOST_DAYS = 3 * 366
_STALE_DAYS = 28
_DIGITS = 6  # that the forecast's arithmetic keeps

OLD_SALES = NoticeKind("old_sales", "{table} ends on {day}. The time since then is taken as unknown, not as empty.")
UNDATED = NoticeKind("undated_sales", "{table} has no dates, so it is taken to run up to today, and shows no season.")


@dataclass(frozen=True)
class SalesForecast:
    forecaster: Forecaster
    forecast: Forecast
    periods: list[str]  # the result's columns for them, each named by its first day
    results: Results
    price: ndarray  # each item's, where it is known


def _rounded(values: ndarray) -> ndarray:
    values = np.where(values < 10.0**-_DIGITS, 0, values).astype(float)
    scale = 10 ** (_DIGITS - 1 - np.floor(np.log10(np.where(values > 0, values, 1))))
    return np.round(values * scale) / scale


def _periods(inputs: Inputs, step: float) -> int:
    periods, most = inputs.settings.option("periods") or PERIODS, max(int(_MOST_DAYS / step), PERIODS)
    if periods % 1 or periods > most:
        raise ValueError(f"periods is {quoted(periods)}. Write a whole number from 1 to {most}.")
    return int(periods)


def _prepared(inputs: Inputs, sold: SalesHistory) -> tuple[Forecaster, Problems, ndarray]:
    """Return the forecaster, what is wrong with each row's item or demand, and the prices in the items table."""
    if (table := inputs.tables.get("items")) is None:
        return forecaster_of_sales(inputs, sold), Problems(len(sold.names)), np.full(len(sold.names), nan)
    catalogue, problems = read_items(inputs), Problems(table.size)
    table.read_on_demand("demand", problems)
    problems.update(table.faults)
    if (default := inputs.settings.value("demand")) is not None:
        catalogue = catalogue.filled("demand", default, np.asarray(catalogue.sales_row) < 0)
    return forecaster_of(catalogue), problems, full(catalogue.get("price"), catalogue.size)


def _notices(inputs: Inputs, sold: SalesHistory) -> list[Notice]:
    if sold.last_day is None:
        return [UNDATED(inputs.tables["sales"])]
    is_stale = (inputs.settings.today - sold.last_day).days > max(_STALE_DAYS, 366 / sold.per_year)
    return [OLD_SALES(inputs.tables["sales"], day=sold.last_day)] if is_stale else []


def sales_forecast(inputs: Inputs) -> SalesForecast:
    """Forecast the rows of the items table, or else every item in the sales."""
    if (sold := inputs.sold) is None:
        raise ValueError("There are no sales to forecast from. Give a table with a row for each sale or period.")
    forecaster, problems, price = _prepared(inputs, sold)
    size, step, row = forecaster.size, forecaster.grid().step, forecaster.sales_row[: forecaster.size]
    count = _periods(inputs, step)
    found = forecaster.at(inputs.settings.today.toordinal(), days=max(460, (count + 1) * step))
    periods = [day.isoformat() for day in first_days(found.edges[: count + 1])]
    mean = _rounded(found.mean[:, :count])
    total = mean.sum(axis=1).round(2 * _DIGITS - 3)
    low, high = found.range(0, found.edges[count] - found.edges[0])

    status, note = objects(["ok"] * size), forecaster.notes(found, range(size))
    unstated = isnan(forecaster.traits.demand[:size])
    unknown = (row < 0) & unstated & ~found.reasons.borrowed
    status[unknown], note[unknown] = "no sales", NO_SALES
    for item in np.flatnonzero(np.isin(row, list(sold.left_out)) & unstated).tolist():
        if not found.reasons.sales[item]:
            problems.note(item, f"its sales have {sold.left_out[row[item]]}")
        note[item] += f"; its sales have {sold.left_out[row[item]]}"
    problems.note_all(forecaster.problems)
    for item, message in problems.items():
        status[item], note[item] = "invalid", message

    columns = {"item": objects([code or None for code in forecaster.codes]), "status": status, "total": total}
    columns |= {"low": np.minimum(_rounded(low), total), "high": np.maximum(_rounded(high), total), "note": note}
    columns |= dict(zip(periods, np.ascontiguousarray(mean.T), strict=True))
    results = Results(dict(columns), list(columns), status != "ok", labels={"item", DESCRIPTION}, inputs=inputs)
    results.add(DESCRIPTION, objects([name or None for name in forecaster.names]))
    results.notices = [*_notices(inputs, sold), *inputs.notices, *forecaster.notices]
    if "items" in inputs.tables and inputs.tables["items"].blank.any():
        results.blank = inputs.tables["items"].blank
    price = np.where(isnan(price) & (row >= 0), sold.demand.price[row], price)
    return SalesForecast(forecaster, found, periods, results, price)
