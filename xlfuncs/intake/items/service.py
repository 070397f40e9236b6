"""Read what is needed to say when to order: each item's service target, and how its demand varies."""

from copy import copy
from dataclasses import dataclass

import numpy as np
from numpy import isnan, nan, ndarray

from core.decisions.stock.safety import Risk
from xlfuncs.cells import text_of
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.problems import Problems

TARGETS = ("service_level", "fill_rate")
MOST_UNITS = 1e12

YEARLY_DEVIATION = NoticeKind(
    "yearly_deviation",
    "{header:quoted} was read as the variation over a year, though {demand:quoted} is for a shorter period.",
    "If it is not, name its period in the header, as in 'Daily demand sd'.",
)


@dataclass(frozen=True)
class Service:
    risk: Risk  # as the items state it
    problems: Problems  # those that it was given, and its own
    notices: tuple[Notice, ...]


def check_units(problems: Problems, name: str, units: ndarray) -> None:
    problems.check(abs(units) > MOST_UNITS, f"{name} is over {MOST_UNITS:,.0f} units; check it")


def read_service(catalogue: Catalogue, problems: Problems) -> Service:
    """Read each item's target and deviation. A row's own target, of either kind, wins over a setting."""
    table, problems, targets, notices = catalogue.table, copy(problems), [], []
    own = [catalogue.read_on_demand(name, problems, defaults=False) for name in TARGETS]
    settings, best = catalogue.inputs.settings, np.zeros(catalogue.size, bool)
    if "fill_rate" in table.known:
        best = table.rows_where(table.known["fill_rate"][0], _is_best)[catalogue.source]
    unstated = isnan(own[0]) & isnan(own[1]) & ~best
    if "fill_rate" in settings.values and _is_best(text_of(settings.values["fill_rate"][1])):
        best = best | unstated
    for name, stated in zip(TARGETS, own, strict=True):
        target = np.where(unstated, np.float64(settings.value(name)), stated)
        problems.check(target >= 1, f"no stock is enough for a {name} of 100%; lower it, to 99% say")
        targets.append(np.where(target < 1, target, nan))
    deviation = catalogue.read_on_demand("demand_sd", problems)
    check_units(problems, "demand_sd", deviation)
    both_given = {"demand", "demand_sd"} <= table.known.keys()
    if both_given and not table.heading("demand_sd").has_unit and table.heading("demand").scale > 1:
        notices.append(YEARLY_DEVIATION(table, header=table.header("demand_sd"), demand=table.header("demand")))
    risk = Risk(deviation, np.zeros(catalogue.size, bool), targets[0], targets[1], best)
    return Service(risk, problems, tuple(notices))


def _is_best(text: str) -> bool:
    return text.strip().casefold() == "best"
