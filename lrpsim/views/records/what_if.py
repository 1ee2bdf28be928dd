"""A changed day beside the real one, and a policy's regret, as they are shown."""

from typing import NamedTuple

from des.experiments.effects import Effect
from des.processes.changes import Change
from des.results.statistics import Estimate


class WhatIf(NamedTuple):
    """A changed day compared with the real one.

    `idle` has each change that made no difference, with the reason. `concerned` are the vehicles that the changes name.
    """

    changes: tuple[Change, ...]
    real_total: float
    total: float
    effects: list[Effect]
    idle: dict[Change, str]
    concerned: frozenset[int]
    clock: bool


class StopLoss(NamedTuple):
    """A policy's mean daily `loss` before one customer, and the shares of days with each kind of wrong decision."""

    vehicle: int
    customer: str
    loss: Estimate
    restocks_needlessly: float
    drives_on_wrongly: float
