"""The best plan for a catalogue when one order of everything must fit in a budget or a space.

1. Charge each order a rent per unit of the scarce thing, and find the rent at which the orders
   just fit. At any rent λ, Σ max(profit − λ·use) + λ·cap is at least the best capped profit, so
   the lowest such sum is a proven bound (weak duality), and its λ is the shadow price.
2. Tiers, packs and giving up an item make orders jump as the rent passes a point, which leaves
   room unused. Fill it greedily and, if the gap still matters, by a knapsack search over a spread of
   order sizes: first over all sizes, then close to the best found.
3. Hold each item to the tier so chosen, and find the rent again to use up the cap exactly.

That takes dozens of solves, so in a large catalogue it is done on a sample: see `_by_sample`.
"""

from dataclasses import dataclass
from functools import partial, reduce
from itertools import count

import numpy as np
from numpy import inf, ndarray

from core.columns import at, full, larger, smaller, spans
from core.decisions.cap_trials import Cap, Solver, Trials, TriedOrders
from core.decisions.knapsack import best_choice
from core.decisions.shadow_prices import CLOSE, HIGHEST, Dual, Trial, settle
from core.model import Items, Plan, Tiers
from core.model.bounds import in_whole_packs, order_range, pack_in
from core.model.demand import CONSTANT
from core.search.engine import Progress, solve, solve_at

GOOD_ENOUGH = 1e-4  # a gap this small, relative to the money at stake, is left alone
SIZES = 30_000  # order sizes for the knapsack, over all items
FAR = (1e-6, 0.1, 0.3, 0.6)  # times the smallest of those
LARGE, SAMPLE = 10_000, 2_500  # items
MOST_PASSES = 6
STRETCH = 0.04  # the share by which a sample may be asked to change its use, to make up for the other items


@dataclass
class Capped:
    plan: Plan
    free: Plan  # without the caps
    fits: bool
    least: ndarray  # if nothing fits: per cap, what the smallest allowed orders use
    shadow_prices: ndarray  # per cap, the yearly profit from one more unit of it
    gap: float  # no plan within the caps earns more than this much more a year


def solve_capped(items: Items, tiers: Tiers, caps: list[Cap], progress: Progress | None = None) -> Capped:
    """Find the best plan within the caps. An item that has no plan even without them keeps its fault."""
    solver = _reporting(progress) if progress else solve
    free = solver(items, tiers)
    failed = free.fault > 0
    items = items.but(
        demand_scale=np.where(failed, 0.0, items.demand_scale),
        demand_form=np.where(failed, CONSTANT, items.demand_form),
    )
    least = np.zeros(len(caps))
    with np.errstate(all="ignore"):
        trials = Trials(items, tiers, caps, free, solver)
        trials.at_rents(np.zeros(len(caps)))
        if trials.best is None and trials.size > LARGE:
            _by_sample(trials)
        if trials.best is None:
            least = _search(trials)
    if progress:
        progress(trials.size, trials.size)
    if trials.best is None:
        return Capped(free, free, False, least, trials.rents, 0.0)
    trials.best.fault[failed] = free.fault[failed]
    return Capped(trials.best, free, True, least, trials.rents, trials.gap)


def _reporting(progress: Progress) -> Solver:
    """Wrap `solve` to report progress. The number of passes is unknown, so each covers part of what is left."""
    passes = count()

    def solver(items: Items, tiers: Tiers) -> Plan:
        before = next(passes)

        def report(done: int, size: int) -> None:
            so_far = before + done / size
            progress(int(size * so_far / (so_far + 1)), size)

        plan = solve(items, tiers, report)
        report(len(plan.fault), len(plan.fault))
        return plan

    return solver


