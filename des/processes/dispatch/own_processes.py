"""Users' own SimPy processes, and the `day` through which they act."""

import math
from bisect import insort
from collections.abc import Generator, Mapping, Sequence
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np
import simpy

from des.processes.changes import Disruption
from des.processes.day import Process
from des.processes.dispatch.live_day import LiveDay
from des.processes.dispatch.looking import depot_states, vehicle_state
from des.processes.dispatch.sights import DepotState, VehicleState
from des.processes.user_errors import failure_of
from des.results.events import KINDS, Event
from des.sampling.streams import Stream
from scenarios.errors import InputError, check_choice, some, suggestion
from scenarios.model.dispatching import OwnProcess
from scenarios.model.user_code import short_name

_LARGEST = 1e15


class Listeners:
    """Passes each of a day's events on to its log, and to the processes that wait for such an event."""

    def __init__(self, live: LiveDay) -> None:
        self._events = live.events
        self._log = live.day.log
        self.waiting: list[tuple[dict[str, Any], simpy.Event]] = []
        live.day.log = self.log

    def log(self, event: Event) -> None:
        if event.time < self._events[0].time:  # the day begins with this event, before any vehicle starts
            self._events[:] = [earlier._replace(time=event.time) for earlier in self._events]
        self._log(event)
        for listener in list(self.waiting):
            fields, signal = listener
            if all(getattr(event, name) == value for name, value in fields.items()):
                self.waiting.remove(listener)
                signal.succeed(event)


class Day:
    """What one of your SimPy processes can see and do on one simulated day.

    Attributes:
        env: The day's SimPy environment. Its time starts at 0.
        replication: The number of the day.
    """

    def __init__(self, live: LiveDay, listeners: Listeners, number: int) -> None:
        self._live = live
        self._listeners = listeners
        self._number = number
        self.env: simpy.Environment = live.day.env
        self.replication = live.day.replication

    @cached_property
    def rng(self) -> np.random.Generator:
        """The random generator of this process on this day. A process that draws only from it replays exactly."""
        return self._live.day.generator("process", self._number)

    @property
    def vehicles(self) -> tuple[VehicleState, ...]:
        """All vehicles as they are now, in the order of their numbers."""
        return tuple(map(vehicle_state, self._live.vehicles))

    @property
    def depots(self) -> Mapping[str, DepotState]:
        """The design's depots as they are now, by id."""
        return depot_states(self._live.depots.by_id.values(), self.env.now)

    def break_down(self, vehicle: int, duration: float) -> None:
        """Stop a vehicle for a repair: at once if it is driving, and otherwise when it next drives.

        Args:
            vehicle: The vehicle's number, from 1. Under daily routes, nothing happens if the day has fewer vehicles.
            duration: How long the repair takes.

        Raises:
            InputError: If there is no such vehicle, or the duration is not a finite number of at least 0.
        """
        vehicles = self._live.vehicles
        duration = _checked("break_down", "duration", duration, 0, may_be_infinite=False)
        self._check_vehicle("break_down", vehicle)
        if duration and vehicle <= len(vehicles) and not self._live.day.changes.removes("breakdown", int(vehicle)):
            insort(vehicles[vehicle - 1].road.breakdowns, Disruption(self.env.now, duration))
            vehicles[vehicle - 1].hear_news()

    def _check_vehicle(self, method: str, vehicle: int) -> None:
        vehicles = self._live.vehicles
        # While a search compares designs, some of them may have fewer vehicles than the one that it will report.
        may_be_missing = self._live.facts.itinerary.has_known_orders or self._live.day.stream != Stream.REPORT
        if not isinstance(vehicle, Integral) or vehicle < 1 or (vehicle > len(vehicles) and not may_be_missing):
            raise InputError(f"{method} got the vehicle {vehicle!r}. Give a number from 1 to {len(vehicles)}.")

    def close_depot(self, depot: str, duration: float) -> None:
        """Begin an outage. The depot loads no vehicle until it is over.

        Args:
            depot: The depot's id. Nothing happens if the design does not open that depot.
            duration: How long the outage lasts. `math.inf` is the rest of the day.

        Raises:
            InputError: If the scenario has no such depot, or the duration is not a number of at least 0.
        """
        day = self._live.day
        known = day.scenario.instance.depot_nodes
        duration = _checked("close_depot", "duration", duration, 0)
        if not isinstance(depot, str) or depot not in known:
            hint = suggestion(str(depot), known) or f". Choose from the depots {some(known)}."
            raise InputError(f"close_depot got the unknown depot {depot!r}{hint}")
        if duration and depot in self._live.depots.by_id and not day.changes.removes("outage", depot):
            self._live.depots.by_id[depot].close_now(duration)

    def slow_down(self, factor: float, duration: float) -> None:
        """Multiply all travel times for a while, also for the vehicles that are on the road.

        Args:
            factor: At least 1. With 2, driving takes twice as long. The factors of overlapping slow-downs multiply.
            duration: How long it lasts. `math.inf` is the rest of the day.

        Raises:
            InputError: If the factor is below 1, or the duration is not a number of at least 0.
        """
        day = self._live.day
        if isinstance(factor, Real) and 0 < float(factor) < 1:
            raise InputError(
                f"slow_down got the factor {factor:g}, but its factor multiplies travel times, and must be at least 1. "
                f"For {factor:g} times the usual speed, give {1 / factor:g}."
            )
        factor = _checked("slow_down", "factor", factor, 1, may_be_infinite=False)
        duration = _checked("slow_down", "duration", duration, 0)
        if duration:
            now = self.env.now
            day.speed_periods = _slowed(day.speed_periods or [[0.0, 1.0]], now, now + duration, factor)
            lasting = duration if duration < math.inf else None
            day.log(Event(self.replication, now, "slow_down", amount=factor, duration=lasting))
            for vehicle in self._live.vehicles:
                vehicle.hear_news()

    def log(self, text: str) -> None:
        """Add an event of the kind `note` to the day's trace and replay.

        Args:
            text: What has happened.
        """
        self._live.day.log(Event(self.replication, self.env.now, "note", detail=str(text) or None))

    def when(self, kind: str, **fields: Any) -> simpy.Event:
        """Return a SimPy event that happens with the day's next event of a kind. Its value is that `Event`.

        Args:
            kind: The kind of event, such as `breakdown`, `outage` or `note`.
            **fields: Values that the event must have, as in `vehicle=2`.

        Raises:
            InputError: If there is no such kind, field, vehicle or place.
        """
        check_choice("kind", kind, KINDS)
        for name in fields:
            check_choice("the field of an event", name, Event._fields)
        if fields.get("vehicle") is not None:
            self._check_vehicle("when", fields["vehicle"])
        for name in ("node", "target"):
            if fields.get(name) is not None:
                self._live.facts.node_of(fields[name])
        signal = self.env.event()
        self._listeners.waiting.append(({"event": kind, **fields}, signal))
        return signal


