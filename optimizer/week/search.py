"""The search for a week's network, from start to end.

1. Each day alone, and an average of all days, propose depots.
2. Depots are opened, closed and swapped. The set with the lowest estimate is tried next, and is priced on all days.
   Where days are random, this is first done for days that go to plan, which is several times as fast.
3. The best sets get their sizes and own vehicles.
4. The routes of the best network get a longer search. New sites then move to the best places for these routes.

A small week tries every set of depots and ends early. A large one ends each step when its share of the effort is used.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from optimizer.week.depots import Depots, DepotSearch
from optimizer.week.effort import Effort
from optimizer.week.network import DepotSet
from optimizer.week.planner import Day, Plan, Planner
from optimizer.week.sites import recentred, with_proposed_sites
from optimizer.week.sizing import branch_and_bound, descend
from optimizer.week.stand_ins import average_day, planned_days
from scenarios.errors import InputError
from scenarios.model.design import Design
from scenarios.transforms.new_sites import located

# The shares of the effort at which the steps end.
_PROPOSALS_END = 0.12
_SCREENING_END = 0.4
_DEPOTS_END = 0.57
_SIZING_END = 0.8
_MOST_SCREENED = 5  # sets that go on from the days as planned to the real days
_ROUNDS_WITH_NEW_SITES = 3
_MOST_SIZING_TRIALS = 5000


def best_week(days: Sequence[Day], effort: Effort) -> tuple[Design, ...]:
    """Return a design for each day, all on one network. Raises InputError if no network is found for all days."""
    fixed_days, proposals = _proposed_depots(days, effort)
    planner = Planner(fixed_days, effort.search, effort.objective, effort.workers)
    sets = DepotSearch(planner, proposals)
    has_levels = any(any(DepotSet.of(fixed_days[0].scenario, [depot]).highest) for depot in sets.candidates)

    def has_a_plan() -> bool:
        return planner.best is not None and not planner.best.score.missing_vehicles

    effort.begin("choosing the depots", _DEPOTS_END if has_levels else _SIZING_END)
    effort.run(sets.trials(), lambda: bool(sets.plans))
    effort.begin("choosing sizes and vehicles", _SIZING_END)
    effort.run(islice(_sizing_trials(planner, sets.plans), _MOST_SIZING_TRIALS), has_a_plan)
    if not (planner.best and has_a_plan()):
        for day in days:
            _alone(day, effort)  # its error would be the better explanation
        raise InputError(
            "Each day can be served alone, but no network was found that serves all days. Allow more depots, larger "
            "sizes or more vehicles. If you expect that there is such a network, search for longer."
        )
    rounds = _ROUNDS_WITH_NEW_SITES if days[0].scenario.new_depots else 1
    effort.begin("improving the routes", 1.0, long_searches=rounds * len(days))
    for number in range(rounds):
        planner.improve(f"round {number}")
        if _best_designs(planner)[0].sites:
            planner = _with_moved_sites(days, planner, effort)
    return _best_designs(planner)


def _best_designs(planner: Planner) -> tuple[Design, ...]:
    assert planner.best
    return tuple(located(planner.days[0].scenario, design) for design in planner.best.designs)


def _with_moved_sites(days: Sequence[Day], planner: Planner, effort: Effort) -> Planner:
    """Return a planner in which the new sites have moved, if that improves the best plan, or else this one."""
    moved_days, designs = recentred(days, _best_designs(planner))
    rival = Planner(moved_days, effort.search, effort.objective, effort.workers)
    plan = rival.offer(DepotSet.of(moved_days[0].scenario, dict(designs[0].depots)), None, designs)
    return rival if plan and planner.best and plan.score.beats(planner.best.score) else planner


def _proposed_depots(days: Sequence[Day], effort: Effort) -> tuple[list[Day], dict[Depots, Plan | None]]:
    """Return the days with a fixed list of candidates, and the sets of depots to try first."""
    designs = []
    if any(day.scenario.traits.is_random for day in days):
        with suppress(InputError):  # where customers seldom order, a day on which all of them do may be infeasible
            designs = _proposals(planned_days(days), effort)
    has_stand_ins = bool(designs)
    fixed_days, designs = with_proposed_sites(days, designs or _proposals(days, effort))
    proposals: dict[Depots, Plan | None] = dict.fromkeys(Depots(dict(design.depots)) for design in designs)
    if not has_stand_ins:
        return fixed_days, proposals
    stand_ins = planned_days(fixed_days, designs[-len(days) :])
    sets = DepotSearch(Planner(stand_ins, effort.search, effort.objective, effort.workers), proposals)
    effort.begin("screening the depots", _SCREENING_END)
    effort.run(sets.trials(), lambda: True)
    best = sorted(sets.plans, key=lambda plan: plan.score[1:])[:_MOST_SCREENED]
    return fixed_days, {Depots(plan.network.depots): plan for plan in best} or proposals


def _proposals(days: Sequence[Day], effort: Effort) -> list[Design]:
    """Return the designs that are best for an average day, and for each day alone."""
    effort.begin("solving each day alone", _PROPOSALS_END, long_searches=len(days) + (len(days) > 1))
    designs = [_alone(day, effort) for day in days]
    average = None
    if len(days) > 1:
        with suppress(InputError):  # it only proposes
            average = effort.search("average", average_day(days), None)
    return [design for design in (average, *designs) if design]


def _alone(day: Day, effort: Effort) -> Design | None:
    try:
        return effort.essential_search(f"only {day.name}", day.scenario, None)
    except InputError as error:
        raise InputError(*(f"On {day.name}: {problem}" for problem in error.problems)) from None


def _sizing_trials(planner: Planner, plans: Iterable[Plan]) -> Iterator[None]:
    """Improve the best plan step by step, then the others, and at last search the levels of each completely."""
    ranked = sorted((plan for plan in plans if any(plan.network.highest)), key=lambda plan: plan.score[1:])
    for plan in ranked[:3]:
        yield from descend(planner, plan)
    for plan in ranked:
        yield from descend(planner, plan) if planner.sizes_change_days else branch_and_bound(planner, plan)
