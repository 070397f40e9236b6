"""A slow, independent check of the general model. It shares no code with the product.

Stock is integrated numerically from its differential equation, the cash flows follow the
definitions in docs/mathematics/model.md term by term, and the best plan is found by brute force on ever
finer grids. An item is a dict of the items table's columns; a tier is a dict with `start`
(a quantity), `unit_cost`, `supplier_credit` and perhaps `incremental`.
"""

import numpy as np

NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)
NODES, WEIGHTS = (NODES + 1) / 2, WEIGHTS / 2


def integral(f, lo, hi):
    """∫ f from lo to hi, zero where the range is empty. f gets an extra last axis."""
    lo, hi = np.broadcast_arrays(np.asarray(lo, float), np.asarray(hi, float))
    width = np.maximum(hi - lo, 0)
    return width * (f(lo[..., None] + width[..., None] * NODES) @ WEIGHTS)


def demand(item, p):
    a, b = item["demand_scale"], item.get("price_response", 0)
    form = item.get("demand_form", "constant")
    if form == "linear":
        return a - b * p
    if form == "isoelastic":
        return a * p**-b
    return a * np.exp(-b * p) if form == "exponential" else a + 0 * p


def order_cost(tiers, index, quantity):
    tier = tiers[index]
    if not tier.get("incremental") or index == 0:
        return tier["unit_cost"] * quantity
    return order_cost(tiers, index - 1, tier["start"]) + tier["unit_cost"] * (quantity - tier["start"])


def physical(item, credit, T1, T):
    """Units and unit-years of one cycle at a demand of one."""
    get = lambda name, default=0.0: item.get(name, default)  # noqa: E731
    g, alpha, beta = get("demand_trend"), get("decay_rate"), get("decay_growth")
    N, k, B, M = get("customer_credit"), get("down_payment"), get("backorder_share", 1.0), credit
    T1, T = np.broadcast_arrays(np.asarray(T1, float), np.asarray(T, float))

    def r(t):
        return 1 + g * t

    def stock(t, end):  # I(t), by the integrating factor
        t_ = t[..., None]
        return integral(lambda u: r(u) * np.exp(alpha * (u - t_) + beta * (u * u - t_ * t_) / 2), t, end)

    def held_from(start):
        ends, back = np.unique(T1, return_inverse=True)
        return integral(lambda t: stock(t, ends[:, None]), start, ends)[back].reshape(T1.shape)

    short = integral(r, T1, T)
    backlog = B * short
    q = stock(np.zeros_like(T1), T1) + backlog
    if get("credit_clock") == "delivery":
        earning = (
            k * integral(lambda t: r(t) * (M - t), 0, np.minimum(T1, M))
            + (1 - k) * integral(lambda t: r(t) * (M - N), 0, np.minimum(T1, N))
            + (1 - k) * integral(lambda t: r(t) * (M - t), N, np.minimum(T1, M))
            + backlog * M
        )
        financed = held_from(M)
    else:
        earning = financed = 0
        for weight, m in ((k, M), (1 - k, M - N)):
            if weight:
                own = integral(lambda t, m=m: r(t) * (m - t), 0, np.minimum(T1, m))
                earning = earning + weight * (own + backlog * max(m, 0))
                financed = financed + weight * (held_from(max(m, 0)) + max(-m, 0) * q)
    waiting = B * integral(lambda t: r(t) * (T[..., None] - t), T1, T)
    return {
        "q": q,
        "sold": integral(r, 0, T1) + backlog,
        "held": held_from(0),
        "earning": earning,
        "financed": financed,
        "penalty": get("backorder_cost") * waiting + get("lost_sale_cost") * (1 - B) * short,
    }


def money(item, tiers, index, p, T, f):
    d = demand(item, p)
    Q = d * f["q"]
    c = np.where(Q > 0, order_cost(tiers, index, Q) / np.where(Q > 0, Q, 1), tiers[index]["unit_cost"])
    w = c if item.get("interest_basis") == "cost" else p
    flows = {
        "revenue": p * d * f["sold"],
        "purchases": c * Q,
        "ordering": item["order_cost"],
        "holding": (item.get("holding_cost", 0) + item.get("holding_rate", 0) * c) * d * f["held"],
        "shortage": d * f["penalty"],
        "interest_paid": item.get("interest_charged", 0) * c * d * f["financed"],
        "interest_income": item.get("interest_earned", 0) * w * d * f["earning"],
    }
    flows = {name: value / T for name, value in flows.items()}
    gains = flows["revenue"] + flows["interest_income"]
    return flows | {"profit": 2 * gains - sum(flows.values()), "quantity": Q}


def accounts(item, tiers, p, T1, T):
    """The yearly cash flows of one plan, in the tier that its order reaches."""
    Q = demand(item, p) * physical(item, 0.0, T1, T)["q"]
    index = max(i for i, tier in enumerate(tiers) if Q >= tier["start"] * (1 - 1e-10))
    flows = money(item, tiers, index, p, T, physical(item, tiers[index]["supplier_credit"], T1, T))
    return {name: float(value) for name, value in flows.items()} | {"tier": index + 1}


