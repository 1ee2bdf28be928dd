"""A replayed day: its events, a cursor to step through them, and its what-if changes."""

import operator
from collections.abc import Iterable
from functools import cached_property
from itertools import takewhile, zip_longest
from pathlib import Path
from typing import Any

from des.experiments.day_run import DayRun
from des.experiments.weighing import check_weighable, weigh
from des.experiments.without_causes import Experiment, experiments_on
from des.results.causes import causes_of
from des.results.days import COSTS
from des.results.events import KINDS, Event, policy_in
from des.results.traces import write_trace
from lrpsim.jobs.branches import asked_branch, prepared_branches
from lrpsim.jobs.changes import read_changes, subject_named
from lrpsim.jobs.day_choice import why_not_repeatable
from lrpsim.jobs.event_cursor import EventCursor
from lrpsim.jobs.what_if import Consequences, Weighed, no_decision, what_if_of
from lrpsim.output.files import PAGE, TRACE, checked_path
from lrpsim.output.inputs import input_files
from lrpsim.views.cause_sentences import story
from lrpsim.views.event_sentences import narrate
from lrpsim.views.formatting import money
from lrpsim.views.orders import Order, orders_of
from lrpsim.views.records.day import PlayedDay
from lrpsim.views.summary_sentences import naming_processes, policy_sentence, with_dispatcher
from lrpsim.views.units import showing_in, units_of
from lrpsim.views.vehicle_positions import Track, VehicleState, build_tracks, state_at
from scenarios import limits
from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, check_choice, check_range
from scenarios.files.maps.basemap import Basemap
from scenarios.files.output import write_text
from scenarios.model.design import Design
from scenarios.model.policy import policy_name
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import short_name


