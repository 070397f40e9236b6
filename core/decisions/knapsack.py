"""One option for each item, within caps: a dynamic programme over the amounts used.

An option's regret is how much less it earns, after rent, than its item's best. A choice falls
short of the dual bound by its total regret plus the rent of the room that it leaves unused, so
any partial choice already short by more than the known gap can be dropped.
"""

import numpy as np
from numpy import ndarray

from core.columns import best_per

STATES = 4096  # partial choices kept: the best in each cell of a grid over the amounts used
WORK = 60_000_000  # states × options, at most


def best_choice(
    item: ndarray, regret: ndarray, use: ndarray, limits: ndarray, rents: ndarray, gap: float
) -> ndarray | None:
    """Choose an option for each item, or return None if none is within the gap. `use` is options × caps."""
    size = int(item.max()) + 1
    hopeful = np.flatnonzero((regret <= gap) & (use <= limits).all(axis=1))
    groups = np.split(
        hopeful[np.argsort(item[hopeful], kind="stable")], np.bincount(item[hopeful], minlength=size).cumsum()[:-1]
    )
    if not all(map(len, groups)):
        return None
    least, most = (np.array([extreme(use[group], axis=0) for group in groups]) for extreme in (np.min, np.max))
    side = max(int(min(STATES, WORK // len(hopeful)) ** (1 / len(limits))), 2)
    # Items with the widest choice go first, so that the last steps can make the finest adjustments.
    order = np.argsort(-((most - least) / limits).max(axis=1), kind="stable")
    least_left, most_left = least.sum(axis=0), most.sum(axis=0)
    used, lost, steps = np.zeros((1, len(limits))), np.zeros(1), []
    for index in order:
        options, least_left, most_left = groups[index], least_left - least[index], most_left - most[index]
        used, lost = (used[:, None] + use[options]).reshape(-1, len(limits)), (lost[:, None] + regret[options]).ravel()
        shortfall = lost + np.maximum(limits - used - most_left, 0) @ rents
        keep = np.flatnonzero((shortfall <= gap) & (used + least_left <= limits).all(axis=1))
        if not len(keep):
            return None
        if index == order[-1]:
            keep = keep[[shortfall[keep].argmin()]]
        elif len(keep) > side ** len(limits):
            spread = used[keep] - used[keep].min(axis=0)
            cells = (spread / np.maximum(spread.max(axis=0), 1e-300) * (side - 1)).round().astype(int)
            best = best_per(cells @ side ** np.arange(len(limits)), -shortfall[keep], side ** len(limits))
            keep = keep[best[best >= 0]]
        used, lost = used[keep], lost[keep]
        steps.append(np.divmod(keep, len(options)))
    chosen, state = np.empty(size, int), 0
    for index, (parent, option) in zip(order[::-1], steps[::-1], strict=True):
        chosen[index], state = groups[index][option[state]], parent[state]
    return chosen
