"""Why each supplier is ordered from as it is, and why each item is on those orders, in a buyer's words."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import inf, isnan, ndarray

from core.columns import best_per, full
from core.decisions.joint.records import JointPlan, Sourcing
from core.model import HORIZON, Items
from core.model.bounds import longest_cycle
from xlfuncs.cells import objects, quoted
from xlfuncs.results.cap_columns import SQUEEZED
from xlfuncs.results.notes import Notes, amount
from xlfuncs.results.reasons import BALANCE, in_days

OUT_OF_STEP = (
    "no whole number of its supplier's rounds gives an allowed order; check order_every, and its min_order, max_order, "
    "min_cycle and max_cycle"
)
_MINIMUM = "the minimum"
AT_THRESHOLD = 0.005  # an order this close above a threshold, relatively, is said to be just large enough


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _on_orders(multiple: float) -> str:
    k = int(multiple)
    if k == 1:
        return "this item is on every order"
    ending = "th" if 10 < k % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(k % 10, "th")
    return f"this item is on every {k:,}{ending} order"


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
        words = "{}; {}{}{}{}".format
        notes.set(good & shared, lambda a, k, has_own, own, b: words(a, _on_orders(k), "; " * has_own, own, b),
                  lead, self.joint.multiple, own_reason, notes.texts, rest)  # fmt: skip
        notes.set(good & ~shared & ~own_reason, (SQUEEZED if self.capped else BALANCE).__add__, notes.texts)
        notes.set(good & ~shared, "{}; planned alone, since it has no supplier".format, notes.texts)
        return notes
