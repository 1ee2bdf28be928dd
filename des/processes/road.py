"""What one vehicle meets on one day: its travel and service times, and its breakdowns."""

import math
from statistics import NormalDist

from des.processes.changes import Mishap
from des.processes.day import Day
from des.sampling.streams import Purpose
from des.sampling.times import sigma_of


class Road:
    """`breakdowns` are those that are still to come, the first first."""

    def __init__(self, day: Day, vehicle: int, start: float) -> None:
        rules = day.scenario.operations
        self._day, self._rules = day, rules
        self._draws: dict[tuple[Purpose, int], int] = {}
        odds = rules.breakdown_probability, rules.repair_time or 0
        self.breakdowns = day.mishaps(Purpose.BREAKDOWN, vehicle, *odds, start, rules.mishap_horizon)
        self._is_as_usual = day.changes.removes("traffic", vehicle)
        if rules.breakdowns or day.changes.items:
            scheduled = [Mishap(b.start, b.duration) for b in rules.breakdowns if b.vehicle == vehicle]
            self.breakdowns = sorted(day.changes.mishaps("breakdown", vehicle, self.breakdowns + scheduled))

    def start_afresh(self, customer: int) -> None:
        """Each stop at a customer meets the same traffic, whichever vehicle makes it."""
        self._draws[Purpose.TRAVEL, customer] = self._draws[Purpose.SERVICE, customer] = 0

    def travel_factor(self, origin: int, destination: int) -> float:
        """A leg's random number belongs to the customer at either end, so that other designs meet the same traffic."""
        owner = destination if destination < len(self._day.demands) else origin
        return self._factor(self._rules.travel_variation, Purpose.TRAVEL, owner)

    def service_factor(self, customer: int) -> float:
        return self._factor(self._rules.service_variation, Purpose.SERVICE, customer)

    def repair_time(self) -> float:
        """Take the next breakdown off the list, with all others that are due by now."""
        duration = self.breakdowns.pop(0).duration
        while self.breakdowns and self.breakdowns[0].start <= self._day.env.now:
            duration += self.breakdowns.pop(0).duration
        return duration

    def _factor(self, variation: float, purpose: Purpose, index: int) -> float:
        """Log-normal, with a mean of 1 and this standard deviation."""
        if self._is_as_usual:
            return 1.0
        self._draws[purpose, index] = attempt = self._draws.get((purpose, index), 0) + 1
        score = NormalDist().inv_cdf(self._day.draw(purpose, index, attempt)[0])
        sigma = sigma_of(variation)
        return math.exp(sigma * score - sigma**2 / 2)
