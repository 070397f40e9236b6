"""What is known of each item apart from its order, gathered for the columns, the notes and the review."""

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full
from core.decisions.stock.recent import Season, season
from core.decisions.stock.safety import WEEK
from xlfuncs.cells import objects
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.planning.expected import Demand
from xlfuncs.planning.labels import item_names
from xlfuncs.planning.ordering import (
    Shop,
)
from xlfuncs.planning.rounds import JointSolution
from xlfuncs.results.order_columns import OrderFacts

_SHORT_HISTORY = 7.5 * WEEK


def facts_of(shop: Shop, demand: Demand, solved: JointSolution, seasonal: Season) -> OrderFacts:
    catalogue, position, table, size = shop.catalogue, shop.position, shop.catalogue.table, shop.catalogue.size
    forecast, years = demand.outlook and demand.outlook.forecast, _years_on_sale(catalogue)
    sold = catalogue.inputs.sold
    remarks = {row: catalogue.remarks.get(row) for row in (*catalogue.remarks, *position.remarks)}

    def forecast_notes() -> ndarray:
        notes = np.full(size, None, object)
        if demand.outlook and len(rows := np.flatnonzero(demand.outlook.follows)):
            notes[rows] = [note or None for note in shop.forecaster.notes(demand.outlook.forecast, rows)]
        return notes

    return OrderFacts(
        today=catalogue.inputs.settings.today,
        item=item_names(catalogue),
        description=objects([text or None for text in table.descriptions()]),
        supplier=objects([*shop.purchasing.conditions.names, ""])[solved.sourcing.supplier],
        on_hand=position.on_hand,
        on_order=position.on_order,
        committed=position.committed,
        min_stock=position.min_stock,
        their_reorder_point=position.their_reorder_point,
        inactive=~position.active,
        inactive_reason=position.inactive_reason,
        yearly_sales=np.nan_to_num(np.where(isnan(demand.rate), catalogue.get("demand"), demand.rate)),
        stopped=demand.stopped & position.active,
        unpriced=full(
            isnan(catalogue.get("price")) & (solved.case.items.min_price < solved.case.items.max_price), size
        ),
        repeated=table.repeats,
        is_flat=shop.is_flat,
        season=seasonal,
        young=_short_history(catalogue),
        few_sales=full(catalogue.from_sales & (sold.demand.few[catalogue.sales_row] if sold else False), size),
        sold_a_year_ago=years >= 1,
        bulk=forecast.reasons.bulk if forecast else np.zeros(size),
        bulk_day=forecast.reasons.bulk_day if forecast else np.zeros(size),
        forecast_notes=forecast_notes,
        remarks={row: "; ".join(filter(None, [text, position.remarks.get(row)])) for row, text in remarks.items()},
        doubts=position.doubts,
    )


def unlike_the_plan(catalogue: Catalogue, planned: ndarray, ahead: ndarray, judged: ndarray) -> Season:
    """Find which of the `judged` items may sell unlike their planned rate, in the time `ahead` that an order covers."""
    size, row = catalogue.size, full(catalogue.sales_row, catalogue.size)
    if (sold := catalogue.inputs.sold) is None or not judged.any():
        return Season(np.full(size, nan), np.full(size, nan))
    judged = judged & (row >= 0)
    rate, covered = np.zeros((2, sold.history.size))
    rate[row[judged]], covered[row[judged]] = planned[judged], ahead[judged]
    found = season(sold.history, rate, covered).take(row)
    return Season(np.where(judged, found.latest, nan), np.where(judged, found.year_ago, nan))


def _short_history(catalogue: Catalogue) -> ndarray:
    """Return the years for which an item has sold, where its demand rests on sales that have only just begun."""
    if (sold := catalogue.inputs.sold) is None:
        return np.full(catalogue.size, nan)
    demand = sold.demand.take(full(catalogue.sales_row, catalogue.size))
    return np.where(catalogue.from_sales & demand.late & (demand.years < _SHORT_HISTORY), demand.years, nan)


def _years_on_sale(catalogue: Catalogue) -> ndarray:
    row, sold = full(catalogue.sales_row, catalogue.size), catalogue.inputs.sold
    return np.where(row >= 0, sold.demand.years[row], 0.0) if sold else np.zeros(catalogue.size)
