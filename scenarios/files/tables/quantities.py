"""Settings that are written with their unit, such as "8:30", "15 min", "30/h" or "18 mph"."""

import re
from collections.abc import Mapping
from typing import Any

from scenarios.errors import InputError
from scenarios.files.tables.spellings import clock_minutes
from scenarios.files.tables.units import UNITS, Unit
from scenarios.settings_table.setting import DISTANCE, FACTOR, PER_TIME, SPEED, TIME

_WRITTEN = re.compile(r"\s*([0-9]+(?:\.[0-9]+)?)\s*([a-z]*)\s*(?:(?:/|per )\s*([a-z]+))?\s*")
_SPEEDS = {"km/h": ("km", "h"), "mph": ("mi", "h")}
_EXAMPLES = {TIME: "15 min", PER_TIME: "30/h", SPEED: "50 km/h", DISTANCE: "200 km", FACTOR: "1.5x"}


def states_its_unit(value: Any) -> bool:
    written = _WRITTEN.fullmatch(value) if isinstance(value, str) else None
    return clock_minutes(value) is not None or bool(written and (written[2] or written[3]))


def in_units(name: str, value: Any, kind: str, units: Mapping[str, str]) -> Any:
    """Convert a setting whose unit is of this `kind` to the scenario's `units`. A plain number is in them already.

    Where the input states no unit, times are in minutes, and distances in the unit that the setting names.
    """
    if kind not in _EXAMPLES or not states_its_unit(value):
        return value
    time = UNITS[units.get("time", "min")].size
    minutes = clock_minutes(value)
    if minutes is not None and kind == TIME:
        return minutes / time
    if written := _WRITTEN.fullmatch(str(value)):
        number = float(written[1])
        numerator, denominator = written[2], written[3] or ""
        if numerator in UNITS and UNITS[numerator].measures == "speed":
            numerator, denominator = _SPEEDS[UNITS[numerator].name]
        length = _unit(numerator, "distance")
        period = _unit(denominator, "time")
        distance = length.size / UNITS[units.get("distance", length.name)].size if length else None
        if kind == TIME and not denominator and (duration := _unit(numerator, "time")):
            return number * duration.size / time
        if kind == PER_TIME and period and not numerator:
            return number / period.size * time
        if kind == SPEED and period and distance:
            return number * distance / period.size * time
        if kind == DISTANCE and distance and not denominator:
            return number * distance
        if kind == FACTOR and (numerator, denominator) == ("x", ""):
            return number
    raise InputError(f'{name} must be a number, or be written as in "{_EXAMPLES[kind]}", not {value!r}.')


def _unit(word: str, measures: str) -> Unit | None:
    unit = UNITS.get(word)
    return unit if unit and unit.measures == measures else None
