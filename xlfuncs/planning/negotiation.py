"""Value offers on the whole order, and things to ask a supplier for, by the joint plan of that supplier's items."""

from dataclasses import dataclass, replace

import numpy as np
from numpy import isnan, nan, ndarray

from core.decisions.joint.scenarios import Scenario, Solved, even_discounts, solve_scenarios
from core.decisions.stock.safety import WEEK
from core.model import DAYS
from core.search.engine import Progress
from xlfuncs.case import Case
from xlfuncs.cells import Cells
from xlfuncs.intake.fields import ARGUMENTS
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.stock.activity import inactive_reasons
from xlfuncs.intake.terms.purchasing import Purchasing, read_purchasing
from xlfuncs.intake.terms.supplier_offers import Purchase, read_offers, todays_purchases
from xlfuncs.intake.values.column import setting
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.labels import item_names, with_origin
from xlfuncs.planning.last_year import at_last_years_sales
from xlfuncs.planning.levels import with_levels
from xlfuncs.planning.rounds import joint_case
from xlfuncs.results import negotiation as words
from xlfuncs.results.joint import Reasons
from xlfuncs.results.negotiation import Ask
from xlfuncs.results.notes import Notes
from xlfuncs.results.table import Results

MORE_DAYS, DISCOUNT, LOWER = 30.0, 0.01, 0.75
NEGLIGIBLE = 0.005  # money a year


@dataclass(frozen=True)
class _Trial:
    """A purchase, as the solver takes it."""

    purchase: Purchase
    case: Case
    scenario: Scenario

    def only(self, counted: ndarray) -> "_Trial":
        case = self.case.without(~counted)
        return replace(self, case=case, scenario=replace(self.scenario, items=case.items))


def _trial(purchase: Purchase) -> _Trial:
    case, sourcing, _ = joint_case(purchase.purchasing)
    return _Trial(purchase, case, Scenario(case.items, case.tiers, sourcing))


@dataclass(frozen=True)
class _Outcomes:
    trials: list[_Trial]
    solved: Solved

    @classmethod
    def of(cls, trials: list[_Trial], progress: Progress | None = None) -> "_Outcomes":
        return cls(trials, solve_scenarios([trial.scenario for trial in trials], progress))

    def rows(self, number: int) -> slice:
        return slice(*self.solved.first_item[number : number + 2])

    def planned(self) -> list[ndarray]:
        """Mark, in each trial, the items that have a plan."""
        unplanned = self.solved.unplanned
        return [~(unplanned[self.rows(n)] | trial.case.problems.mask()) for n, trial in enumerate(self.trials)]

    def verdicts(self, counted: list[ndarray]) -> tuple[list[str], list[str]]:
        """Return each trial's status and its reason. It has no plan unless all the `counted` items have one."""
        solved, statuses, notes = self.solved, [], []
        names = np.concatenate([item_names(trial.purchase.purchasing.catalogue) for trial in self.trials])
        reasons = Reasons(solved.items, solved.sourcing, solved.joint, names).of_suppliers[solved.supplier]
        for number, (trial, planned) in enumerate(zip(self.trials, self.planned(), strict=True)):
            status, note, lacking = "ok", reasons[number], counted[number] & ~planned if planned.any() else ~planned
            if lacking.any():
                row, is_short = int(lacking.argmax()), solved.joint.rounds.short[solved.supplier[number]]
                problem = trial.case.problems.get(row)
                status = "invalid" if problem and not is_short else "infeasible"
                note = note if is_short else words.no_plan_for(names[self.rows(number)][row], problem)
            else:
                note += words.left_out(int(np.count_nonzero(~counted[number])))
            statuses.append(status)
            notes.append(note)
        return statuses, notes


def _read(inputs: Inputs) -> Purchasing:
    whole = read_purchasing(inputs)
    inactive = inactive_reasons(whole.catalogue.table) != ""
    whole = replace(whole, catalogue=with_demand(whole.catalogue).with_problem(inactive, "it is inactive"))
    return replace(whole, catalogue=at_last_years_sales(whole))


def _rounded_to_nothing(gain: ndarray) -> ndarray:
    return np.where(abs(gain) < NEGLIGIBLE, 0.0, gain)


