"""The days on which the annealer prices a route."""

from typing import NamedTuple

import numpy as np

from des.compiled.tables import DEMAND, SERVICE, TRAVEL, build_setting, draw
from des.model import Model
from des.sampling.streams import Stream
from lrpsim_jit import Array
from optimizer.problem.fleet import FleetProblem
from scenarios.model.operations import Operations

BLOCK = 128
"""Days that are driven at once."""
ORDERED, SERVING, ARRIVING, LEAVING, COLLECTED = range(0, 5 * BLOCK, BLOCK)
"""Where the parts of a customer's row begin: its demands, the factors on its service and on two legs, any pickups."""


class SampledDays(NamedTuple):
    """`samples[block, customer]` is such a row, and `repairs` go by day."""

    samples: Array
    repairs: Array


def sampled_days(problem: FleetProblem, model: Model, first: int, count: int) -> SampledDays:
    scenario = model.scenario
    order = problem.nodes[: problem.customers]
    covered, most = problem.portions.T
    count = BLOCK * max(1, count // BLOCK) if scenario.traits.is_random else BLOCK
    if scenario.traits.is_random:
        setting = build_setting(scenario, [scenario.instance.depots[0].id], model.lost_sales)
        values = draw(model, setting, Stream.SEARCH, first, count).values[:, order].T
    else:
        values = np.ones((TRAVEL + 1, len(order), count))
        values[DEMAND] = scenario.nominal[order, None]
    demands = np.clip(values[DEMAND] - covered[:, None], 0, most[:, None])
    # Any other day's factor will do for the way back, since the annealer's days need not be the engine's.
    samples = [demands, values[SERVICE], values[TRAVEL], values[TRAVEL, :, ::-1]]
    if problem.fleet.has_pickups:
        pickups = model.pickups(Stream.SEARCH, first, count)[order]
        samples.append(np.clip(pickups - covered[:, None], 0, most[:, None]))
    by_block = np.array(samples, np.float32).reshape(len(samples), len(order), -1, BLOCK).transpose(2, 1, 0, 3)
    return SampledDays(
        np.ascontiguousarray(by_block).reshape(count // BLOCK, len(order), -1),
        _repair_times(scenario.operations, count),
    )


def _repair_times(rules: Operations, days: int) -> Array:
    """Return each day's repair time. Breakdowns are spread evenly over the days, by the quantiles of their time."""
    place = (np.arange(days) * (5**0.5 - 1) / 2 + 0.5 / days) % 1
    repairs = -(rules.repair_time or 0) * np.log(np.minimum(1, place / max(rules.breakdown_probability, 1e-12)))
    return repairs.astype(np.float32)
