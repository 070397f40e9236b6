"""Tell season from trend and noise in series of logarithms, by Gaussian-process regression.

A series is taken for the sum of a random walk, a smooth yearly curve, yearly peaks one period wide, and noise. The
sizes of these parts are not known, so several sets are tried, and each counts as far as it explains the series.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy import ndarray

from core.decisions.forecast.grid import YEAR, blocks

WIDTH = 34.0  # days over which the smooth curve changes
MEMORY = 12.0  # years over which a season changes
# The business's index: standard deviations of its logarithm.
CURVES, WALK, SHOCK = (0.03, 0.13, 0.25, 0.5), 0.25, 0.1
PEAKS = (0.3, 0.6, 1.0)  # as shares of the curve's
# An item: the curve, the peaks and a year's walk, as multiples of the standard deviation of its noise.
KINDS = [(curve, peaks, walk) for curve, peaks in ((0, 0), (0.4, 0.2), (1.0, 0.7), (4.0, 2.0)) for walk in (0.4, 2.0)]
USUAL_KINDS = np.array([2, 2, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3])[:, None]  # as if so many items of each had been seen
EVIDENCE = 0.5  # sales are far from normal, so a likelihood counts only to this power


@dataclass(frozen=True)
class Kernels:
    """Covariances. `curve` and `peaks` have a row for each past period, and a column for each past and coming one."""

    curve: ndarray
    peaks: ndarray
    walk: ndarray

    @classmethod
    def of(cls, past: ndarray, coming: ndarray, step: float) -> "Kernels":
        """`past` and `coming` are the middle days of the periods."""
        coming = coming - YEAR * np.maximum((coming - past[-1]) // YEAR, 0)  # later years repeat the first
        apart = past[:, None] - np.concatenate((past, coming))
        in_year = np.abs((apart + YEAR / 2) % YEAR - YEAR / 2)
        kept = np.exp(-np.abs(apart) / (MEMORY * YEAR))
        years = (past - past[-1]) / YEAR
        walk = 10 + 4 * np.outer(years, years) - np.abs(years[:, None] - years) / 2  # with any level and slope
        return cls(kept * np.exp(-0.5 * (in_year / WIDTH) ** 2), kept * np.maximum(1 - in_year / step, 0), walk)

    def covariance(self, curve: float, peaks: float, walk: float, noise: ndarray | float) -> ndarray:
        size = len(self.walk)
        season = curve**2 * self.curve[:, :size] + peaks**2 * self.peaks[:, :size]
        return season + walk**2 * self.walk + noise * np.eye(size)


def _chances(log_likelihood: ndarray) -> ndarray:
    chances = np.exp(log_likelihood - log_likelihood.max(axis=0))
    return chances / chances.sum(axis=0)


def split_index(index: ndarray, noise: ndarray, kernels: Kernels) -> tuple[ndarray, ndarray, ndarray]:
    """Return one series' season (past and coming), its trend, and its shocks. `noise` is each period's variance."""
    parts, scores = [], []
    for curve, peaks in product(CURVES, PEAKS):
        covariance = kernels.covariance(curve, peaks * curve, WALK, noise + SHOCK**2)
        pull = np.linalg.solve(covariance, index)
        scores.append(-0.5 * index @ pull - np.log(np.linalg.cholesky(covariance).diagonal()).sum())
        parts.append(np.outer(np.square([curve, peaks * curve, WALK, SHOCK]), pull))
    curve_pull, peaks_pull, walk_pull, shocks = np.tensordot(_chances(np.array(scores)), np.array(parts), 1)
    return curve_pull @ kernels.curve + peaks_pull @ kernels.peaks, walk_pull @ kernels.walk, shocks


def seasons_in(series: ndarray, weight: ndarray, kernels: Kernels) -> ndarray:
    """Return each row's season, past and coming. How common each kind of row is, is learnt from all, by `weight`."""
    size = series.shape[1]
    covariances = [kernels.covariance(*kind, 1.0) for kind in KINDS]
    inverses = np.linalg.inv(covariances).astype(np.float32)
    volume = np.linalg.slogdet(covariances)[1][:, None]

    def judged(rows: ndarray) -> tuple[ndarray, ndarray]:
        pulls = rows @ inverses
        misfit = np.maximum(np.einsum("kit,it->ki", pulls, rows), 1e-9)
        return pulls, -0.5 * EVIDENCE * (size * np.log(misfit) + volume)

    sample = np.flatnonzero(weight)
    sample = sample[:: len(sample) // 1000 + 1]
    scores, common = judged(series[sample])[1], np.ones((len(KINDS), 1))
    for _ in range(10):
        common = (_chances(scores + np.log(common)) @ weight[sample])[:, None] + USUAL_KINDS
    sizes = np.square(KINDS)[:, :2].T[:, :, None]
    basis = np.array([kernels.curve, kernels.peaks], np.float32)
    seasons = np.empty((len(series), basis.shape[2]), np.float32)
    for rows in blocks(len(series)):
        pulls, scores = judged(series[rows])
        mix = (sizes * _chances(scores + np.log(common))).astype(np.float32)
        seasons[rows] = (np.einsum("ski,kit->sit", mix, pulls) @ basis).sum(axis=0)
    return seasons
