"""Each item's rate of sale out of season, and how it is likely to move.

The rate some weeks ahead is a long mean times exp(signs · weights). The signs say how recent sales differ from that
mean. Their weights start from `PRIOR`, and move as far as this business's own past bears out.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy import ndarray

from core.decisions.forecast.grid import fading, ratio

HALF_LIVES = (45.0, 10.0, 2.0)  # weeks: of the long mean, the recent one and the latest one
CREDIBLE = 2.0  # a shorter mean is half believed when it rests on this many ordinary sales
LEAST_NOISE = 0.5
STEADY = 4.0  # ordinary sales a week at which an item counts as half steady
LUMPY = 0.5  # and at which it counts as half lumpy
STOPPED = 6.0  # selling periods missed in a row, after which an item has probably stopped
WINDOWS = np.array([[0, 3], [3, 13], [13, 35]])  # weeks ahead; each has its own weights
# A row for each sign: its weight in each window, and how far businesses are expected to differ in it.
_SIGNS = np.array(
    [
        [0.0, 0.0, 0.0, 0.07],  # a constant: the drift of all items, as when new ones keep taking their sales
        [0.35, 0.25, 0.2, 0.2],  # the recent mean against the long one
        [0.45, 0.3, 0.1, 0.2],  # the latest mean against the recent one
        [0.65, 0.75, 0.8, 0.2],  # the same two, for steady items
        [0.4, 0.4, 0.5, 0.2],
        [-0.15, -0.25, -0.2, 0.15],  # a change either way, for lumpy items
        [-0.1, -0.1, -0.1, 0.15],  # silence
        [-1.0, -1.0, -1.0, 0.4],  # a silence that is too long for chance
        [-0.1, -0.15, -0.15, 0.1],  # a recent launch, for lumpy items
        [-0.05, -0.08, -0.1, 0.1],  # lumpiness
    ]
)
PRIOR, LEEWAY = _SIGNS[:, :3].T, _SIGNS[:, 3]
IN_SEASON = 0.5  # a period counts fully towards the level where the season is at least this
ORIGINS = 20  # past days from which the method is tried
TRIAL_HALF_LIFE = 52  # weeks
OUTLIER = 3.0  # standard deviations above its forecast, at which an outcome is cut off
FEW_ITEMS = 100  # with so many items, the weights keep twice as close to PRIOR as with very many


@dataclass(frozen=True)
class LevelEstimates:
    """Matrices of items by origins. Each origin's figures use only the periods before it."""

    long: ndarray  # units a period, at a season of 1
    signs: ndarray  # with a last axis for the signs
    noise: ndarray  # the ratio of variance to mean in a period
    doubt: ndarray  # the squared relative error of the rate that comes of having seen few sales
    missed: ndarray  # the selling periods that would have been expected since the last sale


@dataclass(frozen=True)
class Backtests:
    """Forecasts made from past days for one window, and what then sold."""

    forecast: ndarray
    outcome: ndarray
    noise: ndarray
    doubt: ndarray
    weight: ndarray


def levels_at(origins: ndarray, units: ndarray, expected: ndarray, launch: ndarray, weeks: float) -> LevelEstimates:
    """`expected` is each period's season times the share of it for which the item was on sale."""
    age = (origins - 1 - np.arange(units.shape[1])[:, None]) * weeks
    slow, *faster = (fading(age, half_life) for half_life in HALF_LIVES)
    heed = np.minimum(expected / IN_SEASON, 1)
    units, expected = units * heed, expected * heed
    time = expected @ slow
    long = ratio(units @ slow, time) + 1e-9

    # Neighbouring periods differ by noise alone, whatever the trend.
    before, after = expected[:, :-1], expected[:, 1:]
    both = before * after
    paired = both > 1e-6
    scatter = (ratio((units[:, 1:] * before - units[:, :-1] * after) ** 2, both) * paired) @ slow[1:]
    noise = (scatter + 1) / (((units[:, 1:] + units[:, :-1]) * paired) @ slow[1:] + 1)
    noise = np.maximum(noise, LEAST_NOISE * np.minimum(long, 1))

    means = [long]
    for weight in faster:
        prior_time = CREDIBLE * noise / means[-1] + 0.2
        means.append((units @ weight + prior_time * means[-1]) / (expected @ weight + prior_time))
    recent, latest = np.log(means[1] / long), np.log(means[2] / means[1])

    chances = np.minimum(expected, 1).cumsum(axis=1)
    until_last_sale = np.maximum.accumulate(chances * (units > 0), axis=1)[:, origins - 1]
    selling = (units > 0) @ (age >= 0).astype(np.float32)
    missed = (chances[:, origins - 1] - until_last_sale) * np.minimum(selling / (until_last_sale + 1), 1)

    sales_a_week = long / noise / weeks
    steady = sales_a_week / (sales_a_week + STEADY)
    lumpy = LUMPY / (sales_a_week + LUMPY) * (scatter > 1e-6 * long**2)  # an item that never varies is not lumpy
    young = (launch[:, None] >= 0) * np.exp(-np.maximum(origins - launch[:, None], 0) * weeks / 13)
    signs = [np.ones_like(long), recent, latest, recent * steady, latest * steady, np.abs(recent) * (1 - steady)]
    signs += [np.log1p(np.maximum(missed - 1, 0) / 2), np.log(np.maximum(missed / STOPPED, 1)), young * lumpy, lumpy]
    doubt = np.minimum(noise / (long * np.minimum(time, 26 / weeks) + 1e-9), 1)
    return LevelEstimates(long, np.stack(signs, axis=-1, dtype=np.float32), noise, doubt, missed)


