"""What is known of items besides their sales: their names, and what the buyer states. It is prepared once."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy import nan, ndarray

from core.decisions.forecast.feasts import ALL_YEAR, FEASTS, Feast, Season

if TYPE_CHECKING:
    from scipy.sparse import csr_array

LEAST_NAMES = 8  # that a word must be in, for a season to be learnt for it
_WORD = re.compile(r"[^\W\d_]{3,}")


def words_of(name: str) -> list[str]:
    return _WORD.findall(name.casefold())


def items_by_word(names: Sequence[str]) -> dict[str, list[int]]:
    """Return the items in whose name each word stands."""
    holders: dict[str, list[int]] = defaultdict(list)
    for item, name in enumerate(names):
        for word in dict.fromkeys(words_of(name)):
            holders[word].append(item)
    return dict(holders)


@dataclass(frozen=True)
class Spell:
    """A run of days, both ends included, in which an item sells so many times as much as usual."""

    item: int
    first: int
    last: int
    factor: float = 1.0


@dataclass(frozen=True)
class Likeness:
    """Items that take their season from others. A model may itself be a follower in an earlier likeness."""

    followers: ndarray
    models: ndarray


@dataclass(frozen=True)
class Groups:
    """Sets of items that may share a season: the categories, and then the words."""

    names: list[str]
    categories: int
    members: "csr_array"  # groups by items


@dataclass(frozen=True)
class Traits:
    demand: ndarray  # stated units a year; NaN where there are none
    sell_by: ndarray  # the last day on which each item can be sold; NaN where there is none
    groups: Groups | None = None
    named: Mapping[Feast, ndarray] = field(default_factory=dict)  # the items whose names state each feast
    seasons: Mapping[Season, ndarray] = field(default_factory=dict)  # the items for which the buyer states each
    like: Sequence[Likeness] = ()
    uplifts: Sequence[Spell] = ()
    left_out: Sequence[Spell] = ()  # the periods that hold these days are not counted

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        *,
        categories: Sequence[Sequence[str]] = (),
        seasons: Sequence[Season | None] = (),
        like: Sequence[Likeness] = (),
        sell_by: ndarray | None = None,
        uplifts: Sequence[Spell] = (),
        left_out: Sequence[Spell] = (),
        demand: ndarray | None = None,
    ) -> "Traits":
        """`categories` holds columns, each with a text for every item. A blank is no category."""
        by_word = items_by_word(names)
        stated: dict[Season, list[int]] = defaultdict(list)
        for item, season in enumerate(seasons):
            if season is not None:
                stated[season].append(item)
        settled = {item for items in stated.values() for item in items} | {i for one in like for i in one.followers}
        stated.pop(ALL_YEAR, None)  # it says only that the name states no season
        named = {feast: {item for word in feast.words for item in by_word.get(word, ())} for feast in FEASTS}
        # A name that states two feasts, as a cake tin's may, has no one season.
        settled |= {item for a in FEASTS for b in FEASTS if a is not b for item in named[a] & named[b]}
        return cls(
            np.full(len(names), nan) if demand is None else demand,
            np.full(len(names), nan) if sell_by is None else sell_by,
            _groups(categories, by_word, len(names)),
            {feast: np.array(sorted(items - settled)) for feast, items in named.items() if items - settled},
            {season: np.array(items) for season, items in stated.items()},
            like,
            uplifts,
            left_out,
        )


def _groups(categories: Sequence[Sequence[str]], by_word: dict[str, list[int]], size: int) -> Groups | None:
    by_category: dict[str, dict[int, str]] = defaultdict(dict)
    for column in categories:
        for item, category in enumerate(column):
            if category:
                by_category[category.casefold()][item] = category
    sets = [(next(iter(items.values())), list(items)) for items in by_category.values() if len(items) > 1]
    count = len(sets)
    sets += [(word, items) for word, items in by_word.items() if len(items) >= LEAST_NAMES]
    if not sets:
        return None
    from scipy.sparse import csr_array

    starts = np.cumsum([0] + [len(items) for _, items in sets])
    members = np.concatenate([items for _, items in sets])
    matrix = csr_array((np.ones(len(members), np.float32), members, starts), shape=(len(sets), size))
    return Groups([name for name, _ in sets], count, matrix)