def zoom(f, lows, highs, first, rounds=13):
    """The highest f on a box: a grid, then ever smaller grids round each of its best summits."""
    lows, highs = np.array(lows, float), np.array(highs, float)

    def look(lo, hi, counts):
        axes = [np.linspace(a, b, n if b > a else 1) for a, b, n in zip(lo, hi, counts, strict=True)]
        mesh = np.meshgrid(*axes, indexing="ij")
        return np.nan_to_num(f(*mesh), nan=-np.inf, neginf=-np.inf), np.stack(mesh, -1)

    values, mesh = look(lows, highs, first)
    profile = values.reshape(len(values), -1).max(axis=1)
    padded = np.r_[-np.inf, profile, -np.inf]
    summits = np.flatnonzero((profile >= padded[:-2]) & (profile >= padded[2:]) & (profile > -np.inf))
    best = -np.inf
    for i in summits[np.argsort(-profile[summits])][:3]:
        centre = mesh[i].reshape(-1, len(lows))[values[i].argmax()]
        reach = 2 * (highs - lows) / (np.array(first) - 1)
        for _ in range(rounds):
            near, points = look(np.maximum(centre - reach, lows), np.minimum(centre + reach, highs), [9] * len(lows))
            centre, reach = points.reshape(-1, len(lows))[near.argmax()], reach / 2.5
            best = max(best, near.max())
    return best


def best_profit(item, tiers):
    """The highest yearly profit that brute force finds; -inf if no plan is allowed."""
    with np.errstate(all="ignore"):
        return max(_best_in_tier(item, tiers, index) for index in range(len(tiers)))


def _best_in_tier(item, tiers, index):
    low = max(tiers[index]["start"], item.get("min_order", 0))
    high = min(
        tiers[index + 1]["start"] * (1 - 1e-9) if index + 1 < len(tiers) else np.inf, item.get("max_order", np.inf)
    )
    pack, longest = item.get("case_pack", 0), item.get("max_cycle", 10.0)
    if pack:
        low, high = max(np.ceil(low / pack - 1e-11), 1) * pack, np.floor(high / pack + 1e-11) * pack
    if low > high:
        return -np.inf
    cheapest, dearest = max(item.get("min_price", 0), 1e-9), item.get("max_price", 1e4 * tiers[0]["unit_cost"])
    if item.get("demand_form") == "linear":
        dearest = min(dearest, item["demand_scale"] / item["price_response"])
    cheapest = min(cheapest, dearest)
    credit, least_share = tiers[index]["supplier_credit"], 0.0 if "backorder_cost" in item else 1.0

    def price_for(d):
        a, b = item["demand_scale"], item["price_response"]
        return {"linear": (a - d) / b, "isoelastic": (a / d) ** (1 / b), "exponential": np.log(a / d) / b}[
            item["demand_form"]
        ]

    def over_prices(log_T, share):
        """Grid the times; at each, try prices by golden section among those that keep the order allowed."""
        T = np.exp(log_T)
        f = physical(item, credit, share * T, T)
        profit = lambda p: money(item, tiers, index, p, T, f)["profit"]  # noqa: E731
        lo, hi = np.full(T.shape, cheapest), np.full(T.shape, dearest)
        if cheapest == dearest:
            Q = demand(item, lo) * f["q"]
            return np.where((Q >= low) & (Q <= high) & (not pack), profit(lo), -np.inf)
        lo, hi = np.maximum(lo, price_for(high / f["q"])), np.minimum(hi, price_for(low / f["q"]))
        a, b = lo, hi
        for _ in range(48):
            x, y = a * (b / a) ** 0.382, a * (b / a) ** 0.618
            right = profit(x) < profit(y)
            a, b = np.where(right, x, a), np.where(right, b, y)
        if not pack:
            return np.where(lo <= hi, np.fmax(profit(a), np.fmax(profit(lo), profit(hi))), -np.inf)
        packs = demand(item, a) * f["q"] / pack
        prices = [price_for(np.clip(n * pack, low, high) / f["q"]) for n in (np.floor(packs), np.ceil(packs))]
        return np.fmax(*(np.where((p >= cheapest) & (p <= dearest), profit(p), -np.inf) for p in prices))

    def on_an_order(p, Q):
        """A price at a bound with the order at an edge is a curve too thin for a grid: walk along it."""

        def along(share):
            lo, hi = np.zeros(share.shape), np.full(share.shape, longest)
            alpha, beta, g, B = (item.get(n, v) for n, v in ORDER_INPUTS)

            def ordered(T):
                bought = integral(lambda t: (1 + g * t) * np.exp(alpha * t + beta * t * t / 2), 0, share * T)
                return demand(item, p) * (bought + B * integral(lambda t: 1 + g * t, share * T, T))

            possible = ordered(hi) >= Q
            for _ in range(46):
                over = ordered((lo + hi) / 2) >= Q
                lo, hi = np.where(over, lo, (lo + hi) / 2), np.where(over, (lo + hi) / 2, hi)
            profit = money(item, tiers, index, p, hi, physical(item, credit, share * hi, hi))["profit"]
            return np.where(possible, profit, -np.inf)

        return zoom(along, [least_share], [1.0], [21], rounds=1 if least_share else 13)

    best = zoom(over_prices, [np.log(longest * 1e-4), least_share], [np.log(longest), 1.0], [90, 12])
    bounds = {dearest} if cheapest == dearest else {item[n] for n in ("min_price", "max_price") if n in item}
    for p in bounds:
        if demand(item, p) <= 0:
            continue
        orders = [Q for Q in (low, high) if 0 < Q < np.inf]
        if pack:  # the packs round the best order of each summit at this price
            T, share = np.meshgrid(np.geomspace(longest * 1e-4, longest, 400), np.linspace(least_share, 1, 11))
            flows = money(item, tiers, index, p, T, physical(item, credit, share * T, T))
            profit = np.where((flows["quantity"] >= low) & (flows["quantity"] <= high), flows["profit"], -np.inf)
            near = np.round(flows["quantity"].flat[np.nanargmax(profit)] / pack)
            orders += [n * pack for n in near + np.arange(-2, 3) if low <= n * pack <= high]
        best = max([best, *(on_an_order(p, Q) for Q in set(orders))])
    return best


ORDER_INPUTS = (("decay_rate", 0.0), ("decay_growth", 0.0), ("demand_trend", 0.0), ("backorder_share", 1.0))
