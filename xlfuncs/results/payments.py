"""Payments to suppliers, as a row for each and summed by week."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.decisions.invoices import cents, running_total
from xlfuncs.cells import objects
from xlfuncs.results.table import Results

KINDS = ("open", "today", "planned")


class SupplierPayment(NamedTuple):
    date: dt.date
    supplier: str
    amount: float
    kind: str
    order: str  # its number, where it has one
    note: str


def payment_results(payments: Sequence[SupplierPayment]) -> Results:
    """Return a row for each payment, by date. Dates are text, such as 2027-03-01, which every host shows alike."""
    payments = sorted(payments, key=lambda one: (one.date, KINDS.index(one.kind), one.supplier.casefold()))
    columns = {name: objects([getattr(one, name) for one in payments]) for name in SupplierPayment._fields}
    columns |= {"date": objects([one.date.isoformat() for one in payments]), "amount": columns["amount"].astype(float)}
    columns["running_total"] = np.array(running_total([one.amount for one in payments]))
    return Results(dict(columns), ("date", "supplier", "amount", "kind", "note"), np.zeros(len(payments), bool))


def weekly_results(payments: Sequence[SupplierPayment], today: dt.date, weeks: int) -> Results:
    """Return a row for each week from today, with the sum of each kind of payment."""
    sums = np.zeros((len(KINDS), weeks))
    for one in payments:
        sums[KINDS.index(one.kind), (one.date - today).days // 7] += one.amount
    total = cents(sums.sum(axis=0))
    columns = {"week": objects([(today + dt.timedelta(weeks=week)).isoformat() for week in range(weeks)])}
    columns |= dict(zip(KINDS, cents(sums), strict=True))
    columns |= {"total": total, "running_total": np.array(running_total(total.tolist()))}
    return Results(dict(columns), list(columns), np.zeros(weeks, bool))
