"""Find the choice that loses least within a limit, and prove how close it is to the best.

1. Put a price on cash, and find the price at which the suppliers' best orders just fit.
2. Let HiGHS choose the bands of the suppliers that are near a tie at that price.
3. Find the price again for those bands, and spend what is left of the limit.
4. If the gap is still open, let HiGHS choose among the options that are nearest to the best.
"""

from dataclasses import replace

import numpy as np
from numpy import inf, ndarray

from core.columns import best_per
from core.decisions.cash.menu import Choice, Menu
from core.decisions.cash.priced import Priced, at_price, cheapest
from core.decisions.cash.programmes import CLOSE_ENOUGH, Outline, choose_bands, choose_options

DEAREST = 1e7  # a price at which nothing but cash counts
_FIRST_PRICES = (0.0, 0.01, 0.05, 0.15, 0.4, 1.0, 3.0, DEAREST)
_SAME_PRICE = 0.01  # relatively
_MOST_PRICES, _MOST_ROUNDS, _MOST_MOVES = 12, 4, 100
_OPEN_SUPPLIERS = 20  # whose bands HiGHS chooses
_OPEN_OPTIONS = 600  # that HiGHS chooses among, besides each line's best


class Search:
    """It keeps the prices that it has tried, so a second limit takes less work than the first."""

    def __init__(self, menu: Menu) -> None:
        self.menu, self.tried = menu, [at_price(menu, price) for price in _FIRST_PRICES]
        self.dearest = self.tried[-1]

    def cheapest(self, enough: float) -> Choice:
        """Return the choice that takes the least cash, or any that takes no more than is `enough`."""
        menu = self.menu
        found = self._choice(self.dearest)
        if found.cash <= enough:
            return found
        by_cash = Menu(menu.bands.but(loss=menu.bands.cash), menu.band, menu.options.but(loss=menu.options.cash))
        least = Search(by_cash).within(found.cash + 1, replace(found, loss=found.cash))[0]
        return menu.choice(least.bands, least.picks)

    def within(self, limit: float, best: Choice) -> tuple[Choice, float]:
        """Improve on a choice that fits. Return the best that is found, and a bound under the loss of any that fits."""
        bound = 0.0
        for _ in range(_MOST_ROUNDS):
            count = len(self.tried)
            if (around := self._around(limit)) is None:
                break
            bands, least_loss = self._bands_near(around[0], limit)
            if bands is not None and (around := self._around(limit, bands)):
                best = min(best, self._spent(self._between(*around[1:], limit), limit), key=lambda one: one.loss)
            bound = max(bound, least_loss)
            if best.loss - bound <= CLOSE_ENOUGH * best.loss or len(self.tried) == count:
                break
        if best.loss - bound > CLOSE_ENOUGH * best.loss:
            best, least_loss = self._among_nearest(best, limit)
            bound = max(bound, least_loss)
        best = self._spent(best, limit)
        return best, min(bound, best.loss)

    def _least_by_supplier(self, cost: ndarray) -> ndarray:
        return best_per(self.menu.bands.supplier, -cost, self.menu.suppliers)

    def _choice(self, priced: Priced, bands: ndarray | None = None) -> Choice:
        if bands is None:
            bands = self._least_by_supplier(priced.loss + max(priced.price, 1e-12) * priced.cash)
        return Choice(bands, priced.picks, float(priced.cash[bands].sum()), float(priced.loss[bands].sum()))

    def _bound(self, priced: Priced, limit: float) -> tuple[float, ndarray]:
        """Return the bound that a price gives, and by how much each band would raise it."""
        least = priced.bound[self._least_by_supplier(priced.bound)]
        return float(least.sum() - priced.price * limit), priced.bound - least[self.menu.bands.supplier]

    def _around(self, limit: float, bands: ndarray | None = None) -> tuple[Priced, Choice, Choice] | None:
        """Close in on the price at which the orders just fit. Return it, with the choices on either side."""
        choices = [self._choice(priced, bands) for priced in self.tried]
        if not any(choice.cash <= limit for choice in choices):
            return None
        for step in range(_MOST_PRICES + 1):
            fitting = (pair for pair in zip(self.tried, choices, strict=True) if pair[1].cash <= limit)
            priced, fits = min(fitting, key=lambda pair: (pair[1].loss, pair[0].price))
            over = min((one for one in choices if one.loss < fits.loss), key=lambda one: one.cash, default=fits)
            price = 0.0 if over is fits else (fits.loss - over.loss) / (over.cash - fits.cash)
            if step == _MOST_PRICES or any(abs(price - one.price) <= _SAME_PRICE * price for one in self.tried):
                break
            self.tried.append(at_price(self.menu, price))
            choices.append(self._choice(self.tried[-1], bands))
        return priced, fits, over

    def _bands_near(self, priced: Priced, limit: float) -> tuple[ndarray | None, float]:
        """Choose afresh the bands of the suppliers that are nearest to a tie. Return all bands, and a bound."""
        menu, supplier, bands = self.menu, self.menu.bands.supplier, self._choice(priced).bands
        bound, regret = self._bound(priced, limit)
        runner_up = np.full(menu.suppliers, inf)
        np.minimum.at(runner_up, supplier, np.where(bands[supplier] == np.arange(len(supplier)), inf, regret))
        nearest, settled = np.split(np.argsort(runner_up, kind="stable"), [_OPEN_SUPPLIERS])
        tried = [one for one in self.tried if one.price < DEAREST**0.5]  # larger numbers would upset HiGHS
        prices, bounds = np.array([one.price for one in tried]), np.array([one.bound for one in tried])

        def choose(least_cash: ndarray) -> tuple[ndarray, ndarray | None, float]:
            """The settled suppliers take part as one, with one band."""
            offered = np.flatnonzero(np.isin(supplier, nearest) & (least_cash < inf))
            outline = Outline(
                np.append(np.unique(supplier[offered], return_inverse=True)[1], len(nearest)),
                prices,
                np.column_stack([bounds[:, offered], bounds[:, bands[settled]].sum(axis=1)]),
                np.append(least_cash[offered], least_cash[bands[settled]].sum()),
            )
            return offered, *choose_bands(outline, limit)

        most_loss = menu.bands.loss + menu.total(np.maximum.reduceat(menu.options.loss, menu.first))
        least_loss = choose(np.maximum(self.dearest.bound - most_loss, 0.0) / DEAREST)[2]
        offered, chosen, _ = choose(np.min([one.cash for one in self.tried], axis=0))  # with whole packs
        if chosen is not None:
            bands[supplier[offered[chosen[:-1]]]] = offered[chosen[:-1]]
        return bands, max(bound, min(least_loss, bound + runner_up[settled].min(initial=inf)))

    def _between(self, fits: Choice, over: Choice, limit: float) -> Choice:
        """Move lines from the choice that fits to the one that does not, for as long as the limit allows."""
        menu, cash = self.menu, self.menu.options.cash
        step = np.where(menu.lines_of(fits.bands), cash[over.picks] - cash[fits.picks], 0.0)
        picks = np.where(np.maximum.accumulate(step.cumsum()) <= limit - fits.cash, over.picks, fits.picks)
        picks = np.where(menu.allows(menu.total(menu.options.value[picks]))[menu.band], picks, fits.picks)
        moved = menu.choice(fits.bands, picks)
        return moved if moved.cash <= limit and moved.loss <= fits.loss else fits

    def _spent(self, choice: Choice, limit: float) -> Choice:
        """Change one line at a time, each time the one that saves most loss with the cash that is left."""
        menu, options, picks = self.menu, self.menu.options, choice.picks.copy()
        left, worth = limit - choice.cash, menu.total(options.value[picks])
        moves = np.flatnonzero(menu.lines_of(choice.bands)[options.line])
        for _ in range(_MOST_MOVES):
            now = picks[options.line[moves]]
            useful = (options.loss[moves] < options.loss[now]) & (options.cash[moves] - options.cash[now] <= left)
            moves, now = moves[useful], now[useful]
            band = menu.band[options.line[moves]]
            after = worth[band] + options.value[moves] - options.value[now]
            allowed = (after >= menu.bands.least[band]) & (after <= menu.bands.most[band])
            if not allowed.any():
                break
            best = np.argmax(np.where(allowed, options.loss[now] - options.loss[moves], 0.0))
            left -= options.cash[moves[best]] - options.cash[now[best]]
            picks[options.line[moves[best]]], worth[band[best]] = moves[best], after[best]
        return min(choice, menu.choice(choice.bands, picks), key=lambda one: one.loss)

    def _among_nearest(self, best: Choice, limit: float) -> tuple[Choice, float]:
        """Search the options with the least regret. Any other choice loses at least the bound plus a regret."""
        menu, options = self.menu, self.menu.options
        priced = max(self.tried, key=lambda one: self._bound(one, limit)[0] if one.price < DEAREST else -inf)
        (bound, band_regret), band = self._bound(priced, limit), menu.band[options.line]
        cost = options.loss + priced.price * options.cash - priced.rebate[band] * options.value
        line_best = cheapest(cost, menu.first)
        regret = np.concatenate([band_regret, band_regret[band] + cost - cost[line_best][options.line]])
        kept = np.zeros(len(regret), bool)
        has_band, has_option = np.split(kept, [len(band_regret)])  # two views of `kept`
        has_band[self._least_by_supplier(band_regret)] = has_band[best.bands] = True
        has_option[line_best] = has_option[best.picks[menu.lines_of(best.bands)]] = True
        hopeful = np.flatnonzero(~kept & (bound + regret < best.loss))
        nearest, others = np.split(hopeful[np.argsort(regret[hopeful], kind="stable")], [_OPEN_OPTIONS])
        kept[nearest] = True
        bands, offered = np.flatnonzero(has_band), np.flatnonzero(has_option & has_band[band])
        found, least_loss = choose_options(menu, bands, offered, limit)
        if found and found.cash <= limit and found.loss < best.loss:
            best = found
        return best, min(least_loss, bound + regret[others].min(initial=inf))
