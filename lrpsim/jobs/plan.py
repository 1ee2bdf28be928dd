"""One day's routes for the dispatcher."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from des.experiments.day_run import cost_of
from des.feasibility import breaches, missed_windows
from des.itinerary import LeftOut
from des.mean_day import mean_day
from des.model import Model
from lrpsim.jobs.driving import check_types
from lrpsim.jobs.load import save_design
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.plan import left_out_sentence, plan_sections
from optimizer.daily.dispatch import Dispatch
from scenarios.design import Design
from scenarios.errors import warn
from scenarios.feasibility import wrong_number_of_depots
from scenarios.files.loading import load_one_day, with_input_files
from scenarios.files.stored.designs import describe_design
from scenarios.instance import Instance
from scenarios.scenario import Scenario

_EFFORT = 25  # times that of a simulated day, since there is only this one
_MOST_MOVES = 3_000_000


@dataclass(frozen=True, repr=False)
class Plan(Showable):
    """`design` has the day's routes, and `scenario` what they deliver as its demands.

    `total` is the day's cost if driving and serving take their mean times, with what is `left_out`. `breaches` are
    the limits and windows that such a day breaks after all.
    """

    scenario: Scenario
    design: Design
    left_out: tuple[LeftOut, ...]
    total: float
    breaches: tuple[str, ...]

    def sections(self) -> list[Section]:
        return plan_sections(self.scenario, self.design, self.left_out, self.total, self.breaches)

    def to_dict(self) -> dict[str, Any]:
        left_out = [order._asdict() for order in self.left_out]
        return {
            "total": self.total,
            "design": describe_design(self.design),
            "left_out": left_out,
            "breaches": self.breaches,
        }

    def save(self, path: str | Path) -> None:
        """As a route plan in .csv, or as .json or .geojson."""
        save_design(self.design, path, self.scenario)


def plan(scenario: Scenario, design: Design, orders: Any, *, date: str | None = None, **settings: Any) -> Plan:
    """Routes from the design's depots for a table of `orders`, which is read with `settings` such as `columns`.

    If the table has several days, `date` chooses one. Raises InputError.
    """
    check_types(scenario, design)
    return plan_for(scenario, design, load_one_day(scenario, orders, date and str(date), settings))


def plan_for(scenario: Scenario, design: Design, day: Instance) -> Plan:
    """Plan the routes for orders that have been read: they are the demands of `day`."""
    scenario = with_input_files(scenario, day.reading.files)
    ordered = day.customers
    pairs = zip(scenario.instance.customers, ordered, strict=True)
    customers = tuple(replace(usual, volume_per_unit=today.volume_per_unit) for usual, today in pairs)
    scenario = replace(scenario, instance=replace(scenario.instance, customers=customers), routes="daily")
    effort = max(scenario.daily_effort, min(_EFFORT * scenario.daily_effort, _MOST_MOVES // 6 // len(customers)))
    itinerary = Dispatch(Model(scenario), design, effort).itinerary(np.array([customer.demand for customer in ordered]))
    today, routes, left_out = replace(itinerary.model.scenario, routes="daily"), itinerary.design, itinerary.left_out
    overruns, late = breaches(today, routes)
    broken = (*overruns, *missed_windows(today, late))
    for sentence in (
        *wrong_number_of_depots(scenario, design),
        *([left_out_sentence(left_out)] if left_out else []),
        *broken,
    ):
        warn(sentence)
    total = cost_of(mean_day(today, routes)) + sum(order.cost for order in left_out)
    return Plan(today, routes, left_out, total, broken)
