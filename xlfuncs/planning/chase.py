"""The open lines that are overdue, and how soon each item's shelf empties without them."""

import numpy as np

from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.results.order_columns import iso_dates
from xlfuncs.results.table import Results


def chase_list(today: TodaysOrders) -> Results:
    """List the overdue lines. The one whose shelf empties first is at the top, and then the one that is latest."""
    coming, results = today.position.deliveries, today.results
    late = np.flatnonzero(coming.due < 0)
    lasts = np.where(today.position.active & ~results.failed, today.runs_out_without_overdue, np.inf)[coming.row[late]]
    ranked = np.lexsort((coming.due[late], lasts))
    late, rows = late[ranked], coming.row[late[ranked]]
    columns = {
        "order": coming.order[late],
        "supplier": np.where(coming.supplier[late] == "", results["supplier"][rows], coming.supplier[late]),
        "item": results["item"][rows],
        "description": results["description"][rows],
        "quantity": coming.quantity[late],
        "was_due": iso_dates(today.day, coming.due[late]),
        "days_late": -coming.due[late],
        "on_hand": today.position.on_hand[rows],
        "shelf_empties": iso_dates(today.day, lasts[ranked]),
    }
    return Results(dict(columns), list(columns), np.zeros(len(late), bool))