def _fitted(prior: ndarray, signs: ndarray, trials: Backtests, outcome: ndarray, caution: float) -> ndarray:
    """Return the likeliest weights, by Newton's method on a quasi-Poisson likelihood with a normal prior."""
    weights, stiffness = prior.copy(), caution / LEEWAY**2
    mean = trials.forecast * np.exp(signs @ prior)
    rough = np.minimum(0.05 + signs[:, -1], 0.3)  # the squared relative error of a rate, which grows with lumpiness
    say = trials.weight / (trials.noise + (rough + trials.doubt) * mean)
    for _ in range(3):
        surprise = np.minimum(outcome - mean, OUTLIER * np.sqrt(mean * (trials.noise + rough * mean)))
        curvature = (signs * (say * mean)[:, None]).T @ signs + np.diag(stiffness)
        weights += np.linalg.solve(curvature, signs.T @ (say * surprise) - stiffness * (weights - prior))
        mean = trials.forecast * np.exp(signs @ weights)
    return weights


def learn_weights(
    units: ndarray, sold: ndarray, expected: ndarray, launch: ndarray, weeks: float
) -> tuple[ndarray, list[Backtests | None]]:
    """Try the method on the past, and return each window's weights and trials. `sold` still has its bulk orders."""
    count, size = units.shape
    weights, all_trials = PRIOR.copy(), list[Backtests | None]([None] * len(WINDOWS))
    earliest = max(10 / weeks, 3, size - 104 / weeks)
    if earliest > size - 1:
        return weights, all_trials
    origins = np.unique(np.linspace(earliest, size - 1, ORIGINS).round().astype(np.intp))
    levels, period = levels_at(origins, units, expected, launch, weeks), np.arange(size)[:, None]
    for number, (start, end) in enumerate(np.round(WINDOWS / weeks)):
        end = max(end, start + 1)
        within = (period >= origins + start) & (period < origins + end) & (origins + (start + end) / 2 <= size)
        within = within.astype(np.float32)
        forecast = levels.long * (expected @ within)
        tried = (levels.long > 1e-6) & (forecast > 0)
        if not tried.any():
            continue
        apart = min((size - earliest) / len(origins) / (end - start), 1)  # windows that overlap count for less
        weight = np.broadcast_to(apart * fading((size - origins) * weeks, TRIAL_HALF_LIFE), tried.shape)
        parts = forecast, sold @ within, levels.noise, levels.doubt, weight
        trials, signs = Backtests(*(part[tried].astype(float) for part in parts)), levels.signs[tried].astype(float)
        weights[number] = _fitted(PRIOR[number], signs, trials, (units @ within)[tried], 1 + FEW_ITEMS / count)
        all_trials[number] = replace(trials, forecast=trials.forecast * np.exp(signs @ weights[number]))
    return weights, all_trials


def weights_ahead(weights: ndarray, weeks_ahead: ndarray) -> ndarray:
    """Return the weights (a row for each sign) at these times after the end of the history."""
    knots = np.log1p(WINDOWS.mean(axis=1))
    return np.array([np.interp(np.log1p(weeks_ahead), knots, sign) for sign in weights.T], np.float32)
