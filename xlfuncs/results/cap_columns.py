"""What a cap on cash or space adds to the results."""

from collections.abc import Mapping

import numpy as np
from numpy import ndarray

from core.model import Fault, Plan
from xlfuncs.results.notes import FAULTS, append
from xlfuncs.results.table import Results

SQUEEZED = "sized to share the cap with the other items"


def note_cuts(results: Results, plan: Plan, free: Plan) -> None:
    """Mark the orders that a cap made smaller, where the note does not say so yet."""
    notes, cut = results["note"], ~results.failed & (plan.quantity < free.quantity * (1 - 1e-6))
    append(
        notes, cut, lambda note: "" if note.startswith(SQUEEZED) else "; smaller than it would be with no cap", notes
    )


def note_too_tight(results: Results, plan: Plan, limits: Mapping[str, float], least: ndarray) -> None:
    """For the rows that are OVER_CAP: what each cap would have to be."""
    needs = [
        f"{name} must be at least {np.ceil(use * (100 - 1e-11)) / 100:,.2f}"
        for (name, limit), use in zip(limits.items(), least, strict=True)
        if limit < use
    ]
    advice = " and ".join(needs) or f"raise {' or '.join(limits)}"
    results["note"][plan.fault == Fault.OVER_CAP] = f"{FAULTS[Fault.OVER_CAP][1]}: {advice}"


def add_shadow_prices(results: Results, prices: ndarray, gap: float) -> None:
    """With one cap, its price is `shadow_price` whichever it is."""
    for name, price in zip(("shadow_price", "space_shadow_price"), prices, strict=False):
        results.add(name, np.full(len(results), price), shown=True)
    results.add("gap_bound", np.full(len(results), gap), shown=True)
