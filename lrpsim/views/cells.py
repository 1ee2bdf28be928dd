"""The typed values that result tables hold, and the one function that writes a cell as text."""

from dataclasses import dataclass
from typing import assert_never

from des.results.statistics import Estimate
from lrpsim.views.formatting import amount, decimal, money, percent, range_text
from lrpsim.views.units import shown_units, with_unit
from scenarios.routes.timetable import time_text
from scenarios.unit_sizes import MINUTES

_HALF_A_CENT = 0.005


@dataclass(frozen=True)
class Money:
    """A cost or a saving. With `decimals`, it is written with exactly so many, as the parts of a sum are."""

    value: float
    decimals: int | None = None


@dataclass(frozen=True)
class MoneyDifference:
    """One cost less another. It is shown with its sign."""

    value: float


@dataclass(frozen=True)
class Amount:
    """A quantity, such as a load or a depot's size."""

    value: float


@dataclass(frozen=True)
class Distance:
    """A distance, in the scenario's unit."""

    value: float


@dataclass(frozen=True)
class WorkingTime:
    """A sum of vehicles' days, in the scenario's unit of time. It is shown in hours if that unit is known."""

    value: float

    def as_shown(self) -> tuple[float, str | None]:
        unit = shown_units().time
        return (self.value * MINUTES[unit] / 60, "h") if unit else (self.value, None)


@dataclass(frozen=True)
class Emissions:
    """A mass of CO2, in kg."""

    value: float


@dataclass(frozen=True)
class Plain:
    """A number that is shown with all its digits, such as a coordinate."""

    value: float


@dataclass(frozen=True)
class Count:
    """A whole number of things."""

    value: int


@dataclass(frozen=True)
class Share:
    """A share or a probability between 0 and 1. It is shown as a percentage."""

    value: float


@dataclass(frozen=True)
class ShareDifference:
    """How far one figure is above another, as a share of the other. It is shown as a percentage with its sign."""

    value: float


@dataclass(frozen=True)
class Rate:
    """The mean number of events per day."""

    value: float


@dataclass(frozen=True)
class Duration:
    """A length of time, in the scenario's unit."""

    value: float


@dataclass(frozen=True)
class Time:
    """A moment of the day. With `clock`, the value counts minutes after midnight."""

    value: float
    clock: bool


@dataclass(frozen=True)
class Score:
    """A number without a unit, such as the fuzzy policy's threshold."""

    value: float


Estimated = Money | Share | Rate | Duration
"""The kinds of value that can have a confidence interval."""


@dataclass(frozen=True)
class Interval:
    """The confidence interval of an estimate."""

    low: Estimated
    high: Estimated


@dataclass(frozen=True)
class Stops:
    """The ids of a route's customers, by trip."""

    trips: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Joined:
    """Several values in one cell, such as the loads of a route's trips."""

    parts: tuple["Cell", ...]
    separator: str


Exact = MoneyDifference | ShareDifference | Amount | Distance | WorkingTime | Emissions | Plain | Count | Time | Score
Cell = Estimated | Exact | Interval | Stops | Joined | int | str | None
"""A `str` is text and None is an empty cell. An `int`, such as a route's number, has no thousands separator."""

Row = tuple[Cell, ...]


def estimate_cells(estimate: Estimate, kind: type[Estimated] = Money) -> tuple[Estimated, Interval]:
    """Return two cells for an estimate: its value and its confidence interval."""
    return kind(estimate.value), Interval(kind(estimate.low), kind(estimate.high))


def cell_text(cell: Cell) -> str:
    """Write a cell as the terminal, the notebook and the pages show it."""
    match cell:
        case None:
            return ""
        case str() | int():
            return str(cell)
        case Money():
            return money(cell.value, cell.decimals)
        case Duration():
            return decimal(cell.value)
        case Distance():
            return with_unit(decimal(cell.value, 1), shown_units().distance)
        case WorkingTime():
            value, unit = cell.as_shown()
            return with_unit(decimal(value, 1), unit)
        case Emissions():
            return with_unit(decimal(cell.value, 1), "kg")
        case Plain():
            return f"{cell.value:.10g}"
        case MoneyDifference():
            return ("+" if cell.value >= _HALF_A_CENT else "") + money(cell.value)
        case Amount():
            return amount(cell.value)
        case Count():
            return f"{cell.value:,}"
        case Share():
            return percent(cell.value)
        case ShareDifference():
            return f"{cell.value:+.1%}" if round(cell.value, 3) else "0.0%"
        case Rate():
            return f"{cell.value:.3f}"
        case Score():
            return f"{cell.value:.2f}"
        case Time():
            return time_text(cell.value, cell.clock)
        case Interval():
            return range_text(cell_text(cell.low), cell_text(cell.high))
        case Stops():
            return " > (reload) > ".join(" > ".join(trip) for trip in cell.trips)
        case Joined():
            return cell.separator.join(map(cell_text, cell.parts))
        case _:
            assert_never(cell)
