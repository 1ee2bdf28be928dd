"""Which of the varied settings matter most for a design's average cost."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from des.experiments.sensitivity import Batch, Indices, indices_of, needs_more_days, sample_points
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import affordable_days
from lrpsim.jobs.varied_world import VariedWorld
from lrpsim.parallel import spread
from lrpsim.views.records.ranges import Effect, Interaction, Sampling, Varied
from scenarios.errors import warn

_NEEDED_PRECISION = 0.05
_WANTED_PRECISION = 0.015  # where that takes no more than the usual work
_USUAL_WORK = 80_000  # points times customers, where laying out a point counts as `_OVERHEAD` further customers
_OVERHEAD = 10
_MOST_POINTS = 200_000
_BATCHES = 16  # at the start. With fewer, their spread could be small by chance and end the sampling too soon
_FEWEST_BATCHES = 4  # even if the time is up
_SIZE = 16
_SLOW_SIZE = 2
_SECONDS_PER_POINT = 0.004
_MOST_DAYS = 4000
_PLANNED_DAYS = 4
_SECONDS_WORTH_PROCESSES = 4
_STRONG_INTERACTION = 0.05


class _Task(NamedTuple):
    """The points of batch `number` from `start` up to `size`."""

    number: int
    start: int
    size: int


def has_equal_days(model: Model) -> bool:
    """Tell whether all days are known to be alike. That is never known of the user's own code."""
    return not (model.scenario.traits.is_random or model.needs_simpy)


def days_per_point(model: Model) -> int:
    """Return the number of days that one of very many combinations gets."""
    scenario = model.scenario
    if has_equal_days(model):
        return 2
    if scenario.is_daily and scenario.ordering.is_uncertain:
        return _PLANNED_DAYS
    return max(2, affordable_days(model, _SECONDS_PER_POINT, most=_MOST_DAYS))


def sensitivity_of(
    world: VariedWorld, replications: int | None, workers: int, deadline: float, progress: Callable[[float], None]
) -> Varied:
    """Add points until the Sobol indices are precise enough, or until the `deadline` of `time.monotonic`."""
    model = Model(world.scenario_at(world.middles))
    days = replications or days_per_point(model)
    is_slow = model.needs_simpy or model.scenario.is_daily or model.scenario.policy == "optimal"
    sampler = _Sampler(world, days, workers, deadline, progress)
    sampler.extend(_BATCHES, _SLOW_SIZE if is_slow else _SIZE)
    usual_points = _USUAL_WORK / (len(model.scenario.nominal) + _OVERHEAD) / (_SIZE if is_slow else 1)
    while True:
        batches = sampler.batches
        indices = indices_of(batches)
        wanted = _WANTED_PRECISION if sampler.points < usual_points else _NEEDED_PRECISION
        most = 2 * usual_points if indices.is_noise else _MOST_POINTS
        if indices.precision <= wanted or sampler.points >= most or time.monotonic() > deadline:
            break
        size = batches[0].costs.shape[-1]
        if needs_more_days(batches, indices.precision):
            sampler.extend(2 * len(batches), size)
        else:
            sampler.extend(len(batches), 2 * size)
    if indices.precision > _NEEDED_PRECISION and not indices.is_noise:
        warn(
            f"The time was too short to find the settings' shares precisely. They may be off by up to "
            f"{100 * indices.precision:.0f} percentage points. Raise --time-limit, or vary fewer settings."
        )
    costs = np.concatenate([batch.costs[:, :2].mean(axis=0).ravel() for batch in batches])
    low_cost, high_cost = np.quantile(costs, [0.05, 0.95]).tolist()
    return _described(
        world, indices, Sampling(sampler.points, days, indices.precision, low_cost, high_cost, indices.is_noise)
    )


def _described(world: VariedWorld, indices: Indices, sampling: Sampling) -> Varied:
    names = [one.name for one in world.ranges]
    changes_cost = [not is_idle for is_idle in indices.is_idle]
    effects = map(Effect, names, indices.first_order, indices.total_order, changes_cost)
    interactions = (
        Interaction((names[first], names[second]), share)
        for (first, second), share in indices.pairs.items()
        if share.value >= _STRONG_INTERACTION and share.low > 0
    )
    return Varied(
        ranges=world.ranges,
        sensitivity=tuple(sorted(effects, key=lambda effect: -effect.total_order.value)),
        interactions=tuple(sorted(interactions, key=lambda interaction: -interaction.share.value)),
        sampling=sampling,
    )


class _Sampler:
    """Simulates batches of points. The results depend on the number of workers only if the time runs out."""

    def __init__(
        self, world: VariedWorld, days: int, workers: int, deadline: float, progress: Callable[[float], None]
    ) -> None:
        self._run = partial(_simulated, world, days)
        self._workers = workers
        self._deadline = deadline
        self._progress = progress
        self._batches: dict[int, Batch] = {}

    @property
    def batches(self) -> list[Batch]:
        return [self._batches[number] for number in sorted(self._batches)]

    @property
    def points(self) -> int:
        return sum(batch.costs[0].size for batch in self._batches.values())

    def extend(self, count: int, size: int) -> None:
        """Bring the sample to `count` batches of this size, as far as the time allows."""
        sizes = {number: batch.costs.shape[-1] for number, batch in self._batches.items()}
        first, *tasks = (_Task(k, sizes.get(k, 0), size) for k in range(count) if sizes.get(k, 0) < size)
        began = time.monotonic()
        self._add(first, self._run(first))
        is_long = (time.monotonic() - began) * len(tasks) > _SECONDS_WORTH_PROCESSES
        for done, (index, result) in enumerate(spread(self._run, tasks, self._workers if is_long else 1), 1):
            if isinstance(result, BaseException):
                raise result
            self._add(tasks[index], result)
            self._progress(done / len(tasks))
            if time.monotonic() > self._deadline and len(self._batches) >= _FEWEST_BATCHES:
                return

    def _add(self, task: _Task, batch: Batch) -> None:
        if task.start:
            batch = batch._replace(costs=np.concatenate([self._batches[task.number].costs, batch.costs], axis=-1))
        self._batches[task.number] = batch


def _simulated(world: VariedWorld, days: int, task: _Task) -> Batch:
    """Return all points of a batch, with the costs of the task's points. All of them meet the same days."""
    points = sample_points(len(world.ranges), task.size, (world.scenario.seed, task.number))
    first = task.number * days % (2**32 - days)  # a replication is one word of the random generator's counter
    new = points[:, task.start :]
    costs = np.empty((2, *new.shape[:2]))
    for place in np.ndindex(new.shape[:2]):
        driven = world.driven_at(world.lows + new[place] * world.widths)
        totals = driven.days(Stream.SEARCH, range(first, first + days), "auto").total
        costs[:, *place] = [half.mean() for half in np.array_split(totals, 2)]
    return Batch(points, costs)
