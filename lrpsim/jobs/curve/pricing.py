"""The run folders of a curve's designs, and their comparison on the same simulated days."""

import math
from collections.abc import Mapping
from dataclasses import replace

from des.model import Model
from lrpsim.jobs.compare import compare_driven
from lrpsim.jobs.curve.pacing import Pacer
from lrpsim.jobs.curve.reach import Reach, reach_of, round_distances
from lrpsim.jobs.default_days import days_within
from lrpsim.jobs.laying_out import laid_out
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.runs.runner import Outcome, Runner
from lrpsim.views.formatting import count
from lrpsim.views.records.curve import BestNetwork
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

_FEWEST_SIDE_BY_SIDE = 4  # run folders, for which it pays to start processes
_MOST_CUSTOMERS_SIDE_BY_SIDE = 2000  # since each process holds its own copy of the data
_SECONDS_TO_START_PROCESSES = 3.0
_SECONDS_FOR_THE_PAGE = 2.0
_PLANNING_SHARE = 0.1  # of a time limit, for each time that the days of all designs with daily routes are planned
_USUAL_PLANNING_SECONDS = 5
_COMPARING_SHARE = 0.7  # of the time to simulate a design for its own report


def folder_of(depots: int) -> str:
    return count(depots, "depot").replace(",", "").replace(" ", "-")


class Pricing:
    """Simulates and saves designs. The first design settles how many days all get, unless `days` is given."""

    def __init__(self, runner: Runner, pacer: Pacer, days: int | None, points: int) -> None:
        self._runner = runner
        self._pacer = pacer
        self._days = days
        self._points = points
        self._first: dict[int, Outcome] = {}

    def price_first(self, scenario: Scenario, design: Design) -> None:
        """Price one design early. Its time shows how much to reserve for the other designs."""
        pacer = self._pacer
        began = pacer.elapsed
        report = pacer.reporter(f"simulating {count(len(design.depots), 'depot')}", 0.05)
        run = self._run(scenario, design, self._days or self._affordable_days(scenario))
        (outcome,) = self._runner.finish([run], report)
        self._first[len(design.depots)] = outcome
        self._days = max(2, outcome.record["replications"])
        if not outcome.is_reused:
            simulated = outcome.record["seconds_to_solve"]
            pacer.reserved = self._seconds_for_the_rest(scenario, pacer.elapsed - began, simulated)

    def price_all(self, designs: Mapping[int, tuple[Scenario, Design]]) -> dict[int, Outcome]:
        """Return the outcome of each design, by its number of depots."""
        if not self._first:
            self.price_first(*designs[min(designs)])
        runs = {depots: self._run(*pair, self._days) for depots, pair in designs.items() if depots not in self._first}
        scenario, _ = next(iter(designs.values()))
        runner = replace(self._runner, side_by_side=self._lanes(scenario) > 1)
        stage = "simulating and saving the other networks" if runner.output else "simulating the other networks"
        outcomes = runner.finish(list(runs.values()), self._pacer.reporter(stage, 0.7))
        return dict(sorted((self._first | dict(zip(runs, outcomes, strict=True))).items()))

    def compared(
        self, outcomes: Mapping[int, Outcome], within: tuple[float, ...] | None
    ) -> tuple[int, dict[int, BestNetwork]]:
        """Return the best number of depots, and each number's network."""
        self._pacer.tell("comparing the networks")
        records = {depots: outcome.record for depots, outcome in outcomes.items()}
        best = min(records, key=lambda k: (bool(records[k]["breach"]), float(f"{records[k]['total']:.10g}"), k))
        entries = {one.run.name: laid_out(Model(one.run.scenario), one.design) for one in outcomes.values()}
        cheapest = outcomes[best].run.name
        pairs = [(name, cheapest) for name in entries if name != cheapest]
        comparison = compare_driven(entries, self._days, self._runner.cores, pairs, self._runner.scheduler)
        differences = {difference.first: difference for difference in comparison.differences}
        reaches = {
            depots: reach_of(one.run.scenario, one.design, comparison.summaries[one.run.name])
            for depots, one in outcomes.items()
        }
        distances = within or round_distances(reaches[best].mean or max(reach.mean for reach in reaches.values()))
        networks = {}
        for depots, outcome in outcomes.items():
            run = outcome.run
            networks[depots] = BestNetwork(
                scenario=run.scenario,
                design=outcome.design,
                summary=comparison.summaries[run.name],
                difference=differences.get(run.name),
                within={distance: reaches[depots].share_within(distance) for distance in distances},
                mean_distance=reaches[depots].mean,
                links=_links(run.scenario, reaches[depots]),
                breach=outcome.record["breach"],
                findings=(*outcome.record["findings"], *outcome.record["history_warnings"]),
                folder=run.path if self._runner.output else None,
            )
        return best, networks

    @staticmethod
    def _run(scenario: Scenario, design: Design, days: int | None) -> Run:
        depots = len(design.depots)
        name = count(depots, "depot")
        origin = f"This is the best network with exactly {name} that the curve found."
        return Run(name, scenario, folder_of(depots), design, replications=days, is_essential=True, origin=origin)

    def _affordable_days(self, scenario: Scenario) -> int | None:
        """Return fewer days than usual if planning them would take too much of the time limit."""
        limit = self._pacer.limit
        if limit is None or not scenario.is_daily:
            return None
        seconds = min(_PLANNING_SHARE * limit * self._runner.cores / self._points, _USUAL_PLANNING_SECONDS)
        return max(2, days_within(Model(scenario), 0.1, seconds))

    def _lanes(self, scenario: Scenario) -> int:
        """Return how many run folders are written at once. Drawing a report keeps only one core busy."""
        others = self._points - 1
        is_small = len(scenario.nominal) <= _MOST_CUSTOMERS_SIDE_BY_SIDE
        pays = self._runner.output is not None and others >= _FEWEST_SIDE_BY_SIDE and is_small
        return min(self._runner.cores, others) if pays else 1

    def _seconds_for_the_rest(self, scenario: Scenario, in_all: float, simulating: float) -> float:
        """Estimate the time for the other designs and the comparison, from the seconds that the first design took."""
        others = self._points - 1
        lanes = self._lanes(scenario)
        seconds = simulating * (others + _COMPARING_SHARE * self._points)
        seconds += (in_all - simulating) * math.ceil(others / lanes)
        seconds += _SECONDS_TO_START_PROCESSES if lanes > 1 else 0.0
        return seconds + (_SECONDS_FOR_THE_PAGE if self._runner.output else 0.0)


def _links(scenario: Scenario, reach: Reach) -> tuple[tuple[str, str], ...]:
    places = scenario.instance.places
    pairs = zip(reach.customers.tolist(), reach.depots.tolist(), strict=True)
    return tuple(dict.fromkeys((places[customer].id, places[depot].id) for customer, depot in pairs))
