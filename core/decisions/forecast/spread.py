"""How far sales may lie from their forecast: a gamma law, whose variance is set by the errors of past trials."""

from functools import cache

import numpy as np
from numpy import ndarray

from core.decisions.forecast.level import Backtests

LOW, HIGH = 0.1, 0.9
NOISES = np.array([0.05, 0.3, 0.6, 0.85, 1.15, 1.6, 2.3, 3.3])  # multiples of the noise between neighbouring periods
ERRORS = np.array([0.02, 0.08, 0.16, 0.26, 0.4, 0.6, 0.85])  # relative errors of the rate of sale
USUAL_NOISE, USUAL_ERRORS = 1.3, np.array([0.2, 0.28, 0.38])  # with no trials to go by; the errors by window
USUAL_SURPRISE, MOST_SURPRISE = 0.02, 0.15
MOST_TRIALS = 2500
_SHAPES = np.geomspace(1e-3, 1e9, 1200)


@cache
def _percentiles(chance: float) -> ndarray:
    """Tabulate a percentile of the gamma law, as a multiple of its mean."""
    from scipy.special import gammaincinv

    return gammaincinv(_SHAPES, chance) / _SHAPES


@cache
def _tails() -> ndarray:
    """Tabulate the mean excess over the gamma law's mean plus one standard deviation, as a share of its mean."""
    from scipy.special import gammaincc

    far = _SHAPES + np.sqrt(_SHAPES)
    return gammaincc(_SHAPES + 1, far) - far / _SHAPES * gammaincc(_SHAPES, far)


def _look_up(table: ndarray, mean: ndarray, variance: ndarray) -> ndarray:
    place = np.log((mean**2 + 1e-30) / (variance + 1e-20) / float(_SHAPES[0])) / float(np.log(_SHAPES[1] / _SHAPES[0]))
    place = np.clip(place, 0, len(table) - 1.001)
    below = place.astype(np.intp)
    return mean * (table[below] + (place - below) * np.diff(table)[below])


def percentile(mean: ndarray, variance: ndarray, chance: float) -> ndarray:
    """Return the sales that are not exceeded with this chance, under a gamma law."""
    return _look_up(_percentiles(chance), mean, variance)


def _sample(trials: Backtests) -> list[ndarray]:
    """Return some trials' forecast, outcome, noise, doubt and weight. They are spread over all items and origins."""
    chosen = np.random.default_rng(0).permutation(len(trials.forecast))[:MOST_TRIALS]
    return [part[chosen] for part in vars(trials).values()]


def _scores(trials: Backtests) -> ndarray:
    """Return a log-likelihood for each pair of NOISES and ERRORS, from the pinball loss of the high percentile."""
    mean, outcome, noise, doubt, weight = (part.astype(np.float32) for part in _sample(trials))
    variance = NOISES[:, None, None] * (noise + doubt * mean) * mean + (ERRORS[:, None] * mean) ** 2
    miss = outcome - percentile(mean, variance.astype(np.float32), HIGH)
    loss = np.maximum(HIGH * miss, (HIGH - 1) * miss) @ (weight / np.sqrt((noise + 0.1 * mean) * mean + 0.1))
    return -weight.sum() * np.log(loss + 1e-3 * weight.sum())


def calibrate(all_trials: list[Backtests | None]) -> tuple[float, ndarray]:
    """Return the multiple of the noise, and the relative error of the rate in each window."""
    scores = np.array(
        [
            -0.5 * (np.log(ERRORS / usual) / 0.7) ** 2 + (_scores(trials) if trials else np.zeros((len(NOISES), 1)))
            for trials, usual in zip(all_trials, USUAL_ERRORS, strict=True)
        ]
    )
    by_noise = np.logaddexp.reduce(scores, axis=2)
    total = by_noise.sum(axis=0) - 0.5 * (np.log(NOISES / USUAL_NOISE) / 0.5) ** 2
    chances = np.exp(total - np.logaddexp.reduce(total))
    errors = np.exp(scores - by_noise[:, :, None]) @ ERRORS @ chances
    return float(chances @ NOISES), np.maximum.accumulate(errors)


def surprise(trials: Backtests | None, noise_multiple: float, error: float) -> float:
    """Return the share of units that sold far above their forecast, beyond the share that the gamma law foresees."""
    if trials is None or not trials.outcome.any():
        return USUAL_SURPRISE
    mean, outcome, noise, doubt, weight = vars(trials).values()
    variance = noise_multiple * (noise + doubt * mean) * mean + (error * mean) ** 2
    seen = np.maximum(outcome - mean - np.sqrt(variance), 0) @ weight / (outcome @ weight)
    foreseen = _look_up(_tails(), mean, variance) @ weight / (mean @ weight)
    return float(np.clip(seen - foreseen, 0, MOST_SURPRISE))
