"""A SimPy day that runs up to its next decision, and goes on when it is given an action."""

import threading
import weakref
from collections.abc import Callable

from des.processes.day import Process
from des.processes.dispatch.answers import ImpossibleError, answer, as_action
from des.processes.dispatch.live_day import LiveDay
from des.processes.dispatch.looking import vehicle_state
from des.processes.dispatch.own_processes import start_processes
from des.processes.dispatch.sights import VehicleState
from des.processes.dispatch.state import State
from des.processes.dispatch.vehicle import DispatchedVehicle
from des.processes.user_errors import call_start_day, failure_of
from des.results.events import Event
from scenarios.errors import InputError
from scenarios.model.dispatching import Action, Dispatcher
from scenarios.model.instance import TOLERANCE
from scenarios.model.user_code import short_name

_MOST_STEPS = 1_000_000  # of SimPy between two decisions, on a day with users' processes
_ONE_DAY_AT_A_TIME = threading.RLock()  # a dispatcher may keep what it knows of the day


class NeverFinishesError(InputError):
    """A dispatcher or a process keeps a day from ending."""


class SteppedDay:
    """A day that waits at a decision, unless it `is_over`. `observed` and `observed_pickups` go by node.

    `begin_again` begins the same day once more, to find out what following the plan would have cost.
    """

    def __init__(self, live: LiveDay, begin_again: "Callable[[], SteppedDay]") -> None:
        self._live = live
        self._begin_again = begin_again
        self._env = live.day.env
        self._state: State | None = None
        self._unfinished = len(live.vehicles)
        self._vehicle_error: Exception | None = None
        self.is_over = False
        self.events = live.events
        self.observed = live.board.observed
        self.observed_pickups = live.board.observed_pickups
        self.restockable = list(live.depots.by_id)
        if live.day.scenario.processes:
            start_processes(live, live.day.scenario.processes)
        for vehicle in live.vehicles:
            self._env.process(self._day_of(vehicle))
        self._run_to_next_decision()

    def _day_of(self, vehicle: DispatchedVehicle) -> Process:
        try:
            yield from vehicle.run()
        except Exception as error:
            self._vehicle_error = error
            raise
        self._unfinished -= 1

    @property
    def _asked(self) -> DispatchedVehicle:
        asked = self._live.board.asked
        if asked is None:
            raise InputError("The day is over, so there is nothing left to decide. Begin a new day.")
        return self._live.vehicles[asked.number - 1]

    @property
    def state(self) -> State:
        if self._state is None:
            self._state = State(self._live, self._asked)
        return self._state

    @property
    def vehicle(self) -> VehicleState:
        return vehicle_state(self._asked)

    @property
    def planned_action(self) -> Action:
        return as_action(self._asked.plan)

    @property
    def asks_policy(self) -> bool:
        return self._asked.asks_policy

    @property
    def visitable(self) -> list[int]:
        return self._live.visitable(self._asked)

    @property
    def skippable(self) -> list[int]:
        return self._live.skippable()

    @property
    def cost(self) -> float:
        return self._live.cost

    @property
    def decisions_left(self) -> int:
        return self._live.decisions_left

    def run(self, dispatcher: Dispatcher | None) -> list[Event]:
        """Let a dispatcher make all decisions that are left, and return the day's events. None follows the plan."""
        with _ONE_DAY_AT_A_TIME:
            is_first = True
            while not self.is_over:
                self.act(None if dispatcher is None else self._decision_of(dispatcher, is_first))
                is_first = False
        return self.events

    def _decision_of(self, dispatcher: Dispatcher, is_first: bool) -> Action | None:
        try:
            if is_first:
                call_start_day(dispatcher, self.state)
            return dispatcher.decide(self.state)
        except Exception as error:
            moment = f"on day {self._live.day.replication} at the time {self._env.now:g}"
            who = f"The dispatcher {short_name(dispatcher)}"
            raise failure_of(who, f"{moment}, when it was asked for vehicle {self._asked.number}", error) from error

    def act(self, action: Action | None) -> None:
        """Carry out an action, and run to the next decision. Raises InputError if the action is impossible."""
        vehicle = self._asked
        if not self._live.decisions_left:
            raise NeverFinishesError(
                f"The dispatcher never finishes day {self._live.day.replication}. It was stopped after "
                f"{self._live.most_decisions:,} decisions, and its last one was {action!r} for vehicle "
                f"{vehicle.number}. Make sure that it returns None or GoHome() when a vehicle has nothing left to do."
            )
        self._let_go_of_state()
        try:
            answer(vehicle, action, self._live.vehicles)
        except ImpossibleError as error:
            raise InputError(
                f"On day {self._live.day.replication} at the time {self._env.now:g}, the dispatcher chose {action!r} "
                f"for vehicle {vehicle.number}. This is impossible, because {error}"
            ) from None
        self._live.decisions_left -= 1
        self._live.board.asked = None
        self._run_to_next_decision()

    def _let_go_of_state(self) -> None:
        """Drop the state. If somebody has kept it, it takes its copies now, and so never shows a later moment."""
        if self._state is not None:
            reference = weakref.ref(self._state)
            self._state = None
            kept = reference()
            if kept is not None:
                kept._freeze()

    def _run_to_next_decision(self) -> None:
        board = self._live.board
        if self._live.day.scenario.processes:
            self._run_with_processes()
        while board.asked is None and self._unfinished:
            self._step()
        if board.asked is None:
            self._end_day()

    def _run_with_processes(self) -> None:
        """Run to the next decision. At the end of the day, the processes still see its last moment."""
        env = self._env
        for _ in range(_MOST_STEPS):
            if self._live.board.asked is not None or not (self._unfinished or env.peek() == env.now):
                return
            self._step()
        raise NeverFinishesError(
            f"Your processes keep day {self._live.day.replication} from ending. It was stopped at the time "
            f"{env.now:g}, after {_MOST_STEPS:,} SimPy events in which no vehicle reached a stop. Make sure that time "
            "passes in each loop of a process, and that every vehicle can drive on in the end."
        )

    def _step(self) -> None:
        try:
            self._env.step()
        except Exception as error:
            if self._vehicle_error is not None:
                raise self._vehicle_error from self._vehicle_error.__cause__
            if isinstance(error, InputError):
                raise
            moment = f"on day {self._live.day.replication} at the time {self._env.now:g}"
            raise failure_of("One of your processes", moment, error) from error

    def _end_day(self) -> None:
        day = self._live.day
        board = self._live.board
        for stop, given_up in list(board.unassigned.items()):
            cost, amount, detail = board.write_off(stop, "unserved", given_up)
            at_the_customer = Event(day.replication, day.env.now, "lost_sale", node=stop.id, node_kind="customer")
            day.log(
                at_the_customer._replace(cost=cost, cost_kind="penalty", amount=amount, detail=detail, target=stop.id)
            )
        if board.has_unpriced_loss:
            self._take_back_any_saving()
        day.log(Event(day.replication, day.env.now, "day_end"))
        self.is_over = True

    def _take_back_any_saving(self) -> None:
        """Raise the day's cost to that of following the plan, so that giving up a stop never wins.

        No price per order can ensure that: a stop may have no order, or the plan may run into a long breakdown.
        """
        planned = self._begin_again()
        planned.run(None)
        saving = planned.cost - self.cost
        if saving > TOLERANCE:
            day = self._live.day
            day.log(Event(day.replication, day.env.now, "correction", cost=saving, cost_kind="penalty"))
