"""The Gymnasium environment, which steps the same SimPy day that `simulate` runs."""

from copy import copy
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

from des.driven_design import DrivenDesign
from des.experiments.episodes import Episode, World
from des.experiments.futures import Futures
from des.processes.dispatch.state import State
from des.results.events import Event
from des.results.traces import write_trace
from lrpsim.jobs.learning.agents import AgentPolicy, decisions_kept_back
from lrpsim.jobs.learning.encoding import LARGEST, RestockingEncoding, whole_number
from lrpsim.jobs.replayed_day import Replay
from lrpsim.output.files import TRACE, checked_path
from lrpsim.output.inputs import input_files
from lrpsim_jit import Array
from scenarios import limits
from scenarios.errors import InputError
from scenarios.model.dispatching import Action, Dispatcher, GoHome

_DAYS = 2**32  # a replication is one word of the random generator's counter
_EXTRA_COSTS = ("failure", "penalty")

Info = dict[str, Any]


class DayEnv(gymnasium.Env[Array, Any]):
    """A Gymnasium environment in which an episode is a day, and a step is one decision. `make_env` makes one.

    Attributes:
        action_meanings: What each action's number stands for.
        observation_names: What each number of an observation is.
    """

    def __init__(self, driven: DrivenDesign, encoding: RestockingEncoding) -> None:
        self._driven = driven
        self._encoding = encoding
        self.action_meanings = encoding.meanings
        self.observation_names = encoding.names
        self.action_space = gymnasium.spaces.Discrete(len(encoding.meanings))
        self.observation_space = gymnasium.spaces.Box(-LARGEST, LARGEST, (len(encoding.names),), np.float32)
        self.spec = gymnasium.envs.registration.EnvSpec("lrpsim/Day-v0", lambda **_: DayEnv(driven, encoding))
        self._episode: Episode | None = None
        self._futures: Futures | None = None
        self._next_training_day: int | None = None
        self._mask = np.ones(len(encoding.meanings), np.int8)
        self._paid_events = 0
        self._decisions_kept_back = 0
        self._has_ended = False
        self._is_fork = False

    def __deepcopy__(self, memo: dict[int, Any]) -> "DayEnv":
        if self._episode is not None and not self._has_ended:
            raise InputError("A day that is under way cannot be copied. Use fork(seed), which draws a fresh future.")
        return DayEnv(self._driven, self._encoding)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Array, Info]:
        """Begin a day, and run it to its first decision.

        Args:
            seed: Chooses the training days. They are never among the days that `simulate` and `compare` report.
            options: With `{"replication": k}`, the day is day k of `simulate` instead of a training day.

        Returns:
            The observation, and the info with `action_mask`, `planned_action` and `replication`.

        Raises:
            InputError: If `options` has another key, or there is no such day.
        """
        super().reset(seed=seed)
        if seed is not None:
            self._next_training_day = None
        replication = self._chosen_day(options or {})
        run = self._driven.day_run(replication)
        engine = run.engine
        world = World(run.drawn, engine.pickups(replication) or None, engine.scenario.seed, engine.stream, {})
        self._episode = Episode(engine, replication, world)
        self._futures = None
        self._paid_events = 0
        self._decisions_kept_back = decisions_kept_back(self._episode.day.decisions_left)
        self._has_ended = False
        self._is_fork = False
        self._run_to_the_agent()
        return self._view()

    def _chosen_day(self, options: dict[str, Any]) -> int:
        for key in options.keys() - {"replication"}:
            raise InputError(f"reset does not know the option {key!r}. The only option is 'replication'.")
        if "replication" in options:
            return whole_number("A replication", options["replication"], _DAYS)
        # Training days follow one another, since a demand model draws its days in blocks.
        day = self._next_training_day or int(self.np_random.integers(limits.REPLICATIONS, _DAYS // 2))
        self._next_training_day = day + 1
        return day

    def step(self, action: Any) -> tuple[Array, float, bool, bool, Info]:
        """Carry out an action, and run the day to the next decision or to its end.

        Args:
            action: An action's number. One that the mask forbids is replaced by the planned action.
                You may also give what a dispatcher would return, such as `Visit(customer)` or None.

        Returns:
            The observation, the reward, whether the day is over, False, and the info. The reward is minus the cost
            since the last step, so that an episode's rewards add up to minus the day's total.

        Raises:
            InputError: If no episode is running, or if the action is neither a valid number nor a possible action.
        """
        episode = self._running()
        day = episode.day
        was_masked = False
        if not (action is None or isinstance(action, Action)):
            number = whole_number("An action", action, len(self._mask))
            was_masked = not self._mask[number]
            action = None if was_masked or day.is_over else self._encoding.action(number, day.state)
        if not day.is_over:  # a day without any decision has one step, which only pays for it
            episode.act(action)
        self._futures = None
        was_stopped = not day.is_over and day.decisions_left <= self._decisions_kept_back
        while was_stopped and not day.is_over:
            episode.act(GoHome())
        self._run_to_the_agent()
        cost, extra_cost = self._pay()
        observation, info = self._view()
        info.update(extra_cost=extra_cost, was_masked=was_masked, was_stopped=was_stopped)
        return observation, -cost, day.is_over, False, info

    def follow_plan(self) -> float:
        """Take the planned action at every decision that is left, as a rollout does.

        Returns:
            The sum of the rewards that were still to come. It is 0 if the episode has ended.

        Raises:
            InputError: If no episode has begun.
        """
        episode = self._begun()
        while not episode.day.is_over:
            episode.act(None)
        return -self._pay()[0]

    def _run_to_the_agent(self) -> None:
        episode = self._begun()
        day = episode.day
        while not (day.is_over or self._encoding.is_asked(day.state)):
            episode.act(None)

    def _pay(self) -> tuple[float, float]:
        """Return the cost of the events since the last step, and the part of it that is for refills and penalties."""
        day = self._begun().day
        cost = 0.0
        extra_cost = 0.0
        for event in day.events[self._paid_events :]:
            cost += event.cost
            if event.cost_kind in _EXTRA_COSTS:
                extra_cost += event.cost
        self._paid_events = len(day.events)
        self._has_ended = day.is_over
        return cost, extra_cost

    def _view(self) -> tuple[Array, Info]:
        episode = self._begun()
        encoding = self._encoding
        if episode.day.is_over:
            planned = encoding.number(GoHome())
            observation = np.zeros(len(encoding.names), np.float32)
            self._mask = np.zeros(len(encoding.meanings), np.int8)
            self._mask[planned] = 1
        else:
            state = episode.day.state
            planned = encoding.number(state.planned_action)
            observation, self._mask = encoding.view(state)
        info = {"action_mask": self._mask.copy(), "planned_action": planned, "replication": episode.replication}
        return observation, info

    def _begun(self) -> Episode:
        if self._episode is None:
            raise InputError("No episode has begun. Call reset first.")
        return self._episode

    def _running(self) -> Episode:
        if self._has_ended:
            raise InputError("The episode has ended. Call reset to begin another day.")
        return self._begun()

    def action_masks(self) -> Array:
        """Return, for each action, whether it is possible now. sb3-contrib looks for a method of this name."""
        return self._mask.astype(bool)

    @property
    def state(self) -> State:
        """The `State` that a dispatcher would see at this decision."""
        return self._running().day.state

    def fork(self, seed: int) -> "DayEnv":
        """Return a copy at the same decision, in which everything that has not been seen yet is drawn afresh.

        Args:
            seed: Chooses the future. Two forks with the same seed have the same future.

        Returns:
            The copy. Its rewards go on where this episode's rewards have stopped.

        Raises:
            InputError: If the future cannot be drawn given what has been seen. That is so with `processes`, and once
                an order is known that others depend on: with `correlation`, a joint order history or `demand_model`.
        """
        episode = self._running()
        number = whole_number("A seed", seed, 2**63)
        fork = copy(self)
        if not episode.day.is_over:
            self._futures = self._futures or Futures(episode)
            fork._episode = self._futures.draw(number)
            fork._is_fork = True
        fork._futures = None
        fork._next_training_day = None
        fork.np_random = np.random.default_rng(number)
        return fork

    def replay(self) -> Replay:
        """Return the episode's day, to step through it or to write it as a web page.

        Raises:
            InputError: If the episode has not ended.
        """
        return Replay(self._events(), self._driven.model.scenario, self._driven.design, "an episode")

    def save_trace(self, path: str | Path) -> None:
        """Write the episode's events as a trace, which `lrpsim replay --from-trace` and `read_trace` read.

        Args:
            path: The file. Its ending chooses the format: .csv, .jsonl, .parquet or .json.

        Raises:
            InputError: If the episode has not ended, or if the file cannot be written.
        """
        events = self._events()
        write_trace(checked_path(path, TRACE, input_files(self._driven.model.scenario)), iter(events))

    def _events(self) -> list[Event]:
        episode = self._begun()
        if not episode.day.is_over:
            raise InputError("The episode has not ended yet. Step it to its end first, or call follow_plan.")
        events = list(episode.day.events)
        if self._is_fork:  # so that nobody takes it for the scenario's own day of that number
            openings = sum(event.event == "open" for event in events)
            events.insert(openings, Event(episode.replication, events[0].time, "what_if", detail="fork"))
        return events

    def as_policy(self, agent: Any, name: str = "agent") -> Dispatcher:
        """Wrap an agent that was trained in this environment, so that it can drive the design on any day.

        Args:
            agent: A model with the method `predict` of Stable-Baselines3, or a function of an observation and an
                action mask that returns an action's number.
            name: What results call the agent.

        Returns:
            An object to list among the `policies` of `compare`, or to give to `load` as the `dispatcher`.

        Raises:
            InputError: If the agent is neither such a model nor a function.
        """
        return AgentPolicy(agent, self._encoding, name)