class Replay(EventCursor):
    """A day's `events` with a cursor, which starts before the first event. For a table: `pandas.DataFrame(day.events)`.

    With a `run` the day can be simulated again; a saved trace has none. A changed day keeps the unchanged one in
    `real`. `inputs` are the source files besides the scenario's, which no output may replace. `quantile` is the
    rank by cost, from 0 to 1, for which the day was chosen.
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
        quantile: float | None = None,
    ) -> None:
        super().__init__(events)
        self.scenario = scenario
        self.design = design
        self.label = label
        self.real = real
        self.diagnostics: tuple[Diagnostic, ...] = ()
        self._day = events  # all events, also where `events` is filtered
        self._run = run
        self._followed: int | None = None
        self._inputs = inputs
        self.quantile = quantile

    @property
    def replication(self) -> int:
        return self._day[0].replication

    @property
    def clock(self) -> bool:
        """Whether the day's times are minutes after midnight."""
        return self._day[0].detail == "clock"

    @property
    def costs(self) -> dict[str, float]:
        """The day's costs by kind. `time` is included only if any time was paid."""
        costs = {kind: float(sum(e.cost for e in self._day if e.cost_kind == kind)) for kind in COSTS}
        return {kind: cost for kind, cost in costs.items() if cost or kind != "time"}

    @property
    def total(self) -> float:
        return sum(self.costs.values())

    @property
    def policy(self) -> str | None:
        """The name of the restocking policy that ran, or None under daily routes."""
        if self.scenario and self.scenario.is_daily:
            return None
        return self._run.engine.itinerary.policy if self._run else policy_in(self._day)

    @property
    def _policy_sentence(self) -> str:
        requested = policy_name(self.scenario.policy) if self.scenario and self._run else None
        controller = self._run.engine.itinerary.controller if self._run else None
        policy = policy_sentence(self.policy, requested, controller)
        if not (self.scenario and self._run):
            return policy or ""
        dispatcher = None if self.scenario.dispatcher is None else short_name(self.scenario.dispatcher)
        processes = naming_processes(list(map(short_name, self.scenario.processes)))
        return " ".join(filter(None, (with_dispatcher(policy, dispatcher), processes)))

    @property
    def _planned_for(self) -> Scenario | None:
        """The scenario as the drivers knew it, which for a recorded day lacks any later orders."""
        is_daily = self.scenario and self.scenario.is_daily
        return self._run.engine.scenario if self._run and not is_daily else self.scenario

    @property
    def changes(self) -> list[str]:
        """The what-if changes of this day, as a user types them."""
        return [event.detail or "" for event in self._day if event.event == "what_if"]

    @property
    def record(self) -> PlayedDay:
        """The unfiltered day as a page plays it, with its what-if branches."""
        day = PlayedDay(self._day, self._planned_for, self.design, self.label, quantile=self.quantile)
        day = day._replace(policy=self._policy_sentence, followed=self._followed)
        if self.real is not None and self._run is not None:
            asked = asked_branch(self._run, self.real._day, self._day)
            return day._replace(events=self.real._day, branches=(asked,), opens_branch=True)
        branches = prepared_branches(self._run, self._day) if self._run and self._repeats else ()
        return day._replace(branches=branches)

    def filter(self, vehicle: int | None = None, kind: str | Iterable[str] | None = None) -> "Replay":
        """Return the day with only some of its events. Costs and states still cover the whole day.

        Args:
            vehicle: A vehicle's number, which counts from 1.
            kind: One kind of event, such as `late`, or several.

        Raises:
            InputError: If there is no such vehicle or kind.
        """
        kinds = [kind] if isinstance(kind, str) else list(KINDS if kind is None else kind)
        for name in kinds:
            check_choice("kind", name, KINDS)
        check_range("vehicle", vehicle, 1, max(event.vehicle or 0 for event in self._day))
        part = self._whole()
        part.events = [e for e in self.events if e.event in kinds and vehicle in (None, e.vehicle)]
        part._followed = vehicle or self._followed
        return part

    def following(self, vehicle: int | None) -> "Replay":
        """Return the day at the same moment, with only one vehicle's events.

        Args:
            vehicle: A vehicle's number, or None for all vehicles.

        Raises:
            InputError: If there is no such vehicle.
        """
        part = self._whole().filter(vehicle)
        part.position = sum(vehicle in (None, event.vehicle) for event in self._day[: self._moment + 1]) - 1
        return part

    def at_the_moment_of(self, other: "Replay") -> "Replay":
        """Return this day with its cursor where `other` has it, or where the two days diverge if that is earlier.

        Args:
            other: The same day with other what-if changes. The result follows the same vehicle as `other`.
        """
        part = self._whole().filter(other._followed)
        if other.current is not None:
            ours, theirs = ([e for e in day.events if e.event != "what_if"] for day in (part, other))
            passed = sum(event.event != "what_if" for event in other.events[: other.position + 1])
            alike = sum(1 for _ in takewhile(bool, map(operator.eq, ours, theirs)))
            wanted = ours[min(max(passed - 1, 0), alike, len(ours) - 1)]
            part.position = next(k for k, event in enumerate(part.events) if event is wanted)
        return part

    def _whole(self) -> "Replay":
        return self._variant(self._day, self._run, self.real)

    def _variant(self, events: list[Event], run: DayRun | None, real: "Replay | None") -> "Replay":
        """Return this day with these events, and with its cursor before the first."""
        day = Replay(events, self.scenario, self.design, self.label, run, real, self._inputs, self.quantile)
        day.diagnostics = self.diagnostics
        return day

    @property
    def _moment(self) -> int:
        """The index of the current event in the unfiltered day."""
        return next((k for k, event in enumerate(self._day) if event is self.current), -1)

    @cached_property
    def tracks(self) -> dict[int, Track]:
        return build_tracks(self._day, self.scenario.instance if self.scenario else None)

    def state(self, time: float | None = None) -> dict[int, VehicleState]:
        """Return each vehicle's position, load and cost so far, by the vehicle's number.

        Args:
            time: A moment of the day. By default it is just after the current event.
        """
        last = len(self._day)
        if time is None:
            time = self.current.time if self.current else 0.0
            last = self._moment
        return {vehicle: state_at(track, time, last) for vehicle, track in self.tracks.items()}

    def lines(self) -> list[str]:
        """Return a sentence for each event."""
        return list(map(self.sentence, self.events))

    def sentence(self, event: Event) -> str:
        """Return a sentence that describes one event.

        Args:
            event: An event of this day.
        """
        with showing_in(units_of(self.scenario)):
            return narrate(event, self.clock, self._orders)

    @cached_property
    def _orders(self) -> dict[str, Order]:
        return orders_of(self._day, self.scenario.instance if self.scenario else None)

    def explain(self) -> str:
        """Explain in a few sentences why the day cost more than planned, and name the policy that ran.

        Returns:
            The explanation.
        """
        with showing_in(units_of(self.scenario)):
            parts = [part.text for part in story(self._day, self._planned_for)]
        return " ".join(filter(None, [*parts, self._policy_sentence]))

    def what_if(self, *changes: str) -> "Replay":
        """Simulate the day again with something changed.

        Args:
            *changes: Changes such as `demand.C7=30`. They are added to any that the day already has.

        Returns:
            The changed day. Its `consequences` compare it with the real day.

        Raises:
            InputError: If a change is wrong, or the day cannot be simulated again.
        """
        run = self._repeatable_run()
        run = run.then(*read_changes(changes, run.engine))
        real = self._whole() if self.real is None else self.real
        return self._variant(run.events(), run, real) if run.changes else real

    @cached_property
    def consequences(self) -> Consequences | None:
        """Both totals, the time of divergence and the affected vehicles. It is None for an unchanged day."""
        if self.real is None or self._run is None:
            return None
        return Consequences(what_if_of(self._run, self.real._day, self._day))

    @cached_property
    def experiments(self) -> list[Experiment]:
        """For each main cause, the day's `total` without it. A saved trace has none."""
        return experiments_on(self._run, self._day) if self._run and self._repeats else []

    def weigh(self, customer: str | None = None, days: int | None = None) -> Weighed:
        """Compare refilling with driving on, at one decision.

        Args:
            customer: The customer before whom the decision was made. By default it is the decision at the cursor.
            days: The number of simulated days for the averages.

        Returns:
            The cost of both choices, on this day and on average, and a `verdict`.

        Raises:
            InputError: If there is no such decision, or the day cannot be simulated again.
        """
        run = self._repeatable_run()
        check_weighable(run)
        decision = self.current
        check_range("days", days, 2, limits.WEIGHED_DAYS)
        if customer is not None:
            name = subject_named(str(customer), "customer", run.engine)
            decision = next((e for e in self._day if e.event == "decision" and e.target == name), None)
            if decision is None:
                raise InputError(f"There is nothing to weigh: {no_decision(name, self._day)}.")
        if decision is None or decision.event != "decision":
            remedy = "Go to a decision with next_decision(), or give weigh() the id of a customer."
            if decision and decision.event in ("detour", "round_trip"):
                remedy = f"To weigh the decision before this refill, call weigh({decision.target!r})."
            raise InputError(f"The cursor is not at a driver's decision whether to refill. {remedy}")
        return Weighed(weigh(run, self._day, decision, days), self.clock)

    @cached_property
    def _repeats(self) -> bool:
        """Whether a second run gives the same events. A user's code may keep state or draw random numbers."""
        return self._run is not None and (not self._run.has_own_code or self._run.events() == self._day)

    def _repeatable_run(self) -> DayRun:
        if self._run is None:
            raise InputError(
                "A saved trace cannot be run again. "
                "Replay the day from the run folder, or from the input and the design."
            )
        if not self._repeats:
            reason = why_not_repeatable(self._run.engine.scenario)
            raise InputError(f"The effect of a change cannot be measured, because {reason}")
        return self._run

    def write_trace(self, path: str | Path) -> None:
        """Write all events of the day to a file.

        Args:
            path: A file that ends in .csv, .jsonl, .parquet or .json. The ending chooses the format.

        Raises:
            InputError: If the path has another ending, is one of the inputs, or cannot be written.
        """
        write_trace(checked_path(path, TRACE, input_files(self.scenario, *self._inputs)), self._day)

    def write_html(
        self, path: str | Path, *others: "Replay", basemap: Basemap | None = None, weighed: Weighed | None = None
    ) -> None:
        """Write a page that plays this day. The page works offline, and follows the vehicle that the day follows.

        Args:
            path: The file to write, which ends in .html.
            *others: More days of the same design.
            basemap: What to draw under the map.
            weighed: A result of this day's `weigh`. The page then opens on that decision, and shows the verdict.

        Raises:
            InputError: If the days are of different designs, `weighed` is of another day, or the file cannot be
                written.
        """
        from lrpsim.views.pages.player import replay_page

        days = (self, *others)
        if any(day.design != self.design for day in others):
            raise InputError(
                "One replay page can only play days of one design. "
                "To show two designs side by side, use lrpsim.compare(scenario, designs).write_html(path)."
            )
        weighing = None if weighed is None else weighed.found
        if weighing and weighing.decision not in self._day:
            raise InputError("The weighed decision is not one of this day. Call weigh() on the day that you write.")
        inputs = [file for day in days for file in input_files(day.scenario, *day._inputs)]
        file = checked_path(path, PAGE, inputs)
        with showing_in(units_of(self.scenario)):
            records = [self.record._replace(weighing=weighing), *(day.record for day in others)]
            write_text(file, replay_page(records, basemap))

    def to_dict(self) -> dict[str, Any]:
        events = [event._asdict() for event in self.events]
        causes = causes_of(self._day, self._planned_for)
        return {
            "replication": self.replication,
            "label": self.label,
            "policy": self.policy,
            **self.costs,
            "total": self.total,
            "events": events,
            "causes": [
                vars(c) | {"cost": c.cost, "demands": [d._asdict() for d in c.demands], "total_without": total}
                for c, total in zip_longest(causes, (found.total for found in self.experiments))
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
