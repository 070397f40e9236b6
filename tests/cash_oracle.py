"""Small shops with steady demand, and the least margin at risk under a cash limit, found by trying every order.

It takes from the product only the orders that are wanted with no limit, and their margins. Orders go every 28 days.
"""

import numpy as np

ROUND, WINDOW, HOLDING = 28, 30, 1.5  # days, days, and the yearly cost of keeping a unit
TERMS = {  # each way of paying: its discount, and each part's share and days after delivery (None: in advance)
    "COD": [(0, [(1, 0)])],
    "net 14": [(0, [(1, 14)])],
    "net 60": [(0, [(1, 60)])],
    "2/10 net 30": [(0, [(1, 30)]), (0.02, [(1, 10)])],
    "prepaid": [(0, [(1, None)])],
    "30% now, balance 60 days": [(0, [(0.3, None), (0.7, 60)])],
}


def random_shop(rng):
    """Returns the items, and the suppliers' rows. A supplier's first row holds its conditions."""
    items, suppliers = [], []
    for name in "ABC"[: rng.integers(2, 4)]:
        own = []
        for number in range(rng.integers(1, 4)):
            pack, cost = int(rng.choice([6, 10, 24])), round(rng.uniform(2, 20), 2)
            demand = round(pack * rng.uniform(20, 45))
            item = {"item": f"{name}{number}", "supplier": name, "demand": demand, "unit_cost": cost, "case_pack": pack}
            item |= {
                "price": round(cost * rng.uniform(1.1, 2.5), 2),
                "on_hand": round(demand * rng.uniform(-0.01, 0.06)),
            }
            own.append(item | {"min_order": pack * int(rng.choice([1, 1, 2]))})
        usual = sum(item["demand"] * item["unit_cost"] for item in own) * ROUND / 365
        row = {"supplier": name, "lead_time_days": int(rng.integers(3, 25)), "terms": str(rng.choice(list(TERMS)))}
        row |= {"min_order_value": round(usual * rng.choice([0, 0.6])), "freight": int(rng.choice([0, 25]))}
        suppliers.append(row | {"free_freight_from": round(usual * rng.uniform(0.7, 1.5)), "order_every_days": ROUND})
        if rng.random() < 0.6:
            tier = {
                "from_value": round(usual * rng.uniform(1.6, 3)),
                "terms": str(rng.choice(["net 60", "2/10 net 30"])),
            }
            suppliers.append({"supplier": name, "discount": float(rng.choice([0, 0.01]))} | tier)
        items += own
    return items, suppliers


def _outcomes(items, rows, wanted, margins):
    """The cash and the loss of every order to one supplier, with every way of paying it."""
    first, lead = rows[0], rows[0]["lead_time_days"]
    choices = []
    for item, planned in zip(items, wanted, strict=True):
        most = max(item["demand"] - item["on_hand"], planned)
        sizes = np.arange(item["min_order"], most + 1, item["case_pack"])
        choices.append([item["order_now"]] if item.get("order_now") is not None else [0, *sizes])
    quantity = np.stack(np.meshgrid(*choices), axis=-1).reshape(-1, len(items))
    demand, cost, on_hand = (np.array([item[name] for item in items]) for name in ("demand", "unit_cost", "on_hand"))
    need = demand * (lead + ROUND) / 365 - on_hand
    short = np.maximum(np.maximum(need - quantity, 0) - np.maximum(need - wanted, 0), 0)
    extra = np.maximum(quantity - wanted, 0)
    early = np.maximum((on_hand + wanted + extra / 2) / demand - (lead + ROUND / 2) / 365, 0)
    value = quantity @ cost

    def tier_of(value):
        return sum(value >= row.get("from_value", 0) - 1e-7 for row in rows) - 1

    def freight_on(value):
        return first["freight"] * ((value > 0) & (value < first["free_freight_from"] - 1e-7))

    planned = rows[tier_of(wanted @ cost)]  # with no interest to pay, a cash discount is always taken
    planned_share = (1 - planned.get("discount", 0)) * (1 - TERMS[planned["terms"]][-1][0])
    loss = (
        short @ margins
        + (extra * early).sum(axis=1) * HOLDING
        + np.maximum(freight_on(value) - freight_on(wanted @ cost), 0)
    )
    for number, row in enumerate(rows):
        in_tier = (tier_of(value) == number) & ((value == 0) | (value >= first["min_order_value"] - 1e-7))
        for discount, parts in TERMS[row["terms"]]:
            paid = (1 - row.get("discount", 0)) * (1 - discount)
            due = sum(share for share, days in parts if days is None or lead + days <= WINDOW)
            saves_cash = due > 0 or number < tier_of(wanted @ cost)  # if not, the order is only kept or dropped
            allowed = in_tier & (saves_cash | (value == 0) | (quantity >= wanted).all(axis=1))
            yield np.column_stack(
                [(value * paid + freight_on(value)) * due, loss + value * max(paid - planned_share, 0)]
            )[allowed]


def _best_for_its_cash(points):
    points = points[np.lexsort((points[:, 1], points[:, 0]))]
    return points[points[:, 1] < np.minimum.accumulate(np.append(np.inf, points[:-1, 1]))]


def frontier(items, suppliers, wanted, margins):
    """Rows of (cash, loss), for every choice that loses less than all those that take less cash."""
    best = np.zeros((1, 2))
    for name in dict.fromkeys(item["supplier"] for item in items):
        mine = np.array([item["supplier"] == name for item in items])
        rows = [row for row in suppliers if row["supplier"] == name]
        own = _outcomes([item for item in items if item["supplier"] == name], rows, wanted[mine], margins[mine])
        best = _best_for_its_cash((best[:, None] + _best_for_its_cash(np.concatenate(list(own)))).reshape(-1, 2))
    return best
