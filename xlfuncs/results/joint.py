"""A joint plan in columns and in a buyer's words: by item, and in one row for each supplier."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import best_per, full
from core.decisions.joint.records import JointPlan, Sourcing
from core.model import DAYS, HORIZON, Items, Plan
from core.model.bounds import longest_cycle
from xlfuncs.cells import objects, quoted
from xlfuncs.results.notes import Notes, amount
from xlfuncs.results.plan_columns import SQUEEZED
from xlfuncs.results.reasons import BALANCE, in_days
from xlfuncs.results.table import ColumnSource, Results

SHOWN = (
    "supplier", "status", "items", "order_every_days", "smallest_order", "discount", "freight", "profit", "cost",
    "saving", "gap_bound", "note",
)  # fmt: skip
OUT_OF_STEP = (
    "no whole number of its supplier's rounds gives an allowed order; check order_every, and its min_order, max_order, "
    "min_cycle and max_cycle"
)
_MINIMUM = "the minimum"
AT_THRESHOLD = 0.005  # an order this close above a threshold, relatively, is said to be just large enough


def add_rounds(results: Results, sourcing: Sourcing, joint: JointPlan) -> None:
    """Add how often orders go. An item that is planned alone is on every one of its own orders."""
    alone = (joint.multiple == 0) & (joint.plan.cycle > 0)
    every = np.where(alone, joint.plan.cycle, sourcing.by_item(joint.rounds.order_every, nan))
    results.add("multiple", joint.multiple + alone)
    results.add("order_every", every)
    results.add("order_every_days", every * DAYS)
    place = results.shown.index("cycle_days")
    results.shown = [*results.shown[:place], "order_every_days", "multiple", *results.shown[place:]]


def show_suppliers_tier(results: Results, sourcing: Sourcing, joint: JointPlan) -> None:
    """Where a supplier has tiers by value, show the one that its orders reach in place of the item's own."""
    tier, counts, value = joint.rounds.tier, np.bincount(sourcing.tiers.supplier), results.own("threshold_value")
    tiered = (joint.multiple > 0) & sourcing.by_item(counts > 1, False)
    number, start = tier - (counts.cumsum() - counts) + 1.0, sourcing.tiers.start[tier]
    results.sources["tier"] = np.where(tiered, sourcing.by_item(number, nan), results["tier"])
    results.sources[value] = np.where(tiered, sourcing.by_item(np.where(start > 0, start, nan), nan), results[value])


def by_supplier(items: Results, sourcing: Sourcing, joint: JointPlan, names: list[str], reasons: ndarray) -> Results:
    """Set each supplier's plan beside ordering its items one by one. Only the items that have a plan are counted."""
    rounds, count, supplier = joint.rounds, len(names), sourcing.supplier
    rows = np.flatnonzero((joint.multiple > 0) & ~items.failed)
    missing = np.flatnonzero(items.failed & (supplier >= 0))

    def total(column: ndarray) -> ndarray:
        return np.bincount(supplier[rows], column[rows], count).astype(float)

    def cost(plan: Plan) -> ndarray:
        return total(np.where(np.isnan(items["cost"]), nan, plan.purchases + plan.relevant_cost))

    planned, left_out = np.bincount(supplier[rows], minlength=count), np.bincount(supplier[missing], minlength=count)
    failed, first_missing = (planned == 0) & (left_out > 0), np.zeros(count, np.intp)
    first_missing[supplier[missing[::-1]]] = missing[::-1]
    status, notes = np.where(total(items["profit"]) < 0, "loss", "ok").astype(object), reasons.copy()
    status[failed], notes[failed] = items["status"][first_missing[failed]], items["note"][first_missing[failed]]
    for number in np.flatnonzero(~failed & (left_out > 0)).tolist():
        notes[number] += f"; {left_out[number]:,} of its items {'has' if left_out[number] == 1 else 'have'} no plan"
    gap = np.zeros(count)
    gap[supplier[rows]] = items["gap_bound"][rows]
    with np.errstate(all="ignore"):
        saving = total(joint.plan.profit - joint.one_by_one.profit)
        sources: dict[str, ColumnSource] = {
            "supplier": objects([name or "(no supplier)" for name in names]),
            "status": status,
            "items": planned.astype(float),
            "order_every_days": rounds.order_every * DAYS,
            "orders_per_year": 1 / rounds.order_every,
            "smallest_order": rounds.smallest_order,
            "average_order": total(sourcing.list_cost * joint.plan.quantity / joint.multiple),
            "tier": rounds.tier - np.searchsorted(sourcing.tiers.supplier, np.arange(count)) + 1.0,
            "discount": sourcing.tiers.discount[rounds.tier],
            "freight": rounds.freight,
            "profit": total(items["profit"]),
            "cost": cost(joint.plan),
            "one_by_one_orders": total(1 / joint.one_by_one.cycle),
            "one_by_one_profit": total(items["profit"]) - saving,
            "one_by_one_cost": cost(joint.one_by_one),
            "saving": saving,
            "gap_bound": gap,
            "note": notes,
        }
    return Results(sources, SHOWN, failed, labels={"supplier"})


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _on_orders(before: str, k: float, after: str) -> str:
    ending = "th" if 10 < k % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(int(k % 10), "th")
    return f"{before}; this item is on every {f'{k:,.0f}{ending} ' if k > 1 else ''}order{after}"


