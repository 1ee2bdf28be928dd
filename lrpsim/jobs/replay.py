"""One day, to be stepped through."""

import operator
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import takewhile, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from des.experiments.day_run import DayRun
from des.experiments.weighing import weigh
from des.experiments.without_causes import Experiment, experiments_on
from des.processes.engine import Observer
from des.results import statistics
from des.results.causes import causes_of
from des.results.days import COSTS
from des.results.events import FAILURES, KINDS, Event
from des.results.traces import write_trace
from lrpsim.jobs.branches import asked_branch, prepared_branches
from lrpsim.jobs.changes import read_changes, subject_named
from lrpsim.jobs.default_days import default_days
from lrpsim.jobs.driving import many_days
from lrpsim.jobs.later_orders import recorded_run
from lrpsim.jobs.laying_out import check_and_lay_out
from lrpsim.jobs.what_if import Consequences, Weighed, no_decision, what_if_of
from lrpsim.output.files import PAGE, TRACE, checked_path
from lrpsim.output.inputs import input_files
from lrpsim.views.cause_sentences import story
from lrpsim.views.event_sentences import narrate
from lrpsim.views.formatting import money
from lrpsim.views.records.day import Day
from lrpsim.views.vehicle_positions import Track, VehicleState, build_tracks, state_at
from lrpsim_jit import Array
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.errors import InputError, check_choice, check_range
from scenarios.files.maps.basemap import Basemap
from scenarios.files.output import write_text
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

SHOWCASE = ("typical", "bad", "worst")
_NAMED_DAYS = {"best": 0.0, "median": 0.5, "typical": 0.5, "bad": 0.95, "worst": 1.0}
_LAST_DAY = 2**32 - 1  # a replication is one word of the random generator's counter


