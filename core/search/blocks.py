"""Splits a catalogue into blocks that fit the cache. Rows in a block use the same features, so none is slowed."""

import os
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy import ndarray

from core.columns import collapse, full, some, used
from core.model import Items, Plan, Tiers
from core.model.demand import CURVES

BLOCK = 65536  # lanes; in smaller blocks the threads mostly wait for each other
THREADS = min(4, os.cpu_count() or 1)

Places = ndarray | slice  # in the tiers, of whole items; a slice is much quicker


class Block:
    """The tiers at these places and their items, renumbered from zero."""

    def __init__(self, items: Items, tiers: Tiers, places: Places) -> None:
        self.places, tiers = places, tiers.take(places)
        if isinstance(places, slice):
            self.rows: ndarray | slice = slice(tiers.row[0], tiers.row[-1] + 1)
            row = tiers.row - tiers.row[0]
        else:
            opens = np.diff(tiers.row, prepend=-1) > 0
            self.rows, row = tiers.row[opens], opens.cumsum() - 1
        self.size = int(row[-1]) + 1
        self.items, self.tiers = items.take(self.rows).collapsed(), tiers.collapsed().but(row=row)

    def deliver(self, part: Plan, whole: Plan) -> None:
        """Write this block's plan into the catalogue's."""
        tier = part.tier + self.places.start if isinstance(self.places, slice) else self.places[part.tier]
        whole.put(self.rows, part.but(tier=tier))


def split(items: Items, tiers: Tiers, live: ndarray) -> list[Places]:
    """Return the places of each block in the tiers, for the items that are `live`."""
    kind = items.demand_form
    features = [items.backorders, items.demand_trend, items.decay_rate, items.decay_growth, items.price_step]
    if used(tiers.premium):
        features.append(np.bincount(tiers.row, full(tiers.premium != 0, len(tiers.row))))
    for bit, feature in enumerate(features):
        if isinstance(feature, ndarray):
            kind = kind + (feature != 0) * (len(CURVES) << bit)
    kind = collapse(kind) if isinstance(kind, ndarray) else kind
    if not isinstance(kind, ndarray) and not some(~live):
        return list(_runs(tiers.row))
    kind = np.where(live, kind, -1).astype(np.int16)
    of_lane = kind[tiers.row]
    groups = (np.flatnonzero(of_lane == code) for code in np.unique(kind[live]))
    return [places[run] for places in groups for run in _runs(tiers.row[places])]


def _runs(row: ndarray) -> Iterator[slice]:
    """Yield equal runs of whole items, with at most about BLOCK tiers each."""
    edges = [0, len(row)]
    if len(row) > BLOCK:
        count = -(-len(row) // (BLOCK * THREADS)) * THREADS
        edges = [*np.unique(np.searchsorted(row, row[np.arange(count) * len(row) // count])), len(row)]
    return (slice(start, end) for start, end in pairwise(edges))