def _search(trials: Trials, tolerance: float = 0.0) -> ndarray:
    """Do steps 1 to 3, until the gap is within `tolerance`. Return the least possible use of each cap."""
    smallest = (trials.solve(trials.items, trials.rented(rents)) for rents in np.diag(HIGHEST * trials.guess))
    least = np.array([trials.orders(plan).use[:, j].sum() for j, plan in enumerate(smallest)])
    trials.aims = np.maximum(trials.aims, least * (1 + 1e-14))
    trials.limits = np.maximum(trials.limits, np.minimum(trials.aims, trials.limits * (1 + 1e-13)))
    if (least <= trials.limits).all():
        scale = max(trials.scale, tolerance / CLOSE / 4)  # the rents need be no closer than the gap
        settle(trials.at_rents, trials.aims, trials.guess, scale, polish=not tolerance)
    if trials.best is None:
        return least
    trials.guess = np.where(trials.rents > 0, trials.rents, trials.guess)
    _refine(trials, _greedy(trials), 2.0, tolerance)
    for reach in (None, 1.5, 1.05):
        if trials.gap > max(tolerance, GOOD_ENOUGH * min(trials.scale, abs(trials.bound))):
            _refine(trials, _by_knapsack(trials, reach), 1.1, tolerance)
    return least


def _by_sample(whole: Trials) -> None:
    """Find the rents on a sample, solve all items at them, and search the sample alone for what is then left.

    An item is drawn with a chance in proportion to its use, so the largest are all there. Each pass over all items
    shows by how much the sample misjudges the whole, which corrects the next. The bound comes from those passes.
    """
    shares = np.nan_to_num(whole.unbounded.use / whole.unbounded.use.sum(axis=0)).mean(axis=1)
    chance = np.minimum(shares * _sampling_rate(shares), 1.0)
    rows = np.flatnonzero(np.random.default_rng(0).random(whole.size) < chance)
    sample, weight = whole.of(rows, whole.limits)[0], 1 / chance[rows]

    def estimate(rents: ndarray) -> Trial:
        orders = sample.orders(solve(sample.items, sample.rented(rents)) if rents.any() else sample.free)
        return Trial(rents, weight @ orders.profit, weight @ orders.use, orders.quantity)

    dual, plan, use = Dual(estimate, whole.guess, whole.scale), whole.free, whole.unbounded.use
    for _ in range(MOST_PASSES):
        misjudged = np.nan_to_num(weight @ use[rows] / use.sum(axis=0), nan=1.0)
        if (lowest := dual.lowest(whole.aims * misjudged)) is None:
            return
        rents = lowest.trial.rents
        plan = whole.solve(whole.items, whole.rented(rents))
        spare, use = whole.aims - whole.record(plan, rents, True).use, whole.orders(plan).use
        own = use[rows].sum(axis=0)
        if (np.where(rents > 0, abs(spare), -spare) <= STRETCH * own).all():
            break
    sample, places = whole.of(rows, own + spare)
    sample.guess = np.where(rents > 0, rents, sample.guess)
    _search(sample, GOOD_ENOUGH / 10 * (whole.scale + rents @ whole.limits))
    if sample.best is not None:
        plan = plan.take(np.arange(whole.size))
        plan.put(rows, sample.best.but(tier=places[sample.best.tier]))
        whole.record(plan, rents)


def _sampling_rate(shares: ndarray) -> float:
    """Find the factor that turns shares into chances, capped at one, which add up to about SAMPLE."""
    rate = float(SAMPLE)
    for _ in range(5):
        rate *= SAMPLE / np.minimum(shares * rate, 1.0).sum()
    return rate


def _refine(trials: Trials, orders: TriedOrders, reach: float, tolerance: float) -> None:
    """Try these orders as they are, then let them move within their tiers by up to a factor of `reach`."""
    Q, items, no_rent = orders.quantity, trials.items, np.zeros(len(trials.caps))
    trials.held(orders.tier, Q, Q, no_rent)
    slack = np.where(full(pack_in(items, trials.tiers.take(orders.tier)) > 0, trials.size), 1.0, reach)
    if (slack > 1).any() and trials.gap >= tolerance:
        low, high = larger(Q / slack, items.min_order), smaller(Q * slack, items.max_order)
        attempt = partial(trials.held, orders.tier, low, high)
        blend = settle(attempt, trials.aims, trials.guess, trials.scale, polish=not tolerance)
        if blend is not None:
            Q = np.where(slack > 1, np.clip(blend, low, high), Q)
            trials.held(orders.tier, Q, Q, no_rent)