class Replay:
    """A day's `events` and a cursor, which starts before the first. As a table: `pandas.DataFrame(day.events)`.

    `run` lets it be run again, which a saved trace cannot. A changed day has the `real` one beside it.
    `inputs` are the files that it came from besides the scenario's, which its output never replaces.
    """

    def __init__(
        self,
        events: list[Event],
        scenario: Scenario | None,
        design: Design | None,
        label: str = "",
        run: DayRun | None = None,
        real: "Replay | None" = None,
        inputs: tuple[Path, ...] = (),
    ) -> None:
        self.events, self.scenario, self.design, self.label = events, scenario, design, label
        self.position = -1
        self._day, self._run, self.real = events, run, real
        self._followed: int | None = None
        self._inputs = inputs

    @property
    def replication(self) -> int:
        return self._day[0].replication

    @property
    def clock(self) -> bool:
        """Whether its times are minutes after midnight."""
        return self._day[0].detail == "clock"

    @property
    def costs(self) -> dict[str, float]:
        """By kind. `time` is among them if any was paid."""
        costs = {kind: float(sum(e.cost for e in self._day if e.cost_kind == kind)) for kind in COSTS}
        return {kind: cost for kind, cost in costs.items() if cost or kind != "time"}

    @property
    def total(self) -> float:
        return sum(self.costs.values())

    @property
    def current(self) -> Event | None:
        return self.events[self.position] if self.position >= 0 else None

    @property
    def changes(self) -> list[str]:
        """What was changed in this day, as it is typed."""
        return [event.detail or "" for event in self._day if event.event == "what_if"]

    @property
    def record(self) -> Day:
        """The whole day, whatever has been filtered, with the branches that a page offers."""
        if self.real is not None and self._run is not None:
            asked = asked_branch(self._run, self.real._day, self._day)
            return Day(self.real._day, self.scenario, self.design, self.label, (asked,), opens_branch=True)
        branches = prepared_branches(self._run, self._day) if self._run and self._repeats else ()
        return Day(self._day, self.scenario, self.design, self.label, branches)

    def __len__(self) -> int:
        return len(self.events)

    def __iter__(self) -> Iterator[Event]:
        return iter(self.events)

    def step(self) -> Event | None:
        """Go to the next event. At the end, stay there and return None."""
        return self._advance(lambda _: True)

    def back(self) -> Event | None:
        self.position = max(-1, self.position - 1)
        return self.current

    def next_failure(self) -> Event | None:
        """Go to the next detour, round trip or other mishap. If none is left, stay and return None."""
        return self._advance(lambda event: event.event in FAILURES)

    def next_decision(self) -> Event | None:
        """Go to the next decision whether to restock. If none is left, stay and return None."""
        return self._advance(lambda event: event.event == "decision")

    def _advance(self, wanted: Callable[[Event], bool]) -> Event | None:
        for position in range(self.position + 1, len(self.events)):
            if wanted(self.events[position]):
                self.position = position
                return self.current
        return None

    def seek(self, time: float) -> Event | None:
        """Go to the last event at or before `time`."""
        self.position = bisect_right(self.events, time, key=lambda event: event.time) - 1
        return self.current

    def filter(self, vehicle: int | None = None, kind: str | Iterable[str] | None = None) -> "Replay":
        """The same day with only some of its events to step through. Costs and states still cover all of it."""
        kinds = [kind] if isinstance(kind, str) else list(KINDS if kind is None else kind)
        for name in kinds:
            check_choice("kind", name, KINDS)
        check_range("vehicle", vehicle, 1, max(event.vehicle or 0 for event in self._day))
        part = self._whole()
        part.events = [e for e in self.events if e.event in kinds and vehicle in (None, e.vehicle)]
        part._followed = vehicle or self._followed
        return part

    def following(self, vehicle: int | None) -> "Replay":
        """The same moment of the day, with the events of one vehicle, or with all events again."""
        part = self._whole().filter(vehicle)
        part.position = sum(vehicle in (None, event.vehicle) for event in self._day[: self._moment + 1]) - 1
        return part

    def at_the_moment_of(self, other: "Replay") -> "Replay":
        """This day where the cursor is in another branch of it, or where they part if that is earlier.

        It follows the same vehicle as that does.
        """
        part, now = self._whole().filter(other._followed), other.current
        if now is not None:
            ours, theirs = ([e for e in day.events if e.event != "what_if"] for day in (part, other))
            passed = sum(event.event != "what_if" for event in other.events[: other.position + 1])
            alike = sum(1 for _ in takewhile(bool, map(operator.eq, ours, theirs)))
            wanted = ours[min(max(passed - 1, 0), alike, len(ours) - 1)]
            part.position = next(k for k, event in enumerate(part.events) if event is wanted)
        return part

    def _whole(self) -> "Replay":
        return Replay(self._day, self.scenario, self.design, self.label, self._run, self.real, self._inputs)

    @property
    def _moment(self) -> int:
        """The current event's place in the whole day."""
        return next((k for k, event in enumerate(self._day) if event is self.current), -1)

    @cached_property
    def tracks(self) -> dict[int, Track]:
        return build_tracks(self._day, self.scenario.instance if self.scenario else None)

    def state(self, time: float | None = None) -> dict[int, VehicleState]:
        """Each vehicle's position, load and cost so far: at `time`, or just after the current event."""
        last = len(self._day)
        if time is None:
            time, last = self.current.time if self.current else 0.0, self._moment
        return {vehicle: state_at(track, time, last) for vehicle, track in self.tracks.items()}

    def lines(self) -> list[str]:
        """A sentence for each event."""
        return [narrate(event) for event in self.events]

    def explain(self) -> str:
        """Where the cost above the plan came from, in a few sentences."""
        return " ".join(part.text for part in story(self._day))

    def what_if(self, *changes: str) -> "Replay":
        """The same day with these changes, such as `demand.C7=30`, on top of any that it has. Raises InputError."""
        run = self._repeatable_run()
        run = run.then(*read_changes(changes, run.engine))
        real = self._whole() if self.real is None else self.real
        return Replay(run.events(), self.scenario, self.design, self.label, run, real) if run.changes else real

    @cached_property
    def consequences(self) -> Consequences | None:
        """Of a changed day: both totals, where the days part, and who is affected."""
        if self.real is None or self._run is None:
            return None
        return Consequences(what_if_of(self._run, self.real._day, self._day))

    @cached_property
    def experiments(self) -> list[Experiment]:
        """For each main cause, the day's `total` without it. A saved trace has none."""
        return experiments_on(self._run, self._day) if self._run and self._repeats else []

    def weigh(self, customer: str | None = None, days: int | None = None) -> Weighed:
        """Both choices at the decision before `customer`, or at the cursor: on average and on this day."""
        run, decision = self._repeatable_run(), self.current
        check_range("days", days, 2, limits.WEIGHED_DAYS)
        if customer is not None:
            name = subject_named(str(customer), "customer", run.engine)
            decision = next((e for e in self._day if e.event == "decision" and e.target == name), None)
            if decision is None:
                raise InputError(f"there is nothing to weigh: {no_decision(name, self._day)}")
        if decision is None or decision.event != "decision":
            raise InputError("there is no decision at this point of the day; name the customer that one comes before")
        return Weighed(weigh(run, self._day, decision, days), self.clock)

    @cached_property
    def _repeats(self) -> bool:
        """A policy in Python may remember things, or draw random numbers of its own."""
        return self._run is not None and (
            isinstance(self._run.engine.scenario.policy, str) or self._run.events() == self._day
        )

    def _repeatable_run(self) -> DayRun:
        if self._run is None:
            raise InputError("a saved trace cannot be run again; replay that day from the run folder or INPUT DESIGN")
        if not self._repeats:
            raise InputError("the policy decides otherwise when the same day is run again, so no change can be told")
        return self._run

    def write_trace(self, path: str | Path) -> None:
        """Write the whole day's events, in the format that the name's ending says. Raises InputError."""
        write_trace(checked_path(path, TRACE, input_files(self.scenario, *self._inputs)), self._day)

    def write_html(self, path: str | Path, *others: "Replay", basemap: Basemap | None = None) -> None:
        """One file that plays this day, and any others of the same design, in a browser and offline."""
        from lrpsim.views.pages.player import replay_page

        days = (self, *others)
        inputs = [file for day in days for file in input_files(day.scenario, *day._inputs)]
        file = checked_path(path, PAGE, inputs)
        write_text(file, replay_page([day.record for day in days], basemap))

    def to_dict(self) -> dict[str, Any]:
        events = [event._asdict() for event in self.events]
        return {
            "replication": self.replication,
            "label": self.label,
            **self.costs,
            "total": self.total,
            "events": events,
            "causes": [
                vars(c) | {"cost": c.cost, "demands": [d._asdict() for d in c.demands], "total_without": total}
                for c, total in zip_longest(causes_of(self._day), (found.total for found in self.experiments))
            ],
            "changes": self.changes,
            "what_if": self.consequences and self.consequences.to_dict(),
        }

    def __repr__(self) -> str:
        changed = ", changed" if self.changes else ""
        return f"<Replay of day {self.replication}{changed}: {len(self)} events, total {money(self.total)}>"

    def _repr_html_(self) -> str | None:
        from lrpsim.views.pages.player import notebook_frame

        return notebook_frame(self.record) if self.scenario and self.design else None