@dataclass
class Reasons:
    items: Items
    sourcing: Sourcing
    joint: JointPlan
    item_names: ndarray
    capped: bool = False

    @property
    def of_suppliers(self) -> ndarray:
        return objects([lead + rest for lead, rest in self._said])

    @cached_property
    def _said(self) -> list[tuple[str, str]]:
        """For each supplier: the main reason, and the clauses that follow it."""
        joint, count = self.joint, len(self.joint.rounds.tier)
        rows = np.flatnonzero(joint.multiple)
        supplier, size = self.sourcing.supplier[rows], len(joint.multiple)
        frailest = np.append(rows, -1)[best_per(supplier, -full(longest_cycle(self.items), size)[rows], count)]
        limiting = np.append(rows, -1)[best_per(supplier, np.where(joint.plan.at_limit[rows], 0.0, -inf), count)]
        bounded = full((self.items.max_order < inf) | (longest_cycle(self.items) < HORIZON), size)[rows]
        hampered = (np.bincount(supplier, bounded, count) > 0) | (self.sourcing.suppliers.order_every > 0) | self.capped
        return list(map(self._of_supplier, range(count), frailest, limiting, hampered))

    def _of_supplier(self, supplier: int, frailest: int, limiting: int, hampered: bool) -> tuple[str, str]:
        """`frailest` is its item of shortest life, and `limiting` one whose life sets the round, or -1."""
        rounds = self.joint.rounds
        if isnan(rounds.order_every[supplier]):
            return "nothing to order", ""
        if rounds.short[supplier]:
            return self._why_short(supplier, frailest), ""
        threshold, gains = rounds.threshold[supplier], self._gains(supplier)
        fixed, every = self.sourcing.suppliers.order_every[supplier], rounds.order_every[supplier]
        aims = [gain for start, gain in gains if start == threshold]
        if not aims or rounds.smallest_order[supplier] > threshold * (1 + AT_THRESHOLD):
            aims = []
        reason = f"order every {in_days(every)}"
        if fixed:
            reason += ", as order_every says" if every < 1.5 * fixed else ", since no item sells enough for every round"
        elif limiting >= 0:
            reason += f", the longest that the max_cycle of {quoted(self.item_names[limiting])} allows"
        elif self.capped and not aims:
            reason += ", to keep within the cap"
        elif not aims:
            reason += ", the best balance of ordering and holding costs"
        if aims:
            reason += f", just enough to reach {_listed(aims)} at {amount(threshold)}"
            reason += " at list cost" * bool(self.sourcing.tiers.discount[rounds.tier[supplier]])
        others = [gain for _, gain in gains if gain not in aims and gain is not _MINIMUM]
        earns = f"; every order earns {_listed(others)}" if others else ""
        return reason, earns + self._overshot(supplier) + self._passed_up(supplier, hampered)

    def _gains(self, supplier: int) -> list[tuple[float, str]]:
        """List what the supplier's orders reach, each with the value from which it holds."""
        conditions, tiers, rounds = self.sourcing.suppliers, self.sourcing.tiers, self.joint.rounds
        tier, first = rounds.tier[supplier], int(np.searchsorted(tiers.supplier, supplier))
        gains = [(conditions.min_order_value[supplier], _MINIMUM)]
        if rounds.freight[supplier] < tiers.freight[tier]:
            gains.append((conditions.free_freight_from[supplier], "free freight"))
        better = self._better_in(tier, first, rounds.freight[supplier] == tiers.freight[tier])
        return [(start, gain) for start, gain in [*gains, *((tiers.start[tier], gain) for gain in better)] if start > 0]

    def _better_in(self, tier: int, other: int, pays_freight: bool) -> list[str]:
        tiers, gains = self.sourcing.tiers, []
        if tiers.discount[tier] > tiers.discount[other]:
            gains.append(f"{amount(100 * tiers.discount[tier])}% off")
        if tiers.supplier_credit[tier] > np.nan_to_num(tiers.supplier_credit[other]):
            gains.append(f"{in_days(tiers.supplier_credit[tier])} of credit")
        if pays_freight and tiers.freight[tier] < tiers.freight[other]:
            gains.append(f"freight of {amount(tiers.freight[tier])}" if tiers.freight[tier] else "free freight")
        return gains

    def _overshot(self, supplier: int) -> str:
        """Warn if the plan counts on a tier that its orders go beyond, as a real order is priced at the later one."""
        sourcing, rounds = self.sourcing, self.joint.rounds
        order = np.array([supplier]), rounds.smallest_order[[supplier]]
        reached, dearer = int(sourcing.tier_reached(*order)[0]), sourcing.freight(*order)[0] > rounds.freight[supplier]
        if not (lost := self._better_in(rounds.tier[supplier], reached, dearer)):
            return ""
        start = amount(sourcing.tiers.start[reached])
        return f"; these figures count on {_listed(lost)}, but orders this large get the worse terms from {start}"

    def _passed_up(self, supplier: int, hampered: bool) -> str:
        """Name the nearest threshold that the orders do not reach."""
        tiers, rounds, missed = self.sourcing.tiers, self.joint.rounds, []
        tier, pays_freight = rounds.tier[supplier], rounds.freight[supplier] > 0
        if pays_freight:
            missed.append((self.sourcing.suppliers.free_freight_from[supplier], "free freight"))
        for later in range(tier + 1, np.searchsorted(tiers.supplier, supplier, "right")):
            if gains := self._better_in(later, tier, pays_freight):
                missed.append((tiers.start[later], _listed(gains)))
        start, gain = min((one for one in missed if one[0] > rounds.smallest_order[supplier]), default=(inf, ""))
        why = "is out of reach or does not pay" if hampered else "does not pay"
        return "" if start == inf else f"; ordering {amount(start)} for {gain} {why}"

    def _why_short(self, supplier: int, frailest: int) -> str:
        conditions = self.sourcing.suppliers
        reason = f"no plan reaches the supplier's minimum order of {amount(conditions.min_order_value[supplier])}"
        if fixed := conditions.order_every[supplier]:
            return f"{reason} every {in_days(fixed)}; lengthen order_every, add items or ask for a lower minimum"
        longest = full(longest_cycle(self.items), len(self.item_names))[frailest]
        limits, advice = [], "add items or ask for a lower minimum"
        if np.any((self.items.max_order < inf) & (self.sourcing.supplier == supplier) & (self.joint.multiple > 0)):
            limits.append("max_order")
        if longest != HORIZON:
            limits.append(f"max_cycle (the shortest is {in_days(longest)}, for {quoted(self.item_names[frailest])})")
        if not limits:
            return f"{reason}, even with {HORIZON:g} years of sales; {advice}"
        return f"{reason} within {_listed(limits)}; raise {'those' if limits[1:] else 'it'}, {advice}"

    def of_items(self, notes: Notes, good: ndarray, price_held: ndarray) -> Notes:
        """Put the supplier's reason round each item's own `notes`, which are empty at the start where no rule binds."""
        shared, own_reason = self.joint.multiple > 0, notes.replaced.copy()
        lead, rest = (self.sourcing.by_item(objects([said[part] for said in self._said]), "") for part in (0, 1))
        notes.add(price_held, "; its price is held down, to fill the order")
        notes.set(good & shared & own_reason, "; {}".format, notes.texts)
        notes.set(good & shared, _on_orders, lead, self.joint.multiple, notes.texts + rest)
        notes.set(good & ~shared & ~own_reason, "{}{}".format, SQUEEZED if self.capped else BALANCE, notes.texts)
        notes.set(good & ~shared, "{}; planned alone, since it has no supplier".format, notes.texts)
        return notes
