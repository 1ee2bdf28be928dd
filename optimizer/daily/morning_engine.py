"""The SimPy engine for one day under daily routes, which plans the day again where a what-if change calls for it."""

from collections.abc import Sequence

import numpy as np

from des.processes.changes import NO_CHANGES, Change, Changes
from des.processes.engine import Engine, changed_demands
from lrpsim_jit import Array
from optimizer.daily.plans import DailyPlans


class MorningEngine(Engine):
    """Runs the plan that one morning would make for its orders, under the changes that are known by then."""

    def __init__(
        self, plans: DailyPlans, orders: Sequence[float], unit_volumes: Array | None, changes: Changes = NO_CHANGES
    ) -> None:
        self._plans = plans
        self._orders = orders
        self._unit_volumes = unit_volumes
        self._known = _known_in_the_morning(changes)
        changed_plans = plans.without(
            outages_at={change.subject for change in self._known if change.kind == "outage"},
            shortages_at={change.subject for change in self._known if change.kind == "shortage"},
        )
        changed_orders = np.array(changed_demands(plans.model.scenario, orders, changes))
        super().__init__(changed_plans.itinerary(changed_orders, unit_volumes))

    def demands_under(self, changes: Changes, drawn: Sequence[float]) -> Sequence[float]:
        """Return what the plan carries, which already allows for changed demands."""
        return self.scenario.nominal.tolist()

    def under(self, changes: Changes) -> Engine:
        has_same_plan = _known_in_the_morning(changes) == self._known
        return self if has_same_plan else MorningEngine(self._plans, self._orders, self._unit_volumes, changes)


def _known_in_the_morning(changes: Changes) -> list[Change]:
    """Return the changes that affect the plan: other demands, and the removal of a shortage or of outages."""
    return [c for c in changes if c.kind in ("demand", "shortage") or (c.kind == "outage" and c.value is None)]
