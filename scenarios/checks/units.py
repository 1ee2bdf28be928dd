"""Numbers that are implausible in the scenario's units, such as a wage per hour that is taken per minute."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from scenarios.checks.geometry import usual_distance
from scenarios.diagnostics import Choice, Diagnostic
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario
from scenarios.routes.timetable import clock_time
from scenarios.unit_sizes import KILOMETRES, MINUTES

SLOWEST, FASTEST = 3, 180  # km an hour
_LOWEST_HOURLY_WAGE = 8
_LONGEST_STOP = 150  # minutes
_USUAL_SPEEDS = (15, 130)  # km an hour
_LONGEST_SHIFT = 7 * 24 * 60  # minutes
_LONGEST_LIMITS = {"max_distance": 2000, "radius": 200}  # km. A shorter limit is plausible in any network
_MOST_LEGS = 50  # usual distances within a plausible limit


class Slip(NamedTuple):
    """A suspected mistake in a unit. `likelier` and `taken` are units, as written after the number in a setting."""

    message: str
    likelier: str
    taken: str


def ask_about_units(scenario: Scenario, names: Iterable[str]) -> Iterator[Diagnostic]:
    """Yield a question for each of these settings, given as plain numbers, whose value suggests another unit."""
    units = _likely_units(scenario)
    for name in names:
        section, _, key = name.rpartition(".")
        owner = scenario.operations if section else scenario if hasattr(scenario, key) else scenario.instance
        value = getattr(owner, key)
        if value and (slip := likelier_unit(key, value, units) or likelier_length(key, value, scenario.instance)):
            message = slip.message
            choices = []
            if (key, value) == ("speed", 1):
                message = f"The setting speed has its default of 1. {message}"
                choices.append(Choice("vehicles drive 50 km/h (change the number)", {"speed": "50 km/h"}))
            for written in dict.fromkeys((f"{value:g}{slip.likelier}", f"{value:g}{slip.taken}")):
                setting = {"speed" if written.endswith("km/h") else key: written}
                choices.append(Choice(f"you mean {written}", {section: setting} if section else setting))
            yield Diagnostic(message, "question", choices=tuple(choices))


def ask_about_speed_profile(scenario: Scenario, is_plain: Sequence[bool]) -> Iterator[Diagnostic]:
    """Ask whether factors are speeds, and whether times in minutes are hours. `is_plain` marks times without a unit."""
    profile = scenario.speed_profile
    if (largest := max(factor for _, factor in profile)) >= 10:
        yield Diagnostic(
            f"speed_profile has the factor {largest:g}, which makes vehicles {largest:g} times as fast. Give factors "
            "on the usual speed, such as 0.5 for half of it, and not speeds or percentages."
        )
    plain = [time for (time, _), has_no_unit in zip(profile, is_plain, strict=True) if has_no_unit]
    if _likely_units(scenario).get("time") == "min" and 0 < max(plain, default=0) <= 24:
        rows = list(zip(profile, is_plain, strict=True))
        in_hours = [[clock_time(60 * time if has_no_unit else time), factor] for (time, factor), has_no_unit in rows]
        in_minutes = [[f"{time:g} min", factor] for time, factor in profile]
        choices = (
            Choice("they are hours of the day", {"speed_profile": in_hours}),
            Choice("they are minutes", {"speed_profile": in_minutes}),
        )
        message = f"Times are in minutes here, and speed_profile has times such as {max(plain):g} without a unit."
        yield Diagnostic(message, "question", choices=choices)


def _likely_units(scenario: Scenario) -> Mapping[str, str]:
    """Return the units to judge by. On the globe, bare times are minutes unless all are plausible as hours."""
    instance = scenario.instance
    if "time" in instance.units or not instance.travel.geographic:
        return instance.units
    days = [instance.max_duration, scenario.operations.shift_length, *(place.latest for place in instance.places)]
    may_be_hours = max(filter(None, days), default=0) <= 48 and scenario.timing.service_times.max() < _LONGEST_STOP / 60
    if may_be_hours and scenario.speed > SLOWEST:
        return instance.units
    return {"distance": "km", "time": "min", **instance.units}


def likelier_unit(name: str, value: float, units: Mapping[str, str]) -> Slip | None:
    """Return the unit that was probably meant, if the value of this setting or field is implausible in `units`.

    Where the input states no unit of time, any consistent scale is right.
    """
    if name == "speed_factor" and value >= 10:
        return Slip(f"speed_factor multiplies the speed, so {value:g} means {value:g} times as fast.", " km/h", "x")
    time = units.get("time")
    if time is None or value <= 0:
        return None
    minutes = value * MINUTES[time]
    if name == "speed":
        return _likelier_speed(value, time, units.get("distance"))
    if name in ("time_cost", "overtime_cost") and time in ("s", "min") and value >= _LOWEST_HOURLY_WAGE:
        hourly = 60 * value / MINUTES[time]
        return Slip(f"The cost {name} is per {time} here, so {value:g} means {hourly:,g} an hour.", "/h", f"/{time}")
    is_a_shift = name in ("break_after", "max_duration", "shift_length")
    if is_a_shift and minutes <= 24:
        return Slip(f"The limit {name} is in {time} here, and {value:g} {time} is very short.", " h", f" {time}")
    is_a_stop = name in ("service_time", "loading_time", "break_duration")
    is_an_odd_stop = is_a_stop and time != "min" and not 1 <= minutes < _LONGEST_STOP
    is_an_endless_shift = is_a_shift and time in ("h", "days") and minutes > 2 * MINUTES["days"]
    if is_an_odd_stop or is_an_endless_shift:
        return Slip(f"Times are in {time} here, so {name} is {value:g} {time}.", " min", f" {time}")
    if is_a_shift and time == "min" and minutes > _LONGEST_SHIFT:
        return Slip(f"The limit {name} is in min here, and {value:g} min is more than a week.", " s", " min")
    return None


def likelier_length(name: str, value: float, instance: Instance) -> Slip | None:
    """Return a slip if a limit on distance is so far beyond the network's size that it is probably in metres."""
    unit = instance.units.get("distance")
    if name not in _LONGEST_LIMITS or unit not in ("km", "mi") or value < _LONGEST_LIMITS[name]:
        return None
    leg = usual_distance(instance)
    message = f"The limit {name} is {value:,.10g} {unit} here, but places are usually only {leg:,.1f} {unit} apart."
    return Slip(message, " m", f" {unit}") if value > _MOST_LEGS * leg else None


def _likelier_speed(value: float, time: str, distance: str | None) -> Slip | None:
    """Return a slip if a speed is implausible. Without a unit of distance, it must be usual in km/h."""
    unit = distance or "km"
    speed = 60 * value * KILOMETRES[unit] / MINUTES[time]
    looks_like_km_an_hour = time != "h" and _USUAL_SPEEDS[0] <= value <= _USUAL_SPEEDS[1]
    if SLOWEST <= speed <= FASTEST or not (distance or looks_like_km_an_hour):
        return None
    message = f"The speed is in {unit} per {time} here, so {value:g} means {round(speed, 2):,g} km/h."
    return Slip(message, " mph" if unit == "mi" else " km/h", f" {unit}/{time}")
