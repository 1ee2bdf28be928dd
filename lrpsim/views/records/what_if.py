"""A changed day beside the real one, and a policy's regret, as they are shown."""

from typing import NamedTuple

from des.experiments.effects import Effect
from des.processes.changes import Change
from des.results.statistics import Estimate


class WhatIf(NamedTuple):
    """`idle` has each change that made no difference, with the reason. `concerned` are the vehicles that were named."""

    changes: tuple[Change, ...]
    real_total: float
    total: float
    effects: list[Effect]
    idle: dict[Change, str]
    concerned: frozenset[int]
    clock: bool


class StopLoss(NamedTuple):
    """A day's mean `loss` before this customer, and the shares of days on which the policy errs there in each way."""

    vehicle: int
    customer: str
    loss: Estimate
    restocks_needlessly: float
    drives_on_wrongly: float
