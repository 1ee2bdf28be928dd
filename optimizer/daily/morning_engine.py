"""One day under daily routes, as something that can be run again with a change."""

from collections.abc import Sequence

import numpy as np

from des.experiments.day_run import DayRun
from des.processes.changes import NO_CHANGES, Change, Changes
from des.processes.engine import Engine, changed_demands
from lrpsim_jit import Array
from optimizer.daily.plans import DailyPlans


class MorningEngine(Engine):
    """The day is planned anew for a change that its morning knows of: a demand, or no scheduled outage or shortage."""

    def __init__(
        self, plans: DailyPlans, orders: Sequence[float], unit_volumes: Array | None, changes: Changes = NO_CHANGES
    ) -> None:
        self._plans = plans
        self._orders = orders
        self._unit_volumes = unit_volumes
        self._known = _known_in_the_morning(changes)
        relieved = ({c.subject for c in self._known if c.kind == kind} for kind in ("outage", "shortage"))
        wanted = np.array(changed_demands(plans.model.scenario, orders, changes))
        super().__init__(plans.relieved(*relieved).itinerary(wanted, unit_volumes))

    def wanted(self, demands: Sequence[float], changes: Changes) -> Sequence[float]:
        return self.scenario.nominal.tolist()

    def under(self, changes: Changes) -> Engine:
        is_planned = _known_in_the_morning(changes) == self._known
        return self if is_planned else MorningEngine(self._plans, self._orders, self._unit_volumes, changes)


def _known_in_the_morning(changes: Changes) -> list[Change]:
    return [c for c in changes if c.kind in ("demand", "shortage") or (c.kind == "outage" and c.value is None)]


def morning_run(
    plans: DailyPlans, replication: int, orders: Sequence[float], unit_volumes: Array | None = None
) -> DayRun:
    return DayRun.of(MorningEngine(plans, orders, unit_volumes), replication)
