"""What a cap on cash or space adds to the results."""

from collections.abc import Mapping

import numpy as np
from numpy import ndarray

from core.model import Fault, Plan
from xlfuncs.results.notes import FAULTS, append
from xlfuncs.results.table import Results

SQUEEZED = "sized to share the cap with the other items"


def note_cuts(results: Results, plan: Plan, free: Plan, already_said: ndarray) -> None:
    """Point out the orders that a cap made smaller than they are in the `free` plan."""
    cut = ~results.failed & (plan.quantity < free.quantity * (1 - 1e-6))
    append(results["note"], cut & ~already_said, "; smaller than it would be with no cap")


def note_too_tight(results: Results, plan: Plan, limits: Mapping[str, float], least: ndarray) -> None:
    """Say what each cap would have to be, in the rows that do not fit."""
    needs = [
        f"{name} must be at least {np.ceil(use * (100 - 1e-11)) / 100:,.2f}"
        for (name, limit), use in zip(limits.items(), least, strict=True)
        if limit < use
    ]
    advice = " and ".join(needs) or f"raise {' or '.join(limits)}"
    results["note"][plan.fault == Fault.OVER_CAP] = f"{FAULTS[Fault.OVER_CAP][1]}: {advice}"


def add_shadow_prices(results: Results, prices: ndarray, gap: float) -> None:
    """Add each cap's price. With only one cap, it is called `shadow_price` whichever cap it is."""
    for name, price in zip(("shadow_price", "space_shadow_price"), prices, strict=False):
        results.add(name, np.full(len(results), price), shown=True)
    results.add("gap_bound", np.full(len(results), gap), shown=True)
