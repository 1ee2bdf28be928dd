"""The results of a week."""

from dataclasses import dataclass
from typing import NamedTuple

from des.forecast.interval import Forecast
from des.results.statistics import Estimate
from des.results.summary import Summary
from scenarios.model.design import Design, OpenDepot
from scenarios.model.scenario import Scenario
from scenarios.routes.own_fleet import Kept, kept_vehicles


class WeekDay(NamedTuple):
    """One weekday, such as "Mon". `folder` is its run folder within the week's, or None if nothing was saved."""

    day: str
    scenario: Scenario
    design: Design
    summary: Summary
    folder: str | None
    forecast: Forecast | None

    @property
    def total(self) -> float:
        return self.summary.total

    @property
    def customers(self) -> int:
        """The number of customers who may get a delivery on this day."""
        return int((~self.scenario.ordering.is_idle).sum())


@dataclass(frozen=True, repr=False)
class WeekResults:
    """The `days` of a week, and the `estimate` of its cost. `findings` are the warnings about the days' results.

    A week `is_a_part` if the setting `weekdays` chose its days.
    """

    days: tuple[WeekDay, ...]
    estimate: Estimate
    findings: tuple[str, ...]
    is_a_part: bool

    @property
    def total(self) -> float:
        """The cost of the week, which is the sum of its days' totals."""
        return sum(day.total for day in self.days)

    @property
    def forecast(self) -> Estimate | None:
        """The cost of a future week, or None without an order history that is long enough.

        The days may all be wrong in the same direction, so the ends of their intervals add up.
        """
        forecasts = [day.forecast for day in self.days]
        estimates = [one.estimate for one in forecasts if one and one.estimate and not one.too_short]
        if len(estimates) < len(self.days):
            return None
        return Estimate(*map(sum, zip(*((one.value, one.low, one.high) for one in estimates), strict=True)))

    @property
    def depots(self) -> tuple[OpenDepot, ...]:
        """The open depots with their sizes, which are the same on every day."""
        return self.days[0].design.depots

    @property
    def fleet(self) -> tuple[Kept, ...]:
        """The own vehicles, which are the same on every day."""
        return kept_vehicles(self.days[0].scenario.instance, self.days[0].design)
