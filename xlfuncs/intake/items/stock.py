"""What today's orders read beyond a plan's inputs: the stock, and demand as it is now."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from core.decisions.stock.recent import Season, recent_demand, season
from core.decisions.stock.safety import WEEK, Risk
from core.model import HORIZON
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.from_sales import NO_SALES
from xlfuncs.intake.items.service import check_units, read_risk, with_sales
from xlfuncs.intake.terms.purchasing import Purchasing
from xlfuncs.intake.values.column import Values

NEEDED = ("on_hand", "lead_time")  # columns that are never assumed
NEW = "new, with no sales at all; type its demand"
_CURVE = ("demand_form", "demand_scale", "price_response", "elasticity", "min_price", "max_price")
_STALE = 28  # days
_YOUNG = 7.5 * WEEK
_LEAST_PACK = 1e-6  # with less, the count of packs may not fit a whole number
_MOST_SPOILAGE = 5.0  # α·t + β·t²/2 over a lead time, which leaves under 1% of the stock


@dataclass
class Stocktake:
    catalogue: Catalogue
    on_hand: ndarray
    on_order: ndarray
    shelf_life: ndarray
    stated_risk: Risk
    stopped: ndarray
    recent: tuple[ndarray, ndarray] | None  # the rate and deviation of each item in the sales
    remarks: dict[int, str]  # on an item's sales

    @property
    def sold_out(self) -> ndarray:
        return self.stopped & (self.on_hand <= 0)

    @property
    def short_history(self) -> ndarray:
        """The years for which an item has sold, where its demand is from sales that have only just begun; or NaN."""
        catalogue = self.catalogue
        if catalogue.sold is None:
            return np.full(catalogue.size, nan)
        demand = catalogue.sold.demand.take(full(catalogue.sales_row, catalogue.size))
        return np.where(catalogue.from_sales & demand.late & (demand.years < _YOUNG), demand.years, nan)

    def risk(self, rate: ndarray) -> Risk:
        return with_sales(self.stated_risk, self.catalogue, rate, *self.recent) if self.recent else self.stated_risk

    def season(self, ahead: ndarray, bad: ndarray) -> Season:
        """Of the items whose demand is from their sales, where each order covers this much time from now."""
        catalogue, size = self.catalogue, self.catalogue.size
        if catalogue.sold is None or self.recent is None:
            return Season(np.full(size, nan), np.full(size, nan))
        row, judged = full(catalogue.sales_row, size), catalogue.from_sales & ~self.stopped & ~bad
        covered = np.zeros(catalogue.sold.history.size)
        covered[row[judged]] = ahead[judged]
        found = season(catalogue.sold.history, self.recent[0], covered).take(row)
        return Season(np.where(judged, found.latest, nan), np.where(judged, found.year_ago, nan))


def take_stock(purchasing: Purchasing) -> Stocktake:
    """Also sets the catalogue's demand and bounds to those that today's orders go by."""
    catalogue = purchasing.catalogue
    problems, size = catalogue.problems, catalogue.size
    recent, stopped, remarks = None, np.zeros(size, bool), dict[int, str]()
    if catalogue.sold:
        recent = recent_demand(catalogue.sold.history)
        stopped, remarks = _go_by_recent_sales(catalogue, recent[0])
    on_hand, on_order = catalogue.read_on_demand("on_hand"), np.nan_to_num(catalogue.read_on_demand("on_order"))
    problems.check(isnan(on_hand), "on_hand is blank; type the units in stock, or 0")
    for row, message in purchasing.lead_problems.items():
        problems.note(row, message)
    problems.check(isnan(purchasing.lead_time), "it has no lead_time, nor has its supplier; type one, such as 10 days")
    _check_sizes(catalogue, purchasing.lead_time, on_hand=on_hand, on_order=on_order)
    shelf_life = full(np.where(isnan(catalogue.get("max_cycle")), inf, catalogue.get("max_cycle")), size)
    catalogue.values.pop("demand_trend", None)  # it starts afresh with each order, so it says nothing of today
    catalogue.fill("case_pack", 1.0)
    _allow_slow_sellers(catalogue)
    return Stocktake(catalogue, on_hand, on_order, shelf_life, read_risk(catalogue, problems), stopped, recent, remarks)


def _go_by_recent_sales(catalogue: Catalogue, rate: ndarray) -> tuple[ndarray, dict[int, str]]:
    """Returns the items that have stopped selling, and what else to say of each one's sales."""
    sold, problems, size = catalogue.sold, catalogue.problems, catalogue.size
    assert sold is not None
    row, unstated = full(catalogue.sales_row, size), full(catalogue.from_sales, size)
    problems.update({place: NEW for place, message in problems.items() if message == NO_SALES})
    problems.check(unstated & (sold.demand.rate[row] == 0), NEW)
    stopped = unstated & (sold.demand.stopped | (rate == 0))[row]
    for name in filter(catalogue.values.__contains__, _CURVE):
        catalogue.values[name] = Values(np.where(unstated, nan, catalogue.get(name)))
    catalogue.values["demand"] = Values(np.where(unstated, np.where(stopped, 0.0, rate[row]), catalogue.get("demand")))
    today = catalogue.inputs.settings.today
    if sold.last_day and (today - sold.last_day).days > _STALE:
        name = catalogue.inputs.tables["sales"].name
        catalogue.inputs.remarks.append(f"{name} ends on {sold.last_day}, and orders go by the weeks up to then")
    left_out = np.flatnonzero(unstated & np.isin(row, list(sold.left_out))).tolist()
    return stopped, {place: f"its sales have {sold.left_out[row[place]]}" for place in left_out}


def _check_sizes(catalogue: Catalogue, lead_time: ndarray, **stock: ndarray) -> None:
    check = catalogue.problems.check
    check(lead_time > HORIZON, f"lead_time is over {HORIZON:g} years; check its unit")
    alpha, beta = (np.nan_to_num(catalogue.get(name)) for name in ("decay_rate", "decay_growth"))
    spoils = alpha + beta * np.minimum(lead_time, HORIZON) / 2 > _MOST_SPOILAGE / np.maximum(lead_time, 1e-9)
    check(spoils, "nearly all its stock would spoil within the lead time; check decay_rate and lead_time")
    pack = catalogue.get("case_pack")
    check((pack > 0) & (pack < _LEAST_PACK), f"case_pack is under {_LEAST_PACK:f} units; check it")
    for name, units in ({name: catalogue.get(name) for name in ("demand", "min_order", "case_pack")} | stock).items():
        check_units(catalogue.problems, name, np.asarray(units))


def _allow_slow_sellers(catalogue: Catalogue) -> None:
    """The planning horizon is no shelf life: an item may be ordered even if one pack outlasts it."""
    get = catalogue.get
    with np.errstate(all="ignore"):
        cycles = 2 * (np.nan_to_num(get("min_order")) + get("case_pack")) / get("demand")
    catalogue.fill("max_cycle", cycles, (cycles > HORIZON) & (cycles < inf))
