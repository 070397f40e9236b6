"""The service that is asked for each item, and how uncertain its demand is."""

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full
from core.decisions.stock.safety import Risk
from xlfuncs.cells import quoted
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.column import Problems

TARGETS = ("service_level", "fill_rate")
MOST_UNITS = 1e12


def check_units(problems: Problems, name: str, units: ndarray) -> None:
    problems.check(abs(units) > MOST_UNITS, f"{name} is over {MOST_UNITS:,.0f} units; check it")


def read_risk(catalogue: Catalogue, problems: Problems) -> Risk:
    """As the items state it. A row's own target, of either kind, wins over a setting. Bad cells go to `problems`."""
    own = [catalogue.read_on_demand(name, defaults=False, problems=problems) for name in TARGETS]
    unstated, targets = isnan(own[0]) & isnan(own[1]), []
    for name, stated in zip(TARGETS, own, strict=True):
        target = np.where(unstated, np.float64(catalogue.inputs.settings.value(name)), stated)
        problems.check(target >= 1, f"no stock is enough for a {name} of 100%; lower it, to 99% say")
        targets.append(np.where(target < 1, target, nan))
    deviation = catalogue.read_on_demand("demand_sd", problems=problems)
    check_units(problems, "demand_sd", deviation)
    return Risk(deviation, np.zeros(catalogue.size, bool), *targets)


def with_sales(risk: Risk, catalogue: Catalogue, rate: ndarray, sold_rate: ndarray, sold_sd: ndarray) -> Risk:
    """Fill in the deviations that are not stated. At another rate than was sold, the variance is in proportion."""
    row = full(catalogue.sales_row, catalogue.size)
    with np.errstate(all="ignore"):
        deviation = sold_sd[row] * np.sqrt(rate / sold_rate[row])
    measured = isnan(risk.deviation) & (row >= 0) & np.isfinite(deviation)
    return risk.but(deviation=np.where(measured, deviation, risk.deviation), measured=measured)


def service_notices(catalogue: Catalogue, risk: Risk, selling: ndarray) -> list[str]:
    """Why some of the items that are `selling` have no safety stock."""
    in_sheet, notices = catalogue.inputs.settings.in_sheet, []

    def which(rows: ndarray) -> str:
        count = np.count_nonzero(rows)
        return "" if count == np.count_nonzero(selling) else f" for {count:,} of the items"

    if (untargeted := selling & ~risk.has_target).any():
        fix = "set fill_rate or service_level" if in_sheet else "give --set fill_rate=95%, or a service_level"
        notices.append(f"no service target is set{which(untargeted)}, so there is no safety stock; {fix}")
    if (unknown := selling & risk.has_target & isnan(risk.deviation)).any():
        notices.append(
            f"nothing shows how demand varies{which(unknown)}, and so there is no safety stock; "
            "fill in demand_sd, or give sales of several weeks"
        )
    return notices + _period_notices(catalogue.table)


def _period_notices(table: Table) -> list[str]:
    """Beside a daily demand, a deviation that names no period is likely to be meant for a day as well."""
    if not {"demand", "demand_sd"} <= table.known.keys():
        return []
    if table.heading("demand_sd").has_unit or table.heading("demand").scale <= 1:
        return []
    return [
        f"{quoted(table.header('demand_sd'))} is taken for a year's, though {quoted(table.header('demand'))} is not; "
        "for another period, name it in the header, as in 'Daily demand sd'"
    ]
