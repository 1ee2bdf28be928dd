"""The candidate networks for a race: the first ones, and the neighbours of a good one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from optimizer.annealing.parameters import Parameters
from optimizer.daily.outlook import DepotSet, Outlook
from optimizer.problem.fleet import problem_of
from optimizer.siting.proposals import Siting
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.model.variants import at_means
from scenarios.transforms.mornings import shortcomings

_MOST_ENUMERATED = 9  # with at most this many optional depots, all sets of them are tried
_SITING_STEPS = 2000
_SITED_SETS = 12
_SWAP_CANDIDATES = 4  # the nearest closed depots, which may take an open depot's place
_TIME_MARGINS = (0.5, 1.0, 2.0, 3.0)


class Networks:
    """Proposes networks: designs without routes that hold the mean demand and can reach every customer."""

    def __init__(self, scenario: Scenario, outlook: Outlook) -> None:
        self._scenario = scenario
        self._outlook = outlook
        self._numbers = {id_: k for k, id_ in enumerate(scenario.offers)}
        self._forced = {self._numbers[id_] for id_ in scenario.force_open}
        decided = {*scenario.force_open, *scenario.force_closed}
        self._optional = [k for id_, k in self._numbers.items() if id_ not in decided]
        self._sized: dict[DepotSet, Design | None] = {}

    def first(self, known: Iterable[Design]) -> Iterator[Design]:
        """Yield the `known` networks as they are and with their best sizes, and then others by estimated cost."""
        for design in known:
            depots = self._set_of(design)
            if self._is_allowed(depots) and not shortcomings(self._scenario, design.depots):
                yield Design(tuple(sorted(design.depots, key=lambda depot: self._numbers[depot.id])), ())
                yield from self._by_estimate([depots])
        yield from self._by_estimate(self._all_sets() if len(self._optional) <= _MOST_ENUMERATED else self._sited())

    def _all_sets(self) -> Iterator[DepotSet]:
        for count in range(len(self._optional) + 1):
            for optional in combinations(self._optional, count):
                yield (*self._forced, *optional)

    def _sited(self) -> Iterator[DepotSet]:
        """Yield the sets of depots that the location heuristic proposes for mean demands."""
        siting = Siting(problem_of(at_means(self._scenario)))
        for reach in Parameters().reaches:
            yield from siting.by_customers(reach, _SITING_STEPS, self._scenario.seed)[:_SITED_SETS]

    def with_other_depots(self, design: Design) -> Iterator[Design]:
        """Return the networks with one depot added, dropped, or swapped for a nearby one."""
        instance = self._scenario.instance
        first_depot_node = len(instance.customers)
        depots = self._set_of(design)
        closed = np.setdiff1d(self._optional, depots).astype(int)
        sets = [(*depots, other) for other in closed.tolist()]
        for depot in depots:
            rest = tuple(other for other in depots if other != depot)
            distances = instance.distance(np.array([first_depot_node + depot]), first_depot_node + closed)
            nearest = closed[np.argsort(distances, kind="stable")[:_SWAP_CANDIDATES]]
            sets += [rest, *((*rest, other) for other in nearest.tolist())]
        return (replace(network, time_margin=design.time_margin) for network in self._by_estimate(sets))

    def with_other_sizes(self, design: Design) -> Iterator[Design]:
        """Yield the network with other time margins, where these can pay, and then with other depot sizes."""
        scenario = self._scenario
        rules = scenario.operations
        margins: list[float | None] = [None, 0.0] if rules.late_cost and scenario.service_level else [None]
        if scenario.traits.rules_have_a_price and (rules.travel_variation or rules.service_variation):
            margins += _TIME_MARGINS
        network = replace(design, routes=())
        yield from (replace(network, time_margin=margin) for margin in margins)
        yield from (replace(network, depots=depots) for depots in self._outlook.resized(design.depots))

    def _set_of(self, design: Design) -> DepotSet:
        return tuple(sorted(self._numbers[depot.id] for depot in design.depots))

    def _is_allowed(self, depots: DepotSet) -> bool:
        fewest, most = self._scenario.sites.depot_range
        return fewest <= len(depots) <= most and self._forced <= set(depots) <= {*self._forced, *self._optional}

    def _by_estimate(self, sets: Iterable[DepotSet]) -> Iterator[Design]:
        """Yield the allowed sets as networks with their best sizes, the lowest estimated cost first."""
        allowed = filter(self._is_allowed, {tuple(sorted(depots)) for depots in sets})
        for estimate, depots in sorted((self._outlook.estimate(depots), depots) for depots in allowed):
            if depots not in self._sized and estimate < math.inf:
                sized = self._outlook.sized(depots)
                self._sized[depots] = None if shortcomings(self._scenario, sized) else Design(sized, ())
            network = self._sized.get(depots)
            if network:
                yield network
