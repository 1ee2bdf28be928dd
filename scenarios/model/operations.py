"""The optional operating rules of a day. With the defaults, all are off."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields

from scenarios.errors import check_range, refuse

ON_TIME = 1e-9
"""The float noise by which a time may exceed a time window or a shift."""


@dataclass(frozen=True)
class Outage:
    """A depot is closed from `start` on, for `duration` or for the rest of the day."""

    depot: str
    start: float = 0.0
    duration: float | None = None

    def __post_init__(self) -> None:
        check_range("an outage's start", self.start)
        check_range("an outage's duration", self.duration, exclude="low")


@dataclass(frozen=True)
class Breakdown:
    """The vehicle of route number `vehicle` (from 1) stands still for `duration`, at `start` or when it next drives."""

    vehicle: int
    start: float
    duration: float

    def __post_init__(self) -> None:
        check_range("a breakdown's vehicle", self.vehicle, 1)
        check_range("a breakdown's start", self.start)
        check_range("a breakdown's duration", self.duration, exclude="low")


@dataclass(frozen=True)
class Operations:
    """The settings of the section `operations`. Raises InputError where they contradict each other."""

    travel_variation: float = 0.0
    service_variation: float = 0.0
    docks: int | None = None
    loading_time: float = 0.0
    stock: float | None = None
    lost_sale_cost: float | None = None
    outages: tuple[Outage, ...] = ()
    outage_probability: float = 0.0
    outage_duration: float | None = None
    breakdowns: tuple[Breakdown, ...] = ()
    breakdown_probability: float = 0.0
    repair_time: float | None = None
    horizon: float | None = None
    late_cost: float = 0.0
    shift_length: float | None = None
    overtime_cost: float = 0.0
    outage_all_day: bool = False

    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            if setting.name not in ("outages", "breakdowns"):
                is_share = setting.name == "stock" or setting.name.endswith("probability")
                is_positive = setting.default is None and setting.name != "lost_sale_cost"
                check_range(setting.name, value, 0, 1 if is_share else 1e15, exclude="low" if is_positive else "")
        refuse(self._contradictions())

    def _contradictions(self) -> Iterator[str]:
        needs = {
            "docks": ("loading_time", "how long one loading takes"),
            "outage_duration": ("outage_probability", "the chance that a depot closes on a day"),
            "outage_all_day": ("outage_probability", "the chance that a depot closes on a day"),
            "breakdown_probability": ("repair_time", "the average time that a repair takes"),
            "repair_time": ("breakdown_probability", "the chance that a vehicle breaks down on a day"),
        }
        for name, (other, meaning) in needs.items():
            if getattr(self, name) and not getattr(self, other):
                yield f"In operations, {name} needs {other}. Set it to {meaning}, or remove {name}."
        for name, horizon in (
            ("outage_probability", self.outage_horizon),
            ("breakdown_probability", self.disruption_horizon),
        ):
            if getattr(self, name) and math.isinf(horizon):
                yield (
                    f"In operations, {name} needs horizon or shift_length. "
                    "Set one of them to the part of the day in which a disruption can begin."
                )
        if self.outage_all_day and self.outage_duration:
            yield (
                "In operations, outage_all_day and outage_duration both say how long an outage lasts. Remove one of "
                "the two."
            )

    @property
    def disruption_horizon(self) -> float:
        """The time within which a random disruption strikes."""
        return self.horizon or self.shift_length or math.inf

    @property
    def outage_horizon(self) -> float:
        return 0.0 if self.outage_all_day else self.disruption_horizon

    @property
    def vehicles_meet(self) -> bool:
        """Whether what one vehicle does can matter to another."""
        return self.docks is not None or self.stock is not None

    @property
    def random(self) -> bool:
        """Whether travel times, service times or disruptions are random."""
        return any((self.travel_variation, self.service_variation, self.outage_probability, self.breakdown_probability))
