"""The data of the joint search: the suppliers that are searched together, and their trial plans."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.columns import Columns, at, full, spans
from core.decisions.joint.lines import Lines
from core.decisions.joint.terms import Deals


class Runs:
    """Groups of consecutive rows that have the same keys."""

    def __init__(self, *keys: ndarray) -> None:
        opens = np.ones(len(keys[0]), bool)
        opens[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
        self.first, self.run = np.flatnonzero(opens), opens.cumsum() - 1

    def max(self, values: ndarray) -> ndarray:
        """Return the highest value of each run, along the last axis."""
        return values if len(self.first) == len(self.run) else np.maximum.reduceat(values, self.first, axis=-1)

    def min(self, values: ndarray) -> ndarray:
        return np.minimum.reduceat(values, self.first, axis=-1)

    def sum(self, values: ndarray) -> ndarray:
        return np.add.reduceat(values, self.first, axis=-1)

    def argmax(self, values: ndarray) -> ndarray:
        """Return the first row of each run that has the run's highest value."""
        rows = np.arange(len(values))
        if len(self.first) == len(rows):
            return rows
        return self.min(np.where(values < self.max(values)[self.run], len(rows), rows))


@dataclass
class DealPeaks(Columns):
    """Each line's best plan if it could choose its own cycle."""

    cycle: ndarray
    value: ndarray
    bought: ndarray
    many_peaks: ndarray  # there may be other peaks

    @classmethod
    def of(cls, lines: Lines) -> Self:
        every = np.arange(len(lines.item))
        top = lines.best(every, lines.shortest, lines.longest)
        barely_pays = lines.flexible & (top.value < lines.items.order_cost / top.cycle)
        uneven = (lines.items.demand_trend != 0) | (lines.tiers.premium != 0)
        return cls(top.cycle, top.value, top.bought, full(uneven, len(every)) | lines.gridded | barely_pays)


@dataclass
class Problem:
    """Suppliers numbered from zero, each with at least one deal, and every deal with a line for each of its items."""

    lines: Lines
    peaks: DealPeaks
    deals: Deals
    shortest: ndarray  # by supplier, the range of T
    longest: ndarray

    @property
    def size(self) -> int:
        return len(self.shortest)

    def of(self, kept: ndarray) -> tuple[Self, ndarray]:
        """Return the suppliers that a mask keeps, and the new number of each deal."""
        stays = kept[self.deals.supplier]
        deals = self.deals.take(stays)
        deals.supplier = (kept.cumsum() - 1)[deals.supplier]
        return replace(self, deals=deals, shortest=self.shortest[kept], longest=self.longest[kept]), stays.cumsum() - 1

    def line_counts(self, deal: ndarray) -> tuple[ndarray, ndarray]:
        """Return the first line of each of these deals, and how many lines it has."""
        first, past = (np.searchsorted(self.lines.tier, self.deals.tier[deal], side) for side in ("left", "right"))
        return first, past - first

    def lines_of(self, deal: ndarray) -> tuple[ndarray, ndarray]:
        """List every line of each of these deals, as (a place in `deal`, the line)."""
        return spans(*self.line_counts(deal))

    def line_cost(self, line: ndarray) -> ndarray:
        return full(at(self.lines.items.order_cost, line), len(line))


@dataclass
class Timetables(Columns):
    """Plans for whole suppliers: a deal, a time between orders, and for each item a line and its multiple."""

    deal: ndarray
    every: ndarray  # T
    rebate: ndarray  # μ
    value: ndarray  # -inf until it is known to keep every condition
    entries: "Entries"

    def take(self, rows: ndarray) -> Self:  # type: ignore[override]
        edges = np.searchsorted(self.entries.schedule, np.arange(len(self.deal) + 1))
        owner, places = spans(edges[rows], edges[rows + 1] - edges[rows])
        entries = self.entries.take(places).but(schedule=owner)
        return type(self)(self.deal[rows], self.every[rows], self.rebate[rows], self.value[rows], entries)

    def plus(self, more: Self) -> Self:
        entries = Entries.joined([self.entries, more.entries.but(schedule=more.entries.schedule + len(self.deal))])
        names = ("deal", "every", "rebate", "value")
        return self.but(entries=entries, **{name: np.append(vars(self)[name], vars(more)[name]) for name in names})

    @classmethod
    def untried(cls, deal: ndarray, every: ndarray, rebate: ndarray, entries: "Entries") -> Self:
        return cls(deal, every, rebate, np.full(len(deal), -inf), entries)


@dataclass
class Entries(Columns):
    """One row per item of each schedule."""

    schedule: ndarray
    line: ndarray
    multiple: ndarray
    rebate: ndarray  # at which its price and shortage are chosen
    price: ndarray  # the price point that it is held to, or NaN

    @classmethod
    def unpriced(cls, schedule: ndarray, line: ndarray, multiple: ndarray, rebate: ndarray) -> Self:
        return cls(schedule, line, multiple, rebate, np.full(len(line), np.nan))
