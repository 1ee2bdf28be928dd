"""What one vehicle meets on one day: its random travel and service times, and its breakdowns."""

import math
from statistics import NormalDist

from des.processes.changes import Disruption
from des.processes.day import SimulatedDay
from des.sampling.streams import Purpose
from des.sampling.times import sigma_of

_TRAVEL, _SERVICE = Purpose.TRAVEL, Purpose.SERVICE  # looking up the member of an enum is slow
_normal_score = NormalDist().inv_cdf


class Road:
    """One vehicle's random conditions. `breakdowns` are those that are still to come, the earliest first."""

    def __init__(self, day: SimulatedDay, vehicle: int, start: float) -> None:
        rules = day.scenario.operations
        self._day = day
        self._travel_sigma = sigma_of(rules.travel_variation) if rules.travel_variation else 0.0
        self._service_sigma = sigma_of(rules.service_variation) if rules.service_variation else 0.0
        self._draws_made: dict[tuple[Purpose, int], int] = {}
        self._has_mean_times = day.has_operating_rules and day.changes.removes("traffic", vehicle)
        self.breakdowns: list[Disruption] = []
        if rules.breakdown_probability:
            self.breakdowns = day.random_disruptions(
                Purpose.BREAKDOWN,
                vehicle,
                rules.breakdown_probability,
                mean_duration=rules.repair_time or 0,
                earliest=start,
                horizon=rules.disruption_horizon,
            )
        if rules.breakdowns or day.changes.items:
            scheduled = [Disruption(b.start, b.duration) for b in rules.breakdowns if b.vehicle == vehicle]
            self.breakdowns = sorted(day.changes.disruptions("breakdown", vehicle, self.breakdowns + scheduled))

    def begin_visit(self, customer: int) -> None:
        """Restart the customer's random numbers, so that each visit meets the same traffic whoever makes it."""
        self._draws_made[_TRAVEL, customer] = 0
        self._draws_made[_SERVICE, customer] = 0

    def travel_factor(self, origin: int, destination: int) -> float:
        """Draw the factor on a leg's time. It belongs to a customer, so that other designs meet the same traffic."""
        customer = destination if destination < len(self._day.demands) else origin
        return self._factor(self._travel_sigma, _TRAVEL, customer)

    def service_factor(self, customer: int) -> float:
        return self._factor(self._service_sigma, _SERVICE, customer)

    def pop_repair_time(self) -> float:
        """Remove the next breakdown and all others that are due by now. Return their total repair time."""
        duration = self.breakdowns.pop(0).duration
        while self.breakdowns and self.breakdowns[0].start <= self._day.env.now:
            duration += self.breakdowns.pop(0).duration
        return duration

    def _factor(self, sigma: float, purpose: Purpose, index: int) -> float:
        """Draw a log-normal factor with a mean of 1."""
        if self._has_mean_times:
            return 1.0
        attempt = self._draws_made.get((purpose, index), 0) + 1
        self._draws_made[purpose, index] = attempt
        score = _normal_score(self._day.draw(purpose, index, attempt)[0])
        return math.exp(sigma * score - sigma**2 / 2)
