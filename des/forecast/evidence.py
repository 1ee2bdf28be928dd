"""What a design costs on the model's days, on resamples of the record, and on the recorded days themselves."""

import math
from typing import NamedTuple

import numpy as np

from des.compiled.given_days import GivenDays
from des.forecast.resamples import Resamples
from des.forecast.resampling import Resampling, resampling_of
from des.itinerary import Itinerary
from des.processes.engine import Engine
from des.results.tally import tally
from des.sampling.demands import sample
from des.sampling.streams import Stream
from des.simulation import affordable_days, run_days
from lrpsim_jit import Array
from scenarios.history.patterns import volumes

_VISITS = 4_000_000  # for all resamples together
_RESAMPLES, _DAYS_EACH = (40, 120), (50, 1000)  # the least and the most
_SECONDS = 0.2


class Evidence(NamedTuple):
    """`modelled` and `recorded` are costs by day. `resampled` is what each resample adds to the model's mean."""

    modelled: Array
    resampled: Array
    recorded: Array
    resampling: Resampling

    def less(self, other: "Evidence") -> "Evidence":
        """For the difference between two designs or policies in one scenario."""
        days = min(len(self.modelled), len(other.modelled))
        modelled = self.modelled[:days] - other.modelled[:days]
        return Evidence(modelled, self.resampled - other.resampled, self.recorded - other.recorded, self.resampling)


def gather_evidence(itinerary: Itinerary) -> Evidence:
    """For a scenario with a history. In the resamples, the paper's policy stands in for one that only SimPy can run."""
    model, scenario = itinerary.model, itinerary.model.scenario
    assert scenario.instance.history is not None
    record, customers = scenario.instance.history.record, len(scenario.nominal)
    quantities, resampling = as_modelled(itinerary), resampling_of(record.days.dates, volumes(record))
    count = int(np.clip(_VISITS // (customers * 200), *_RESAMPLES))
    days = GivenDays(itinerary, Stream.FORECAST, 0, int(np.clip(_VISITS // (customers * count), *_DAYS_EACH)))
    resampled = np.zeros(count)
    if len(quantities) > 1:
        usual, resamples = days.totals(days.demands).mean(), Resamples(scenario, quantities, resampling, count)
        resampled = np.array([days.totals(demands).mean() - usual for demands in resamples.of(days.demands)])
    # Mishaps are not in the record, so each recorded day meets several.
    rounds = (
        math.ceil(affordable_days(model, _SECONDS, most=20_000) / len(quantities)) if scenario.operations.random else 1
    )
    recorded = costs_on(itinerary, np.tile(quantities, (rounds, 1)), Stream.FORECAST).reshape(rounds, -1).mean(axis=0)
    modelled = run_days(itinerary, Stream.FORECAST, 0, affordable_days(model, _SECONDS)).total
    return Evidence(modelled, resampled, recorded, resampling)


def as_modelled(itinerary: Itinerary) -> Array:
    """The recorded quantities after `growth`, with simulated ones where the record does not count for a customer."""
    scenario = itinerary.model.scenario
    assert scenario.instance.history is not None
    record = scenario.instance.history.record
    quantities = record.days.quantities * scenario.growth
    if record.counted.all():
        return quantities
    return np.where(
        record.counted, quantities, sample(itinerary.model.sampler, int(Stream.FORECAST), 0, len(quantities)).T
    )


def costs_on(itinerary: Itinerary, quantities: Array, stream: int) -> Array:
    """The cost of each row of demands. Row k has the traffic and the mishaps of replication k."""
    if itinerary.model.needs_simpy:
        engine = Engine(itinerary, stream)
        return tally(engine.day(k, row.tolist()) for k, row in enumerate(quantities)).total
    return GivenDays(itinerary, stream, 0, len(quantities)).totals(quantities.T)
