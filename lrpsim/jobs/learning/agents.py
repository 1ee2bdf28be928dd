"""An agent that was trained in the environment, as a dispatcher for `simulate` and `compare`."""

import inspect
from typing import Any

from des.processes.dispatch.state import State
from lrpsim.jobs.learning.encoding import RestockingEncoding, whole_number
from scenarios.errors import InputError
from scenarios.model.dispatching import Action, GoHome


def decisions_kept_back(decisions: int) -> int:
    """Return how many of a day's decisions an agent may not make. They are for sending its vehicles home."""
    return decisions // 2


class AgentPolicy:
    """Asks an agent at the decisions at which the environment would, and shows it the same observation and mask."""

    def __init__(self, agent: Any, encoding: RestockingEncoding, name: str) -> None:
        if not (hasattr(agent, "predict") or callable(agent)):
            raise InputError(
                "The agent must have a method predict, as the models of Stable-Baselines3 do, or be a function of an "
                "observation and an action mask."
            )
        self.name = name
        self._agent = agent
        self._encoding = encoding
        self._decisions_kept_back = 0
        self._takes_masks = hasattr(agent, "predict") and "action_masks" in inspect.signature(agent.predict).parameters

    def start_day(self, state: State) -> None:
        self._encoding.check_fits(state)
        self._decisions_kept_back = decisions_kept_back(state.decisions_left)

    def decide(self, state: State) -> Action | None:
        encoding = self._encoding
        if state.decisions_left <= self._decisions_kept_back:
            return GoHome()
        if not encoding.is_asked(state):
            return None
        observation, mask = encoding.view(state)
        number = whole_number("An action", self._choice(observation, mask), len(mask))
        return encoding.action(number, state) if mask[number] else None

    def _choice(self, observation: Any, mask: Any) -> Any:
        if not hasattr(self._agent, "predict"):
            return self._agent(observation, mask)
        masks = {"action_masks": mask.astype(bool)} if self._takes_masks else {}
        return self._agent.predict(observation, deterministic=True, **masks)[0]
