"""Why each item's forecast is what it is, in a buyer's words."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isnan

from core.decisions.forecast import FEASTS, Forecast, SeasonSource, Spell, Traits
from xlfuncs.cells import quoted
from xlfuncs.results.notes import counted, short_date

NO_SALES = "the sales have no such item; if it is new, fill in sells_like or demand"
FASTER, SLOWER = 1.3, 0.7  # changes in the rate of sale that are worth a mention
FEW_SALES = 2


def _day(ordinal: float) -> str:
    return short_date(dt.date.fromordinal(int(ordinal)))


def _by_item(spells: Sequence[Spell]) -> dict[int, list[Spell]]:
    found = defaultdict(list)
    for spell in spells:
        found[spell.item].append(spell)
    return found


@dataclass(frozen=True)
class ForecastNotes:
    """What is needed to word a forecast, besides the forecast itself."""

    traits: Traits
    sells_like: Sequence[str]
    period: str  # what one is called
    per_year: float  # periods
    dated: bool

    @cached_property
    def _seasons(self) -> dict[int, str]:
        return {item: season.name for season, items in self.traits.seasons.items() for item in items.tolist()}

    @cached_property
    def _spells(self) -> tuple[dict[int, list[Spell]], dict[int, list[Spell]]]:
        return _by_item(self.traits.uplifts), _by_item(self.traits.left_out)

    def of(self, forecast: Forecast, item: int) -> str:
        """Return one item's note."""
        why = forecast.reasons
        if why.sales[item] or why.borrowed[item] or not isnan(self.traits.demand[item]):
            clauses = [self._season(forecast, item), *self._level(forecast, item)]
        else:
            clauses = ["it has not sold; if it is new, fill in sells_like or demand"]
        return "; ".join(filter(None, [*clauses, *self._dates(forecast, item)]))

    def _season(self, forecast: Forecast, item: int) -> str:
        why, groups = forecast.reasons, self.traits.groups
        source, which = why.source[item], why.which[item]
        if source == SeasonSource.STATED:
            return f"sells in the season that you stated, {self._seasons[item]}"
        if source == SeasonSource.LIKE:
            taken = "is new, so it takes its level and season" if why.borrowed[item] else "takes its season"
            within = f", within {self._seasons[item]}" if item in self._seasons else ""
            return f"{taken} from {quoted(self.sells_like[item])}{within}"
        if source == SeasonSource.FLAT or why.stopped[item]:
            return ""
        if source == SeasonSource.FEAST:
            feast = FEASTS[which]
            if not forecast.years:
                return f"its history is too short to show a season, so it takes the usual one for {feast.name} goods"
            has_others = len(self.traits.named[feast]) > 1
            return f"sells like your other {feast.name} goods" if has_others else f"sells for {feast.name}"
        if source == SeasonSource.GROUP and groups:
            name = groups.names[which]
            if which < groups.categories:
                return f"has the season of your other items in the category {quoted(name)}"
            return f"has the season of your other items with {name.upper()} in their name"
        if source in (SeasonSource.BUSINESS, SeasonSource.OWN):
            return (
                "follows its own season" if source == SeasonSource.OWN else "follows the season of your whole business"
            )
        if not self.dated:
            return "sales with no dates show no season, so this is a level"
        if source == SeasonSource.TOO_SHORT or why.periods[item] + why.unknown[item] < self.per_year - 1:
            return "its history is too short to show a season, so this is a level"
        return "its sales show no season"

    def _level(self, forecast: Forecast, item: int) -> Iterator[str]:
        why, period = forecast.reasons, self.period
        if not isnan(demand := self.traits.demand[item]):
            yield f"goes by the demand that you stated, {demand:,.6g} a year"
            return
        if why.stopped[item]:
            yield "seems to have stopped selling" if forecast.mean[item].any() else "has stopped selling"
            yield "if it will be back, give it a season" * (item not in self._seasons)
        elif why.borrowed[item]:
            pass
        elif why.launched[item] and why.periods[item] < self.per_year / 4 and why.sales[item] > FEW_SALES:
            yield f"on sale for only {counted(int(why.periods[item]), period)}"
        elif why.sales[item] <= FEW_SALES:
            yield f"has sold in only {counted(int(why.sales[item]), period)}, so this is a rough guess"
        elif not SLOWER < why.change[item] < FASTER:
            # The change is measured with the season taken out, so sales that are falling may yet be faster.
            pace = "faster" if why.change[item] > 1 else "more slowly"
            has_season = why.source[item] not in (SeasonSource.NONE, SeasonSource.TOO_SHORT)
            yield f"has been selling {pace} of late" + " than its season would suggest" * bool(has_season)
        if unknown := int(why.unknown[item]):
            yield f"out of stock for {counted(unknown, period)}, which {'were' if unknown > 1 else 'was'} not counted"
        if why.bulk[item] and not why.stopped[item]:
            when = f"the {period} of {_day(why.bulk_day[item])}" if self.dated else f"one {period}"
            yield f"the {why.bulk[item]:,.0f} sold in {when} look like a bulk sale, and were not counted in full"

    def _dates(self, forecast: Forecast, item: int) -> Iterator[str]:
        uplifts, left_out = (spells.get(item, []) for spells in self._spells)
        for spell in uplifts:
            if spell.last >= forecast.edges[0]:
                until = f" to {_day(spell.last)}" * (spell.last < dt.date.max.toordinal())
                yield f"{spell.factor - 1:+.0%} from {_day(spell.first)}{until}"
        if len(left_out) == 1 and left_out[0].first == left_out[0].last:
            yield f"the {self.period} of {_day(left_out[0].first)} was left out, as you asked"
        elif left_out:
            yield "some sales were left out, as you asked"
        if not isnan(sell_by := self.traits.sell_by[item]):
            yield f"nothing sells after {_day(sell_by)}"
