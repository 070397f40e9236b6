"""Shops that do each day what PLAN_ORDERS says, for years. The simulation keeps its own stock and its own books.

A day is: deliveries come, orders go, and then the day's demand is served. Demand that meets no stock is owed.
"""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.helpers import records, table
from xlfuncs import PLAN_JOINT, PLAN_ORDERS, planning

HOLDING, SETTLED = 0.25, 45  # a yearly rate; the days after which the start is forgotten
TARGETS = {"service_level": 0.9, "fill_rate": 0.98}


def steady_shop(rng, count):
    """Two to five items a supplier, with packs, minimums, freight and a discount by value, each on some."""
    items, suppliers = [], []
    for number in range(count):
        name, own = f"steady {number}", []
        for _ in range(rng.integers(2, 6)):
            demand, pack = round(np.exp(rng.uniform(5.5, 10))), int(rng.choice([1, 6, 12]))
            own.append(
                {"supplier": name, "demand": demand, "unit_cost": round(rng.uniform(2, 30), 2), "case_pack": pack}
            )
            own[-1] |= {"line_cost": rng.uniform(0, 15) * (number % 3 > 0), "min_order": pack * rng.choice([1, 1, 4])}
        order_cost = rng.uniform(20, 120)
        usual = np.sqrt(2 * order_cost * sum(item["demand"] * item["unit_cost"] for item in own) / HOLDING)
        row = {"supplier": name, "order_cost": order_cost, "lead_time_days": int(rng.integers(1, 40)), "freight": 0}
        row["min_order_value"] = round(usual * rng.uniform(0.8, 1.6)) * (number % 2)
        if number % 4 > 1:
            row |= {"freight": rng.uniform(20, 80), "free_freight_from": round(usual * rng.uniform(1, 2.5))}
        suppliers.append(row)
        if number % 5 == 0:
            suppliers.append({"supplier": name, "from_value": round(usual * rng.uniform(1.7, 2.5)), "discount": 0.01})
        items += own
    return items, suppliers


def bulky_shop(rng, count):
    """Packs of up to a gross, which may be a whole order, and no cost but that of the order and of the stock."""
    items, suppliers = steady_shop(rng, count)
    for item in items:
        item |= {"case_pack": int(rng.choice([1, 6, 12, 24, 48, 100, 144])), "line_cost": 0, "min_order": 0}
    kept = ("supplier", "order_cost", "lead_time_days")
    return items, [{name: row[name] for name in kept} for row in suppliers if "order_cost" in row]


def random_shop():
    """Ten a day, give or take three. Under each target: items bought singly, four together, and every fortnight."""
    items, suppliers = [], []
    for target, share in TARGETS.items():
        for way, count, every in (("singly", 40, None), ("together", 4, None), ("on a round", 40, 14)):
            item = {"item": f"{target} {way}", "demand": 3650, "unit_cost": 16, "daily_demand_sd": 3, target: share}
            item |= {"order_cost": 12, "lead_time_days": 9, "supplier": "" if way == "singly" else item["item"]}
            items += [item] * count
            if item["supplier"]:
                suppliers.append({"supplier": item["supplier"], "order_cost": 48, "order_every_days": every})
    return items, suppliers


def simulate(seed, count, years, steady_shop=steady_shop):
    rng = np.random.default_rng(seed)
    (steady, steady_suppliers), (random, random_suppliers) = steady_shop(rng, count), random_shop()
    items, suppliers = steady + random, steady_suppliers + random_suppliers
    conditions, settings = table(*suppliers), [["holding_rate", HOLDING]]
    first_row = {row["supplier"]: row for row in reversed(suppliers)}
    rules = [item | first_row.get(item["supplier"], {}) for item in items]
    lead, rounds = (np.array([row.get(name) or 1 for row in rules]) for name in ("lead_time_days", "order_every_days"))
    mean, sd = (np.array([item.get(name, 0) for item in items], float) for name in ("demand", "daily_demand_sd"))
    header, *rows = table(*items)
    days, every = 365 * years, np.arange(len(items))
    wanted = np.maximum(rng.normal(mean / 365, sd, (days, len(items))), 0)
    arriving, ordered, opening = (np.zeros((size, len(items))) for size in (days + 40, days, days))
    on_hand = mean / 365 * (lead + rng.uniform(0, 20, len(items)))

    def ask():
        stock = zip(rows, on_hand.tolist(), arriving[day + 1 :].sum(axis=0).tolist(), strict=True)
        cells = [[*header, "on_hand", "on_order"], *([*row, held, coming] for row, held, coming in stock)]
        return np.ravel(PLAN_ORDERS(cells, None, conditions, None, "to_order", settings))

    plans, solve = [], planning.rounds.solve_joint

    def solve_once(*arguments):
        """The joint plan does not depend on the stock, and is most of each call's work."""
        plans[:] = plans or [solve(*arguments)]
        return plans[0]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planning.rounds, "solve_joint", solve_once)
        for day in range(days):
            on_hand = opening[day] = on_hand + arriving[day]
            advice = ask()
            if day == days - 1:
                patch.undo()
                assert ask().tolist() == advice.tolist()
            ordered[day] = advice * (day % rounds == 0)
            arriving[day + lead, every] += ordered[day]
            on_hand = on_hand - wanted[day]
    planned = records(PLAN_JOINT([header, *rows[: len(steady)]], None, table(*steady_suppliers), None, "all", settings))
    return SimpleNamespace(**locals())