def _greedy(trials: Trials) -> TriedOrders:
    """Start from a plan that fits, and give items their larger order from one that does not, while there is room."""
    fitting, over = trials.fitting, trials.over
    extra = np.maximum(over.use - fitting.use, 0.0)
    order = np.flatnonzero(over.profit > fitting.profit)
    order = order[np.argsort((extra[order] / trials.limits).max(axis=1), kind="stable")]
    switch = order[(fitting.use.sum(axis=0) + extra[order].cumsum(axis=0) <= trials.limits).all(axis=1)]
    pick = np.arange(trials.size)
    pick[switch] += trials.size
    return TriedOrders.joined([fitting, over]).take(pick)


def _spread_of_sizes(trials: Trials, reach: float | None) -> tuple[ndarray, ndarray]:
    """List (item, order size) to try: within a factor of `reach` of today's order, or else up to the uncapped one."""
    size, now = trials.size, trials.fitting.quantity
    fills = reduce(smaller, (aim / cap.per_unit for aim, cap in zip(trials.aims, trials.caps, strict=True)))
    most = np.zeros(size)  # the order that would take up a cap on its own
    np.maximum.at(most, trials.tiers.row, fills)
    largest = np.minimum(np.maximum(trials.unbounded.quantity, now), most)
    now = np.where(now > 1e-4 * largest, now, 0.0)  # next to nothing says nothing of the sizes worth trying
    smallest = 0.05 * np.where(now > 0, now, largest)
    if reach:
        smallest, largest = np.where(now > 0, (now / reach, np.minimum(now * reach, most)), (smallest, largest))
    each = min(300, SIZES // size)
    row, step = spans(np.zeros(size, int), np.full(size, each))
    Q = smallest[row] * (largest / smallest)[row] ** (step / max(each - 1, 1))
    if not reach:  # and a few far smaller, down to giving the item up
        row, Q = np.append(row, np.tile(np.arange(size), len(FAR))), np.append(Q, np.outer(FAR, smallest))
    row, Q = np.unique(np.stack((row, np.nan_to_num(in_whole_packs(trials.items, trials.tiers, row, Q)))), axis=1)
    return row.astype(int), Q


def _by_knapsack(trials: Trials, reach: float | None) -> TriedOrders:
    """Choose the best mix among each item's plans at a spread of sizes and at the edges of its tiers."""
    items, tiers, rents = trials.items, trials.tiers, trials.rents
    low, high = (full(edge, len(tiers.row)) for edge in order_range(items.take(tiers.row), tiers))
    (row, Q), open_ = _spread_of_sizes(trials, reach), low <= high
    row, Q = np.concatenate((row, tiers.row[open_], tiers.row[open_])), np.concatenate((Q, low[open_], high[open_]))
    keep = (Q > 0) & (Q < inf) & (Q >= at(items.min_order, row)) & (Q <= at(items.max_order, row))
    keep &= Q == in_whole_packs(items, tiers, row, Q)  # rounding may have carried it into a tier with another pack
    plan = solve_at(items, trials.rented(rents), row[keep], Q[keep])
    spread = trials.orders(plan, row[keep]).take((plan.fault == 0) & (plan.quantity > 0))
    options = TriedOrders.joined([trials.fitting, trials.at_bound, spread])
    regret = (trials.at_bound.profit - trials.at_bound.use @ rents)[options.row]
    regret -= options.profit - options.use @ rents
    chosen = best_choice(options.row, regret, options.use, trials.limits, rents, trials.gap)
    return trials.fitting if chosen is None else options.take(chosen)
