"""From the joint plan, the stock and the forecast to each item's terms of supply for today."""

from dataclasses import dataclass, field

import numpy as np
from numpy import inf, ndarray

from core.columns import full
from core.decisions.joint.records import Rounds, Sourcing
from core.decisions.stock.closures import Closures
from core.decisions.stock.needs import Supply, in_whole_days
from core.decisions.stock.projection import Projection, Stock, with_refills
from core.decisions.stock.seasons import LAST_DAYS, LAST_ORDER, Standing
from core.decisions.stock.usage import Outlook, Usage
from core.model import DAYS, Items, Tiers
from core.model.bounds import pack_in


@dataclass(frozen=True)
class Shelves:
    """What the plan does not know of the items, and of the suppliers' calendars."""

    stock: Stock
    shelf_life: ndarray  # inf where there is none
    steady: ndarray  # its rate of sale can be relied on, so it may be a top-up
    min_stock: ndarray
    left_out: ndarray  # it is not to be ordered, even for what is owed
    outlook: Outlook | None = None
    closures: Closures = field(default_factory=Closures.none)
    next_run: float = 0.0  # the days until orders are looked at again, where that is not every day


def planned_supply(
    items: Items, own: Tiers, sourcing: Sourcing, rounds: Rounds, multiple: ndarray, shelves: Shelves
) -> Supply:
    """Return the rules for buying each item, as if it had no stock and no season."""
    supplier, size = sourcing.supplier, len(multiple)
    first, zero = own.take(own.edges()[:-1]), np.zeros(size)
    pack, stated = pack_in(items, first), sourcing.suppliers.order_every[supplier]
    planned = np.nan_to_num(rounds.order_every[supplier])
    rounds_apart = np.where(stated > 0, np.maximum((planned / stated).round(), 1), 1)  # the plan may skip some
    gap = in_whole_days(planned)
    if run := shelves.next_run / DAYS:
        gap = np.maximum((gap / run).round(), 1) * run
    return Supply(
        supplier=supplier,
        position=zero,
        late=zero,
        lead_time=sourcing.lead_time,
        gap=np.where(stated > 0, stated, gap),
        multiple=multiple * rounds_apart,
        fixed=stated > 0,
        pack=full(np.where(pack > 0, pack, 1.0), size),
        min_order=full(np.fmax(items.min_order, first.start), size),
        max_order=full(items.max_order, size),
        shelf_life=shelves.shelf_life,
        min_stock=shelves.min_stock,
        waiting=zero,
        lost=zero,
        step=np.where(stated > 0, stated * DAYS, 1.0),
        closures=shelves.closures,
        next_run=shelves.next_run,
        closing=zero > 0,
        paused_for=zero,
        sellable=zero + inf,
        lead_safety=zero,
        gap_safety=zero,
    )


def as_needed(supply: Supply, items: Items, rate: ndarray, line_cost: ndarray, keeping: ndarray) -> Supply:
    """Set k = 1 for an item that skips orders only because it cannot be bought in less, to buy it as it is needed."""
    least = np.maximum(supply.min_order, supply.pack)
    for_its_pack = ((supply.multiple - 1) * supply.gap * rate < least) & (2 * line_cost * rate <= keeping * least**2)
    return supply.but(multiple=np.where(for_its_pack & (items.min_cycle == 0), 1, supply.multiple))


def over_closures(supply: Supply) -> Supply:
    """Lengthen the gap to the day of reopening, where the supplier is closed when the next order would go."""
    days = supply.gap * DAYS
    reopens = supply.closures.next_open(supply.supplier, days, supply.step)
    closing = reopens > days
    gap = np.where(closing, reopens / DAYS, supply.gap)
    multiple = np.where(closing, np.maximum(supply.multiple * supply.gap / gap, 1.0), supply.multiple)
    return supply.but(gap=gap, multiple=multiple, closing=closing)


def with_stock(supply: Supply, projection: Projection) -> tuple[Supply, Usage]:
    """Add the stock position, and return also the usage from the day of delivery, with the late deliveries in it."""
    lead_time, coming, size = supply.lead_time, projection.deliveries, len(supply.gap)
    is_late = projection.too_late(lead_time, supply.min_stock)
    late, usage = coming.take(is_late), projection.usage
    supply = supply.but(
        position=projection.at_start + coming.take(~is_late).total(size),
        late=late.total(size),
        waiting=usage.used(lead_time),
        lost=(1 - projection.waits) * projection.unserved(lead_time),
    )
    after = late.days / DAYS - lead_time[late.item]
    return supply, with_refills(usage.but(start=lead_time), late.item, after, late.running_total())


def in_season(supply: Supply, usage: Usage, standing: Standing, sourcing: Sourcing) -> Supply:
    """Cover no more than the plan's quantity as a season rises, and the rest of a season that is about to end.

    The last days of a season call for no order by themselves, if their sales fall short of the supplier's minimum.
    """
    if usage.outlook is None:
        return supply
    planned = supply.multiple * supply.gap
    longest = np.where(usage.follows & (supply.multiple > 1), usage.but(refills=None).lasts(usage.rate * planned), inf)
    is_last = standing.ends <= LAST_ORDER * np.clip(longest, supply.gap, planned)
    last_days = is_last & (standing.ends <= LAST_DAYS) & ~supply.fixed
    at_stake = np.bincount(supply.supplier, last_days * usage.sold(LAST_DAYS) * sourcing.list_cost)[supply.supplier]
    return supply.but(
        tags_along=last_days & (at_stake < sourcing.suppliers.min_order_value[supply.supplier]),
        shortest_cover=np.where(is_last, standing.ends, 0.0),
        longest_cover=np.where(is_last, standing.ends, longest),
        paused_for=standing.starts,
        sellable=standing.sellable,
    )
