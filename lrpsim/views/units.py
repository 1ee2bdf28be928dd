"""The units in which a result is shown.

Hundreds of sentences and cells hold money. So the units are set once around the code that shows a result, as a locale
is, and are not passed to each of them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # NumPy is slow to import
    from scenarios.model.instance import Instance
    from scenarios.model.scenario import Scenario


class Units(NamedTuple):
    """The names of a scenario's units, and its delivery days in a year. Each is None unless the input states it."""

    currency: str | None = None
    distance: str | None = None
    time: str | None = None
    amount: str | None = None
    days_per_year: float | None = None


_NO_UNITS = Units()
_SHOWN = ContextVar("units", default=_NO_UNITS)


def units_of(scenario: "Scenario | None") -> Units:
    """Return a scenario's units. A trace that is replayed without its scenario has none."""
    if scenario is None:
        return _NO_UNITS
    instance = scenario.instance
    return Units(
        currency=instance.reading.settings.get("currency"),
        distance=distance_unit(instance),
        time=time_unit(instance),
        amount=instance.units.get("amount"),
        days_per_year=instance.reading.settings.get("days_per_year"),
    )


def time_unit(instance: "Instance") -> str | None:
    """Return the unit of the instance's durations, or None if its tables name none."""
    return "min" if instance.clock else instance.units.get("time")


def distance_unit(instance: "Instance") -> str | None:
    """Return the unit of the instance's distances, or None if neither its tables nor its coordinates give one."""
    travel = instance.travel
    is_in_km = travel.geographic and (travel.distances is None or travel.roads is not None)
    return instance.units.get("distance", "km" if is_in_km else None)


def shown_units() -> Units:
    """Return the units of the result that is being shown."""
    return _SHOWN.get()


@contextmanager
def showing_in(units: Units) -> Iterator[None]:
    """Show everything inside the block in these units."""
    token = _SHOWN.set(units)
    try:
        yield
    finally:
        _SHOWN.reset(token)


def with_unit(number: str, unit: str | None) -> str:
    return f"{number} {unit}" if unit else number
