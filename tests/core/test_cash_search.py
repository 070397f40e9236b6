"""The search under a cash limit, on menus of plain numbers, against trying every choice."""

import os
from itertools import product

import numpy as np
import pytest

from core.decisions.cash import programmes, search
from core.decisions.cash.menu import Bands, Menu, Options


def random_menu(rng):
    """Each supplier may be dropped, or ordered from in one of a few bands. Nothing is convex or in proportion."""
    bands, band_of_line, options = [], [], []
    for supplier in range(rng.integers(1, 4)):
        bands.append((supplier, 0, np.inf, rng.choice([0, 0, 20]), rng.uniform(100, 300)))
        for _ in range(rng.integers(1, 4)):
            worth = 0
            for _ in range(rng.integers(1, 4)):
                values = np.arange(rng.integers(2, 6)) * rng.uniform(5, 40)
                losses = np.sort(rng.uniform(0, 80, len(values)))[::-1]
                cash = values * rng.choice([0, 0.3, 1]) * rng.uniform(0.9, 1, len(values))
                options += [(len(band_of_line), *option) for option in zip(values, cash, losses, strict=True)]
                band_of_line.append(len(bands))
                worth += values[-1]
            least = worth * rng.choice([0, rng.uniform(0.1, 0.9)])
            most = rng.choice([np.inf, least + worth * rng.uniform(0.1, 0.5)])
            bands.append((supplier, least, most, rng.choice([0, 15]), rng.choice([0, 10])))
    (supplier, *of_bands), (line, *of_options) = np.array(bands).T, np.array(options).T
    return Menu(Bands(supplier.astype(int), *of_bands), np.array(band_of_line), Options(line.astype(int), *of_options))


def every_outcome(menu):
    """The cash and the loss of every allowed choice."""
    bands, options, outcomes = menu.bands, menu.options, np.zeros((1, 2))
    for supplier in range(menu.suppliers):
        own = []
        for band in np.flatnonzero(bands.supplier == supplier):
            lines = [np.flatnonzero(options.line == line) for line in np.flatnonzero(menu.band == band)]
            for picks in map(list, product(*lines)):
                if bands.least[band] <= options.value[picks].sum() <= bands.most[band]:
                    own.append(
                        (bands.cash[band] + options.cash[picks].sum(), bands.loss[band] + options.loss[picks].sum())
                    )
        outcomes = (outcomes[:, None] + np.array(own)).reshape(-1, 2)
    return outcomes.T


@pytest.mark.parametrize("narrow", [False, True], ids=["as it is", "with little left to HiGHS"])
@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 150), marks=pytest.mark.slow)], ids=["few", "many"])
def test_the_bound_is_never_above_the_least_loss(seeds, narrow, monkeypatch):
    if narrow:  # as in a large catalogue
        monkeypatch.setattr(search, "_OPEN_SUPPLIERS", 1)
        monkeypatch.setattr(search, "_OPEN_OPTIONS", 3)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        menu = random_menu(rng)
        (cash, loss), searching = every_outcome(menu), search.Search(menu)
        limit = cash.min() + 1e-6 + rng.uniform(0, 1) * (cash[loss.argmin()] - cash.min())
        start = searching.cheapest(limit)
        if narrow and start.cash > limit:
            continue
        found, bound = searching.within(limit, start)
        least = loss[cash <= limit].min()
        assert found.cash <= limit
        assert bound - 1e-6 <= least <= found.loss + 1e-6, seed
        assert narrow or found.loss <= least * 1.005, seed
        assert narrow or searching.cheapest(-1).cash == pytest.approx(cash.min(), rel=1e-3)


def test_what_highs_prints_is_discarded(capfd):
    with programmes._no_printing():
        os.write(1, b"from C")
    os.write(1, b"afterwards")
    assert capfd.readouterr().out == "afterwards"