def _checked(method: str, name: str, value: object, least: float, may_be_infinite: bool = True) -> float:
    number = float(value) if isinstance(value, Real) else math.nan
    if not (least <= number < _LARGEST or (may_be_infinite and number == math.inf)):
        wanted = "number" if may_be_infinite else "finite number"
        raise InputError(f"{method} got the {name} {value!r}. Give a {wanted} of at least {least}.")
    return number


def _slowed(periods: Sequence[Sequence[float]], start: float, end: float, factor: float) -> list[list[float]]:
    """Return the periods of a speed profile, with the speed divided by `factor` from `start` to `end`."""
    slowed = []
    for time in sorted({*(period[0] for period in periods), start, end} - {math.inf}):
        speed = next(period[1] for period in reversed(periods) if period[0] <= time)
        slowed.append([time, speed / factor if start <= time < end else speed])
    return slowed


def start_processes(live: LiveDay, processes: Sequence[OwnProcess]) -> None:
    listeners = Listeners(live)
    for number, process in enumerate(processes):
        live.day.env.process(_guarded(process, Day(live, listeners, number)))


def _guarded(process: OwnProcess, day: Day) -> Process:
    """Run a user's process, and say where it was if it fails."""
    try:
        steps = process(day)
        if not isinstance(steps, Generator):
            raise InputError("It has no yield. Write it as a SimPy process, as in `yield day.env.timeout(10)`.")
        yield day.env.process(steps)
    except Exception as error:
        moment = f"on day {day.replication} at the time {day.env.now:g}"
        raise failure_of(f"Your process {short_name(process)}", moment, error) from error
