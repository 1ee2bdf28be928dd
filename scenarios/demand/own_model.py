"""Demands from a user's own function, which draws all customers' demands of one day together.

The days form a table without an end. It is filled in blocks, each from a generator of its own, and only where days are
needed. So a day is the same whoever asks for it, and no two purposes share a day.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios.demand.distributions import LEVELS, Demand, Observed, Tabulated
from scenarios.errors import InputError

USUAL_DAYS = 20_000
"""The most days that a job draws from a user's function for one purpose, unless the user asks for more."""

_BLOCK = 250  # days
_MOST_KEPT = 10_000_000  # demands
_PLANNING_STREAM = 2**16  # none of the streams of simulated days
_PLANNING_DAYS = 1_000, 10_000  # the fewest and the most
_PLANNING_DEMANDS = 4_000_000
_MOST_OUTCOMES = 200
_AGREEMENT = 4.5  # standard errors
_LARGEST = 1e15
_SOMETHING = 1e-9


class DemandTable:
    """The days that a user's `function` draws for the customers with these `ids`. Messages call it `name`."""

    def __init__(self, function: Callable[[np.random.Generator], Any], name: str, ids: Sequence[str]) -> None:
        self.function = function
        self.name = name
        self.ids = tuple(ids)
        self._blocks: dict[tuple[int, int, int], Array] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return DemandTable, (self.function, self.name, self.ids)

    def __call__(self, rng: np.random.Generator) -> Any:
        return self.function(rng)

    def days(self, seed: int, stream: int, first: int, count: int) -> Array:
        """Return the demands of `count` days from day `first` on, with a row per day and a column per customer."""
        numbers = range(first // _BLOCK, (first + max(count, 1) - 1) // _BLOCK + 1)
        offset = first % _BLOCK
        return np.concatenate([self._block(seed, stream, number) for number in numbers])[offset : offset + count]

    def planning_days(self) -> Array:
        """Return the days that describe each customer's demand. They do not depend on the scenario's seed.

        Raises InputError if the function gives other demands when it gets the same random numbers again.
        """
        count = int(np.clip(_PLANNING_DEMANDS // len(self.ids), *_PLANNING_DAYS))
        first_block = self._block(0, _PLANNING_STREAM, 0)
        if not np.array_equal(first_block, self._draw(0, _PLANNING_STREAM, 0)):
            raise InputError(
                f"Your demand model {self.name} gave other demands when it got the same random numbers again, so its "
                "days could not be replayed. Draw only from the generator that it is given, and keep nothing from "
                "one call to the next."
            )
        return self.days(0, _PLANNING_STREAM, 0, count)

    def _block(self, seed: int, stream: int, number: int) -> Array:
        key = seed, stream, number
        with self._lock:  # a user's function need not be safe for threads
            if key not in self._blocks:
                if len(self._blocks) * _BLOCK * len(self.ids) > _MOST_KEPT:
                    del self._blocks[next(iter(self._blocks))]
                self._blocks[key] = self._draw(*key)
            return self._blocks[key]

    def _draw(self, seed: int, stream: int, number: int) -> Array:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, number)))
        block = np.empty((_BLOCK, len(self.ids)))
        for day in range(_BLOCK):
            block[day] = self._one_day(rng)
        is_valid = (block >= 0) & (block <= _LARGEST)
        if not is_valid.all():
            day, column = np.argwhere(~is_valid)[0]
            raise InputError(
                f"Your demand model {self.name} gave the demand {block[day, column]:g} for customer "
                f"{self.ids[column]!r}. A demand must be a number from 0 to {_LARGEST:g}. To turn negative draws into "
                "0, use numpy.maximum(demands, 0)."
            )
        return block

    def _one_day(self, rng: np.random.Generator) -> Array:
        try:
            returned = self.function(rng)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"Your demand model {self.name} failed with {type(error).__name__}: {error}. It is called with one "
                "argument, which is a NumPy random generator."
            ) from error
        demands = _as_numbers(_in_the_order_of(self.ids, returned))
        if demands is None or demands.shape != (len(self.ids),):
            raise InputError(
                f"Your demand model {self.name} returned {_in_words(returned, demands)}. It must return one day's "
                f"demands as a list of {len(self.ids):,} numbers, in the order of the table of customers, or as a "
                "dict with each customer's id."
            )
        return demands


def _in_the_order_of(ids: Sequence[str], returned: Any) -> Any:
    """Return the values of a dict or a pandas Series by the customers' ids, if those are its labels."""
    is_numbered_from_zero = getattr(getattr(returned, "index", None), "start", None) == 0  # a Series without labels
    if not hasattr(returned, "items") or is_numbered_from_zero:
        return returned
    by_id = {str(label): demand for label, demand in returned.items()}
    return [by_id[id_] for id_ in ids] if by_id.keys() == set(ids) else returned


def _as_numbers(returned: Any) -> Array | None:
    try:
        values = np.asarray(returned)
    except ValueError:  # rows of different lengths
        return None
    return values if values.dtype.kind in "iufb" else None


def _in_words(returned: Any, demands: Array | None) -> str:
    if demands is None or demands.ndim == 0:
        text = repr(returned)
        return text if len(text) <= 60 else f"{text[:60]}…"
    return f"a list of length {len(demands):,}" if demands.ndim == 1 else f"an array of the shape {demands.shape}"


@dataclass(frozen=True)
class Drawn(Demand):
    """The demand in one `column` of a user's `table`, multiplied by `factor`.

    `marginal` is its distribution without the factor. `stated` are the nominal demand and the distribution that the
    customer had before.
    """

    kind = "from demand_model"
    table: DemandTable = field(compare=False, repr=False)
    column: int
    mean: float
    marginal: Demand = field(hash=False, repr=False)
    stated: tuple[float, Demand | None] = field(compare=False, repr=False)
    factor: float = 1.0

    @property
    def nominal(self) -> float:
        return self.factor * self.mean

    def outcomes(self) -> tuple[Array, Array] | None:
        found = self.marginal.outcomes()
        return found and (self.factor * found[0], found[1])

    def quantiles(self) -> Array:
        return self.factor * self.marginal.quantiles()

    def largest(self) -> float:
        """Return the largest demand of the planning days. It is above 0, since another day may bring an order."""
        return max(self.factor * self.marginal.largest(), _SOMETHING)

    def times(self, factor: float) -> "Drawn":
        return replace(self, factor=self.factor * factor)


def drawn_demands(table: DemandTable, stated: Sequence[tuple[float, Demand | None]]) -> list[Drawn]:
    """Return each customer's demand under a user's model, with the mean of the planning days as its nominal demand.

    If those means all agree with the `stated` nominal demands, the stated ones are kept. They have no sampling
    error, which could make a route that is exactly full look too large.
    """
    days = table.planning_days()
    means = days.mean(axis=0)
    stated_means = np.array([mean for mean, _ in stated])
    errors = days.std(axis=0) / np.sqrt(len(days))
    if (abs(means - stated_means) <= _AGREEMENT * errors + 1e-9 * stated_means).all():
        means = stated_means
    return [
        Drawn(table, column, mean, _marginal(days[:, column]), stated[column])
        for column, mean in enumerate(means.tolist())
    ]


def _marginal(demands: Array) -> Demand:
    values, counts = np.unique(demands, return_counts=True)
    if len(values) <= _MOST_OUTCOMES:
        return Observed(tuple(values), tuple(counts))
    return Tabulated(tuple(np.quantile(demands, LEVELS).tolist()), float(demands.mean()))
