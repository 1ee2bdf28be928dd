"""The networks that enter a race: the first field, and those next to a good one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from optimizer.annealing.parameters import Parameters
from optimizer.daily.outlook import Outlook
from optimizer.problem.fleet import problem_of
from optimizer.siting.proposals import Siting
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.mornings import shortcomings

DepotSet = tuple[int, ...]

_ALL_SETS_UP_TO = 9  # depots that are free to open or not
_SITING_STEPS, _SITED_SETS = 2000, 12
_NEAREST = 4  # that may take a depot's place
_MARGINS = (0.5, 1.0, 2.0, 3.0)


class Networks:
    """Each is a design without routes. It holds the mean demand, and may serve every customer."""

    def __init__(self, scenario: Scenario, outlook: Outlook) -> None:
        self._scenario, self._outlook, ids = scenario, outlook, list(scenario.offers)
        self._numbers = {id_: k for k, id_ in enumerate(ids)}
        self._forced = {self._numbers[id_] for id_ in scenario.force_open}
        self._free = [k for k, id_ in enumerate(ids) if id_ not in (*scenario.force_open, *scenario.force_closed)]
        self._sized: dict[DepotSet, Design | None] = {}

    def first(self, known: Iterable[Design]) -> Iterator[Design]:
        """The `known` ones as they are and with their best sizes, and then the others by their estimates."""
        for design in known:
            depots = self._set_of(design)
            if self._is_allowed(depots) and not shortcomings(self._scenario, design.depots):
                yield Design(tuple(sorted(design.depots, key=lambda depot: self._numbers[depot.id])), ())
                yield from self._by_estimate([depots])
        if len(self._free) <= _ALL_SETS_UP_TO:
            counts = range(len(self._free) + 1)
            yield from self._by_estimate((*self._forced, *more) for n in counts for more in combinations(self._free, n))
        else:
            yield from self._by_estimate(self._sited())

    def _sited(self) -> Iterator[DepotSet]:
        siting = Siting(problem_of(self._scenario.at_means()))
        for reach in Parameters().reaches:
            yield from siting.by_customers(reach, _SITING_STEPS, self._scenario.seed)[:_SITED_SETS]

    def with_other_depots(self, design: Design) -> Iterator[Design]:
        """With one depot more or fewer, or a near one in the place of one."""
        instance, depots = self._scenario.instance, self._set_of(design)
        closed, first = np.setdiff1d(self._free, depots).astype(int), len(instance.customers)
        sets = [(*depots, other) for other in closed.tolist()]
        for depot in depots:
            rest = tuple(other for other in depots if other != depot)
            by_distance = np.argsort(instance.distance(np.array([first + depot]), first + closed), kind="stable")
            sets += [rest, *((*rest, other) for other in closed[by_distance[:_NEAREST]].tolist())]
        return (replace(found, time_margin=design.time_margin) for found in self._by_estimate(sets))

    def with_other_sizes(self, design: Design) -> Iterator[Design]:
        """Or with another margin of time, where that can pay."""
        scenario, rules, network = self._scenario, self._scenario.operations, replace(design, routes=())
        margins: list[float | None] = [None, 0.0] if rules.late_cost and scenario.service_level else [None]
        if scenario.rules_have_a_price and (rules.travel_variation or rules.service_variation):
            margins += _MARGINS
        yield from (replace(network, time_margin=margin) for margin in margins)
        yield from (replace(network, depots=depots) for depots in self._outlook.resized(design.depots))

    def _set_of(self, design: Design) -> DepotSet:
        return tuple(sorted(self._numbers[depot.id] for depot in design.depots))

    def _is_allowed(self, depots: DepotSet) -> bool:
        fewest, most = self._scenario.depot_range
        return fewest <= len(depots) <= most and self._forced <= set(depots) <= {*self._forced, *self._free}

    def _by_estimate(self, sets: Iterable[DepotSet]) -> Iterator[Design]:
        allowed = filter(self._is_allowed, {tuple(sorted(depots)) for depots in sets})
        for estimate, depots in sorted((self._outlook.estimate(depots), depots) for depots in allowed):
            if depots not in self._sized and estimate < math.inf:
                sized = self._outlook.sized(depots)
                self._sized[depots] = None if shortcomings(self._scenario, sized) else Design(sized, ())
            if design := self._sized.get(depots):
                yield design
