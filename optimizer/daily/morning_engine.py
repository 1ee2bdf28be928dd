"""One day under daily routes, as something that can be run again with a change."""

from collections.abc import Sequence

import numpy as np

from des.experiments.day_run import DayRun
from des.processes.changes import NO_CHANGES, Changes
from des.processes.engine import Engine, changed_demands
from optimizer.daily.dispatch import Dispatch


class MorningEngine(Engine):
    """A changed demand is known in the morning like any other, so the day is then planned anew."""

    def __init__(self, dispatch: Dispatch, orders: Sequence[float], changes: Changes = NO_CHANGES) -> None:
        self._dispatch, self._orders, self._changed = dispatch, orders, changes.numbers("demand")
        super().__init__(dispatch.itinerary(np.array(changed_demands(dispatch.model.scenario, orders, changes))))

    def wanted(self, demands: Sequence[float], changes: Changes) -> Sequence[float]:
        return self.scenario.nominal.tolist()

    def under(self, changes: Changes) -> Engine:
        is_planned = changes.numbers("demand") == self._changed
        return self if is_planned else MorningEngine(self._dispatch, self._orders, changes)


def morning_run(dispatch: Dispatch, replication: int, orders: Sequence[float]) -> DayRun:
    return DayRun.of(MorningEngine(dispatch, orders), replication)