def compare_jointly(inputs: Inputs, progress: Progress | None = None) -> Results:
    """Return a row for each supplier's terms of today and for each of its offers, the best first."""
    if (table := inputs.tables.get("offers")) is None:
        raise ValueError("offers has no rows. Add one for each tier of each offer.")
    whole = _read(inputs)
    groups, notices = read_offers(whole, table)
    if not groups:
        raise ValueError(f"No offer in {table.name} is for any of the items. Check its supplier and item columns.")
    group = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    today = np.searchsorted(group, group)  # the row of today's terms, for each row
    outcomes = _Outcomes.of([_trial(purchase) for purchases in groups for purchase in purchases], progress)
    planned = outcomes.planned()
    # Like is compared with like: the items that have a plan today or, if none has, those that some offer can plan.
    by_group = [planned[first : first + len(one)] for first, one in zip(np.unique(today), groups, strict=True)]
    counted = [each[0] if each[0].any() else np.logical_or.reduce(each) for each in by_group]
    counted = [counted[number] for number in group]
    if any((has_plan & ~wanted).any() for has_plan, wanted in zip(planned, counted, strict=True)):
        outcomes = _Outcomes.of([trial.only(wanted) for trial, wanted in zip(outcomes.trials, counted, strict=True)])
        planned = [has_plan & wanted for has_plan, wanted in zip(outcomes.planned(), counted, strict=True)]
    solved, (statuses, notes) = outcomes.solved, outcomes.verdicts(counted)
    failed = (np.array(statuses) != "ok") | ~np.array([has_plan.any() for has_plan in planned])
    profit = np.where(failed, nan, solved.profit)
    best = np.fmax.reduceat(profit, np.unique(today))[group]
    target = np.where(best - profit < NEGLIGIBLE, profit, best + 0 * profit)
    scenarios = [trial.scenario for trial in outcomes.trials]
    columns = {
        "rank": np.array(
            [1.0 + np.sum(profit[group == g] > own + NEGLIGIBLE) for g, own in zip(group, profit, strict=True)]
        ),
        "gain": _rounded_to_nothing(profit - profit[today]),
        "order_every_days": solved.joint.rounds.order_every[solved.supplier] * DAYS,
        "order_value": solved.order_value,
        "even_discount": even_discounts(scenarios, profit, solved.list_purchases, target),
        "gap": _rounded_to_nothing(best - profit),
        "gap_bound": solved.joint.rounds.gap[solved.supplier],
    }
    purchases = [trial.purchase for trial in outcomes.trials]
    for row, (one, scenario) in enumerate(zip(purchases, scenarios, strict=True)):
        same_lead = np.array_equal(scenario.sourcing.lead_time, scenarios[today[row]].sourcing.lead_time, True)
        if not failed[row]:
            notes[row] += words.about_offer(one.rival, one.moved, len(one.rows), not same_lead, failed[today[row]])
        if 0 < abs(columns["gain"][row]) <= (gap := max(columns["gap_bound"][[row, today[row]]])) and gap >= 1:
            notes[row] += words.within_precision(gap)
    labels = {"supplier": [one.supplier for one in purchases], "offer": [one.offer for one in purchases]}
    results = words.offer_results(labels, statuses, columns, notes, failed)
    return with_origin(results.take(np.lexsort((columns["rank"], failed, group))), whole.catalogue, notices)


def _requests(today: Scenario, reached: int, freight: float, days: float, cut: float) -> list[tuple[Ask, Scenario]]:
    """List what could be asked of a supplier whose orders reach this tier and pay this freight. Lead time is last.

    The threshold that is lowered is that of the next tier or, if the orders reach the last one, its own.
    """
    tiers, items = today.sourcing.tiers, today.items
    tier = min(reached + 1, len(tiers.start) - 1)
    start = float(tiers.start[tier]) if tier else nan
    has_interest = bool(np.any((items.interest_earned > 0) | (items.interest_charged > 0)))
    return [
        (words.more_days(days, has_interest), today.with_more_credit(days)),
        (words.money_off(cut), today.discounted(cut)),
        (words.free_freight(bool(tiers.freight.any()), freight), today.without_freight()),
        (words.lower_tier(start, LOWER), today.with_tier_from(tier, start * LOWER) if tier else today),
        (words.sooner(not isnan(today.sourcing.lead_time).all()), today.with_shorter_lead(WEEK)),
    ]


