"""The joint plan: its time against planning item by item, and its cost against Silver's heuristic."""

import numpy as np
from stockpyl.eoq import joint_replenishment_problem_silver_heuristic as silver

from benchmarks.measure import Finding, median_time, peak_megabytes, race
from xlfuncs import PLAN_JOINT, PLAN_OPT

ITEMS_EACH = 100
Table = list[list]


def _catalogue(size: int) -> tuple[Table, Table, Table]:
    """Items, three tiers by value for each supplier, and its freight and minimum. Half the prices are free."""
    rng, count = np.random.default_rng(1), max(size // ITEMS_EACH, 1)
    cost, yearly, supplier = np.exp(rng.uniform(0, 4, size)), np.exp(rng.uniform(5, 10, size)), np.arange(size) % count
    columns = {
        "item": [f"i{n}" for n in range(size)],
        "supplier": [f"s{n}" for n in supplier],
        "demand": (yearly / cost).tolist(),
        "unit_cost": cost.tolist(),
        "price": (cost * rng.uniform(1.3, 2, size)).tolist(),
        "elasticity": [value if value > 2.5 else None for value in rng.uniform(1.5, 3.5, size).tolist()],
        "order_cost": rng.uniform(50, 300, count)[supplier].tolist(),
        "line_cost": rng.uniform(2, 30, size).tolist(),
        "holding_rate": rng.uniform(0.1, 0.35, size).tolist(),
        "interest_earned": [0.04] * size,
        "interest_charged": [0.12] * size,
    }
    values = (np.bincount(supplier, yearly) * rng.uniform(0.02, 0.08, count)).tolist()
    terms: Table = [["supplier", "from_value", "discount", "supplier_credit"]]
    suppliers: Table = [["supplier", "freight", "free_freight_from", "min_order_value"]]
    for n, value in enumerate(values):
        terms += [[f"s{n}", 0.0, 0.0, 0.04], [f"s{n}", value, 0.005, 0.08], [f"s{n}", 2.5 * value, 0.02, 0.12]]
        suppliers.append([f"s{n}", 60.0, 0.7 * value, 0.3 * value])
    return [list(columns), *map(list, zip(*columns.values(), strict=True))], terms, suppliers


def _checked(items: Table, terms: Table, suppliers: Table) -> tuple[bool, str]:
    """Whether every item has a plan and every order its minimum, and the gaps that were proven."""
    status, k, quantity, ordering, holding, gap = zip(
        *PLAN_JOINT(items, terms, suppliers, None, "status, multiple, quantity, ordering, holding, gap_bound"),
        strict=True,
    )
    if not set(status) <= {"ok", "limit", "loss"}:
        return False, "some items have no plan"
    count = len(suppliers) - 1
    supplier, cost = np.arange(len(k)) % count, np.array([row[3] for row in items[1:]])
    smallest = np.bincount(supplier, cost * quantity * (np.array(k) == 1))
    gaps = np.array(gap[:count]) / np.bincount(supplier, np.add(ordering, holding))
    kept = bool((smallest >= np.array([row[3] for row in suppliers[1:]]) * (1 - 1e-9)).all())
    return (
        kept,
        f"proven within {np.median(gaps):.2%} of ordering and holding costs at the median, {gaps.max():.2%} at worst",
    )


def against_one_by_one(scale: float) -> Finding:
    size = int(10_000 * scale)
    items, terms, suppliers = _catalogue(size)
    (joint, _), (alone, _) = race(lambda: PLAN_JOINT(items, terms, suppliers), lambda: PLAN_OPT(items, terms), rounds=3)
    kept, gaps = _checked(items, terms, suppliers)
    work = f"PLAN_JOINT, {size:,} items of {len(suppliers) - 1:,} suppliers, against PLAN_OPT"
    detail = f"{median_time(joint)}; PLAN_OPT {median_time(alone)}; {gaps}"
    return Finding(work, joint / alone, 30, False, kept, detail, peak_megabytes())


def ten_times_as_many(scale: float) -> Finding:
    size = int(10_000 * scale)
    few, many = _catalogue(size), _catalogue(10 * size)
    (slow, table), (quick, _) = race(lambda: PLAN_JOINT(*many), lambda: PLAN_JOINT(*few), rounds=2)
    planned = {row[table[0].index("status")] for row in table[1:]} <= {"ok", "limit", "loss"}
    work = f"PLAN_JOINT, {10 * size:,} items, against {size:,}"
    detail = f"{median_time(slow)}; a tenth of them {median_time(quick)}"
    return Finding(work, slow / quick, 12, False, planned, detail, peak_megabytes())


def against_silver(scale: float) -> Finding:
    """The classic problem, for suppliers of 3 to 30 items. The ratio is of yearly ordering and holding costs."""
    rng, count = np.random.default_rng(1), max(int(500 * scale), 1)
    items: Table = [["supplier", "order_cost", "line_cost", "holding_cost", "demand", "unit_cost", "max_cycle"]]
    theirs, supplier = [], []
    for n in range(count):
        size, shared = rng.integers(3, 31), float(np.exp(rng.uniform(2, 6)))
        ranges = ((0, 4), (-1, 2), (3, 9))
        lines, holding, demand = (np.exp(rng.uniform(low, high, size)).tolist() for low, high in ranges)
        items += [[f"s{n}", shared, *row, 1.0, "100 years"] for row in zip(lines, holding, demand, strict=True)]
        theirs.append(silver(shared, lines, holding, demand)[3])
        supplier += [n] * size
    saved = 1 - np.bincount(supplier, np.ravel(PLAN_JOINT(items, output="relevant_cost"))) / theirs
    detail = (
        f"cheaper for {np.count_nonzero(saved > 1e-9)} of {count} suppliers and dearer for "
        f"{np.count_nonzero(saved < -1e-9)}; by {saved.mean():.2%} on average and {saved.max():.1%} at most"
    )
    work = f"PLAN_JOINT's cost for {count} suppliers, against Silver's heuristic in stockpyl"
    agrees = bool(saved.min() > -1e-9)
    return Finding(work, 1 - saved.mean(), 1, False, agrees, detail, peak_megabytes(), measure="cost")