def choose_day(choice: int | str, totals: Callable[[], Array], first: int = 0) -> tuple[int, str]:
    """The replication that `choice` means, and words for it. `totals` is called only if the costs matter."""
    word = str(choice).strip().lower()
    if re.fullmatch(r"-?[0-9]{1,30}", word):
        return int(word), ""
    percent = re.fullmatch(r"p?([0-9]+(?:\.[0-9]+)?)%?", word) if word[:1] == "p" or word[-1:] == "%" else None
    level = _NAMED_DAYS.get(word, float(percent[1]) / 100 if percent else -1)
    if not 0 <= level <= 1:
        raise InputError(
            f"replication must be a number, worst, median, best or a percentile such as p95, not {choice!r}"
        )
    costs = totals()
    wanted = np.partition(costs, rank := statistics.rank(level, len(costs)))[rank]
    name = {0: "the best", 0.5: "the median", 1: "the worst"}.get(level, f"percentile {100 * level:g}")
    return first + int(np.argmax(np.isclose(costs, wanted, rtol=1e-12, atol=0))), f"{name} of {len(costs):,} days"


def replay(
    scenario: Scenario,
    design: Design,
    replication: int | str | None = None,
    *,
    replications: int | None = None,
    date: str | None = None,
    observer: Observer | None = None,
    workers: int | None = None,
    what_if: str | Iterable[str] = (),
) -> Replay:
    """Run one day in SimPy: by number, or the `worst`, `median` or a percentile (`p95`) of `replications` days.

    By default it is day 0. With `date`, it is that day of the order history. `what_if` changes it, as `Replay.what_if`
    does. Raises InputError if there is no such day.
    """
    if date is not None and (replication is not None or replications is not None):
        unused = "replications" if replication is None else "replication"
        raise InputError(f"{unused} has no effect here, because date already chooses the day. Leave one of them out.")
    if replication is None and replications is not None:
        raise InputError(
            f"replications has no effect here, because one day is replayed. To replay day number {replications}, "
            f"use --replication {replications} instead (in Python, replication={replications}). "
            f"To replay the most expensive of {replications} simulated days, add --replication worst "
            '(in Python, replication="worst").'
        )
    changes = [what_if] if isinstance(what_if, str) else list(what_if)
    watching = None if changes else observer
    if date is None:
        day = replays(scenario, design, [replication or 0], replications, workers, watching)[0]
    else:
        run = recorded_run(scenario, design, str(date))
        day = Replay(run.events(watching), scenario, design, f"the orders of {date}", run)
    if changes:
        day = day.what_if(*changes)
        for event in day.events if observer else ():
            observer(event)  # type: ignore[misc]
    return day


def replays(
    scenario: Scenario,
    design: Design,
    choices: Iterable[int | str],
    replications: int | None,
    workers: int | None,
    observer: Observer | None = None,
) -> list[Replay]:
    """Several days of one design, chosen among the same simulated ones."""
    check_range("replications", replications, 1, limits.REPLICATIONS)
    itinerary, totals = check_and_lay_out(scenario, design), None

    def simulated() -> Array:
        nonlocal totals
        if totals is None:
            cores = worker_count(workers)
            days = (
                many_days(itinerary, 0, replications, workers=cores) if replications else default_days(itinerary, cores)
            )
            totals = days.total
        return totals

    days, run_of, last = [], itinerary.day_run, replications - 1 if replications else _LAST_DAY
    for choice in choices:
        number, label = choose_day(choice, simulated)
        if not 0 <= number <= last:
            raise InputError(f"replication {number} is out of range: they count from 0 to {last:,}")
        run = run_of(number)
        days.append(Replay(run.events(observer), scenario, design, label, run))
    return days