@pytest.fixture(scope="module", params=[(1, 8, 2), pytest.param((2, 30, 6), marks=pytest.mark.slow)], ids=str)
def shop(request):
    return simulate(*request.param)


def columns_of(shop, name):
    return np.array([place for place, item in enumerate(shop.items) if item.get("item", "steady") == name])


def steady_suppliers(shop):
    """(its conditions, its tier or None, its items' places, the list value of each day's order)"""
    for number in range(shop.count):
        first, *tier = (row for row in shop.suppliers if row["supplier"] == f"steady {number}")
        places = np.array([place for place, item in enumerate(shop.items) if item["supplier"] == first["supplier"]])
        costs = np.array([shop.items[place]["unit_cost"] for place in places])
        yield first, next(iter(tier), None), places, shop.ordered[:, places] @ costs


def test_steady_demand_never_runs_out(shop):
    places = columns_of(shop, "steady")
    assert (shop.opening - shop.wanted)[:, places].min() > -1e-6


def test_every_pack_and_minimum_is_kept(shop):
    for first, _, places, values in steady_suppliers(shop):
        assert values[values > 0].min() >= first["min_order_value"] - 1e-6
        for place in places:
            orders, item = shop.ordered[:, place][shop.ordered[:, place] > 0], shop.items[place]
            assert (orders % item["case_pack"] == 0).all() and orders.min() >= item["min_order"]


def test_each_supplier_costs_within_a_tenth_of_its_joint_plan(shop):
    """From one order to another. A discount that the plan counts on, and an order misses, is a cost too."""
    for first, tier, places, values in steady_suppliers(shop):
        start, *_, end = (day for day in np.flatnonzero(values) if day > SETTLED)
        ordered, values, plans = shop.ordered[start:end, places], values[start:end], [shop.planned[p] for p in places]
        paid = np.array([plan["unit_cost"] for plan in plans])
        freight = first["freight"] * (values < first.get("free_freight_from", np.inf))
        ordering = ((first["order_cost"] + freight) * (values > 0)).sum()
        ordering += ((ordered > 0) @ [shop.items[place]["line_cost"] for place in places]).sum()
        billed = values * (1 - tier["discount"] * (values >= tier["from_value"]) if tier else 1)
        holding = ((shop.opening - shop.wanted / 2)[start:end, places] @ paid).sum() * HOLDING / 365
        yearly = (ordering + holding + billed.sum() - (ordered @ paid).sum()) * 365 / (end - start)
        assert yearly == pytest.approx(sum(plan["ordering"] + plan["holding"] for plan in plans), rel=0.1)


def least_yearly_cost(order_cost, daily, packs, keeping, years=8):
    """Of any schedule in whole packs, as a shortest path. Each order brings the fewest that last until the next."""
    days = np.arange(365 * years + 1)
    bought = (np.ceil(days[:, None] * daily / packs - 1e-9) * packs) @ keeping
    least = np.zeros(len(days))
    for end in days[1:]:
        start = days[:end]
        held = (end - start) * (bought[end] - daily @ keeping * (start + end) / 2)
        least[end] = order_cost + (least[:end] + held).min()
    return least[-1] / years


@pytest.mark.slow
def test_large_packs_cost_within_a_tenth_of_the_best_schedule():
    """The joint plan is no yardstick here: for some suppliers, even the best schedule is a tenth above it."""
    shop, over_best, best_over_plan, over_plan = simulate(3, 100, 4, bulky_shop), [], [], []
    for row, _, places, values in steady_suppliers(shop):
        start, *_, end = (day for day in np.flatnonzero(values) if day > SETTLED)
        packs, costs = (np.array([shop.items[p][name] for p in places]) for name in ("case_pack", "unit_cost"))
        keeping, stock = costs * HOLDING / 365, (shop.opening - shop.wanted / 2)[start:end, places]
        yearly = (row["order_cost"] * np.count_nonzero(values[start:end]) + (stock @ keeping).sum()) * 365 / len(stock)
        best = least_yearly_cost(row["order_cost"], shop.mean[places] / 365, packs, keeping)
        planned = sum(shop.planned[p]["ordering"] + shop.planned[p]["holding"] for p in places)
        over_best.append(yearly / best)
        best_over_plan.append(best / planned)
        over_plan.append(yearly / planned)
    print(np.mean(over_best), max(over_best), (np.array([best_over_plan, over_plan]) > 1.1).sum(axis=1))
    assert max(over_best) < 1.1 < max(best_over_plan)
    assert np.mean(over_best) < 1.02


@pytest.mark.parametrize("way, most", [("singly", 0.995), ("together", 1), ("on a round", 0.985)])
def test_random_demand_gets_the_fill_rate_asked_for(shop, way, most):
    """An item that shares its supplier is also brought in on the others' orders, so it does better than asked."""
    places = columns_of(shop, f"fill_rate {way}")
    wanted, stock = shop.wanted[SETTLED:, places], shop.opening[SETTLED:, places]
    assert 0.977 < np.clip(stock, 0, wanted).sum() / wanted.sum() < most


@pytest.mark.parametrize("way, most", [("singly", 0.98), ("together", 1), ("on a round", 0.92)])
def test_random_demand_gets_the_service_level_asked_for(shop, way, most):
    """A cycle had no stock-out if nothing is owed just before its delivery. 2,000 cycles measure that to ±1.4%."""
    places = columns_of(shop, f"service_level {way}")
    delivered = shop.arriving[SETTLED : shop.days, places]
    before = (shop.opening[SETTLED:, places] - delivered)[delivered > 0]
    assert 0.886 < (before >= 0).mean() < most
