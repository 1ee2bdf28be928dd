"""Rough figures of what a fleet carries from each depot, and at what price, for choosing depots."""

import numpy as np

from lrpsim_jit import Array
from scenarios.model.fleet import Pool
from scenarios.model.scenario import Scenario

_RANGE = 0.7  # of max_distance, that the way there and back may take of a route with several stops
_SAMPLE = 200  # customers


class Haulage:
    """Depots count from 0. All figures are for usual customers."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, instance, n = scenario, scenario.instance, len(scenario.nominal)
        some = np.arange(n)[:: 1 + n // _SAMPLE, None]
        from_depots = instance.distance(some, np.arange(n, len(instance.places)))
        distances, times = instance.distance(some, some.T), scenario.travel_time(some, some.T)
        self._pace = float(times.sum() / (distances.sum() or 1.0))
        self._length = 4 * float(from_depots.min(axis=1).mean())  # of a usual route
        self._leg = float(np.sort(times, axis=1)[:, :2].max(axis=1).mean() * (len(some) / n) ** 0.5)
        self._volume, self._total = float(scenario.nominal @ instance.bulk), float(scenario.nominal.sum())
        self._service = float(scenario.service_times.mean())
        self._pools = sorted(scenario.fleet, key=lambda pool: self._unit_price(pool, self._length))
        self._carried = np.array([pool.number * self._day_load(pool) for pool in self._pools])
        ids = np.array(list(scenario.offers), object)
        self._is_at = np.array([np.full(len(ids), pool.depot is None) | (ids == pool.depot) for pool in self._pools]).T
        self._sizes = np.array([offers[-1].capacity for offers in scenario.offers.values()])
        self.has_types = len({pool.id for pool in self._pools}) > 1

    def rate(self, pool: Pool) -> float:
        """For a unit of distance, with the time that it takes."""
        return pool.distance_cost + pool.time_cost * pool.pace * self._pace

    def trip_load(self, pool: Pool) -> float:
        by_volume = pool.max_volume * self._total / self._volume if self._volume else np.inf
        return max(1e-9, min(self._scenario.limit_of(min(pool.capacity, by_volume)), self._by_stops(pool)))

    def _by_stops(self, pool: Pool) -> float:
        """The load of as many stops as fit into a day."""
        mean = self._total / len(self._scenario.nominal) or 1e-9
        stop = self._service + pool.service_time_per_unit * mean + pool.pace * self._leg
        return mean * max(1.0, min(pool.max_stops, pool.max_duration / max(stop, 1e-300)))

    def _day_load(self, pool: Pool) -> float:
        return min(self._scenario.instance.trips * self.trip_load(pool), self._by_stops(pool))

    def _unit_price(self, pool: Pool, length: Array | float) -> Array | float:
        return pool.cost / self._day_load(pool) + self.rate(pool) * length / self.trip_load(pool)

    def usual_vehicle(self) -> Pool:
        """The type that carries most, if those that are cheapest for each unit are filled first."""
        shares, left = dict[str | None, float](), self._total
        for pool, carried in zip(self._pools, self._carried.tolist(), strict=True):
            shares[pool.id], left = shares.get(pool.id, 0) + min(left, carried), left - min(left, carried)
        return max(self._pools, key=lambda pool: shares[pool.id])

    def rooms(self, share: float) -> Array:
        """That `share` of what the vehicles carry in a day, by depot. It is raised if that would hardly be enough.

        It goes beyond the whole only where these rough figures have proved too low.
        """
        carried, needed = np.where(self._is_at, self._carried, 0).sum(axis=1), self._total / self._carried.sum()
        return carried * max(share, (1 + needed) / 2 if needed <= 1 else 1.05 * needed)

    def gains_room_beyond(self, share: float) -> bool:
        """Whether some depot could ship more if its vehicles were filled beyond that share."""
        return bool((self.rooms(share) < np.minimum(self.rooms(1.0), self._sizes.clip(None, self._total))).any())

    def unit_prices(self, depots: Array, lengths: Array) -> Array:
        """Of a unit that goes so far there and back, when the depot's vehicles share its load, the cheapest first."""
        depots, lengths = np.broadcast_arrays(depots, lengths)
        load = np.clip(self._sizes, 1e-9, max(self._total, 1e-9))[depots]
        left, prices, dearest = np.ones(lengths.shape), np.zeros(lengths.shape), np.zeros(lengths.shape)
        for number, pool in enumerate(self._pools):
            here = self._is_at[depots, number]
            price = self._unit_price(pool, lengths[here])
            share = np.minimum(left[here], self._carried[number] / load[here])
            share[lengths[here] > _RANGE * pool.max_distance] = 0
            prices[here], left[here] = prices[here] + share * price, left[here] - share
            dearest[here] = np.maximum(dearest[here], price)
        return prices + left * dearest