def _safety_stock_cost(outcomes: _Outcomes, number: int) -> float:
    """Return what the safety stock of a trial's items costs in a year, as the joint plan shows it."""
    trial, plan = outcomes.trials[number], outcomes.solved.joint.plan.take(outcomes.rows(number))
    part, sourcing = trial.purchase.purchasing, trial.scenario.sourcing
    scratch = Results({"note": Notes(trial.case.size, "").texts}, (), (plan.fault > 0) | trial.case.problems.mask())
    leads = part.lead_times._replace(years=sourcing.lead_time)
    with_levels(scratch, part.catalogue, trial.case.items, plan, leads, sourcing.suppliers.order_every[0] > 0)
    return float(np.nansum(scratch["safety_stock_cost"])) if "safety_stock_cost" in scratch.sources else 0.0


def what_to_ask_for(inputs: Inputs, extra_days: Cells = None, discount: Cells = None) -> Results:
    """Return what each of five requests to each supplier is worth in a year, the most valuable first."""
    days, cut = setting(extra_days, ARGUMENTS["extra_days"]), setting(discount, ARGUMENTS["discount"])
    days, cut = MORE_DAYS if days is None else days, DISCOUNT if cut is None else cut
    whole = _read(inputs)
    todays = _Outcomes.of([_trial(purchase) for purchase in todays_purchases(whole)])
    counted, base, rounds = todays.planned(), todays.solved, todays.solved.joint.rounds
    reached = rounds.tier - np.searchsorted(base.sourcing.tiers.supplier, base.supplier)
    before = [trial.only(wanted) for trial, wanted in zip(todays.trials, counted, strict=True)]
    requests = [_requests(one.scenario, reached[n], rounds.freight[n], days, cut) for n, one in enumerate(before)]
    owner = np.repeat(np.arange(len(requests)), list(map(len, requests)))
    asks = [ask for each in requests for ask, _ in each]
    granted = _Outcomes.of([replace(before[n], scenario=one) for n, each in enumerate(requests) for _, one in each])
    kinds, saved = np.array([ask.code for ask in asks]), np.zeros(len(asks))
    for row in np.flatnonzero(kinds == "lead_time").tolist():
        saved[row] = _safety_stock_cost(todays, owner[row]) - _safety_stock_cost(granted, row)
    statuses, reasons = todays.verdicts(counted)
    failed, profit = np.array(statuses)[owner] != "ok", base.profit[owner]
    gain = _rounded_to_nothing(np.maximum(granted.solved.profit - profit + saved, 0))  # it could always be declined
    gain[failed | ~np.array([ask.applies for ask in asks])] = nan
    target = np.where(kinds == "discount", nan, profit + gain)
    equal = even_discounts([before[n].scenario for n in owner], profit, base.list_purchases[owner], target)
    outcomes, plans = granted.verdicts([counted[n] for n in owner])
    has_orders = (np.array(outcomes) == "ok") & ~isnan(granted.solved.joint.rounds.order_every[granted.solved.supplier])
    notes = [words.ask_note(*parts) for parts in zip(asks, gain, saved, plans, has_orders, strict=True)]
    notes = [reasons[n] if is_failed else note for n, is_failed, note in zip(owner, failed, notes, strict=True)]
    suppliers = [before[n].purchase.supplier for n in owner]
    columns = {"gain": gain, "equal_discount": np.where(kinds == "discount", cut, equal)}
    columns["purchases"] = np.where(failed, nan, base.total(base.sourcing.list_cost * base.joint.plan.demand)[owner])
    results = words.ask_results(suppliers, asks, [statuses[n] for n in owner], columns, notes, failed)
    most = np.fmax.reduceat(gain, np.searchsorted(owner, np.unique(owner)))
    return with_origin(results.take(np.lexsort((-gain, owner, -most[owner]))), whole.catalogue)
