"""Distributions whose series the engine cuts short when the mean is large."""

import math

import scipy  # which loads scipy.special when it is first used

from workbooks.recalc.compat.conversions import Failed


def _require(*conditions: bool) -> None:
    if not all(conditions):
        raise Failed("Num")


def poisson(count: float, mean: float, cumulative: bool) -> float:
    _require(count >= 0, mean >= 0)
    k = math.floor(count)
    return (
        float(scipy.special.pdtr(k, mean))
        if cumulative
        else math.exp(scipy.special.xlogy(k, mean) - mean - math.lgamma(k + 1))
    )


def binomial(count: float, trials: float, chance: float, cumulative: bool) -> float:
    k, n = math.floor(count), math.floor(trials)
    _require(0 <= k <= n < 2**31, 0 <= chance <= 1)
    if cumulative:
        return float(scipy.special.betaincc(k + 1, n - k, chance)) if k < n else 1.0
    ways = -math.log(n + 1) - scipy.special.betaln(k + 1, n - k + 1)
    return math.exp(ways + scipy.special.xlogy(k, chance) + scipy.special.xlog1py(n - k, -chance))


def gamma(x: float, shape: float, scale: float, cumulative: bool) -> float:
    _require(x >= 0, shape > 0, scale > 0)
    if cumulative:
        return float(scipy.special.gammainc(shape, x / scale))
    return math.exp(scipy.special.xlogy(shape - 1, x / scale) - x / scale - math.lgamma(shape)) / scale


def gamma_inverse(chance: float, shape: float, scale: float) -> float:
    _require(0 <= chance < 1, shape > 0, scale > 0)
    return float(scipy.special.gammaincinv(shape, chance)) * scale


def chi_square_tail(x: float, freedom: float) -> float:
    _require(x >= 0, freedom >= 1)
    return float(scipy.special.chdtrc(freedom, x))


def chi_square_tail_inverse(chance: float, freedom: float) -> float:
    _require(0 < chance <= 1, freedom >= 1)
    return float(scipy.special.chdtri(freedom, chance))
