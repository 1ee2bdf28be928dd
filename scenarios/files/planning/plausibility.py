"""Questions about numbers that would make more sense in another unit than the one in which they are taken."""

from collections.abc import Mapping, Sequence

import numpy as np

from scenarios.checks.geometry import look_like_degrees, usual_distance
from scenarios.checks.units import likelier_length, likelier_unit
from scenarios.diagnostics import Choice
from scenarios.errors import some
from scenarios.files.planning.hours import FIELDS, are_dotted
from scenarios.files.planning.vehicles import NO_LIMIT
from scenarios.files.tables.spellings import number_in
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import MEASURES, UNITS
from scenarios.model.instance import Instance

_LONGEST_USUAL_LEG = 2000  # km
_MANY_WHOLE_DEGREES = 6  # different values
_TWO_DAYS = 2880  # minutes
_UNIX_TIME = 1e8  # seconds. No window in another unit is that large
_PLAUSIBLE_STOP = (1, 150)  # minutes
_LONGEST_STOP_IN_HOURS = 5
_STOPS = ("service_time", "break_duration")
_ABOUT_TIME = (*_STOPS, "max_duration", "break_after", "time_cost", "speed_factor")


def times_unit_choices(tables: Sequence[Table], unit: str, asked: Table | None = None) -> list[Choice]:
    """Return the choices that times are in this unit: all that state none, or only those of the `asked` table."""
    choices = [Choice(f"all times without a unit are in {unit}", {"times_unit": unit})]
    others: dict[str, dict[str, str]] = {}
    for table in tables:
        for field in (f for f in table.cells if MEASURES.get(f) == "time" and not table.unit(f, "time")):
            if field != "times" and not (asked is not None and field in FIELDS):
                others.setdefault(table.layout.name, {})[table.headers[field]] = "min"
    if others:
        headers = dict.fromkeys(header for of_table in others.values() for header in of_table)
        meaning = f"these are in {unit}, but {some(headers)} in minutes"
        choices.append(Choice(meaning, {"times_unit": unit, "column_units": others}))
    return choices


def ask_about_windows(places: Sequence[Table], tables: Sequence[Table], is_real: bool) -> None:
    """Ask about time windows that are bare numbers. `is_real` says that times are minutes, or places on the globe."""
    for table in places:
        fields = [field for field in FIELDS if field in table and not table.unit(field, "time")]
        fields = [field for field in fields if table.unit_setting(field) is None]
        times = np.concatenate([[], *(table.numbers(field) for field in fields)])
        times = times[times > 0]
        if not len(times):
            continue
        are_quarters = np.isin(times % 100, (0, 15, 30, 45)).all()
        if times.min() > _UNIX_TIME or (is_real and np.median(times) > _TWO_DAYS):
            choices = times_unit_choices(tables, "s", table)
        elif times.max() <= 1 and (times < 1).any():
            choices = [table.stating("they are a spreadsheet's fractions of a day", "days", *fields)]
        elif is_real and times.max() <= 24 and are_dotted(table):
            choices = [table.stating("8.30 means 08:30", "hhmm", *fields)]
        elif (is_real or "window" in table.headers) and times.max() <= 24:
            choices = [table.stating("they are hours of the day", "h", *fields)]
        elif is_real and np.ptp(times) and times.min() >= 400 and times.max() <= 2400 and are_quarters:
            choices = [table.stating("800 means 08:00", "hhmm", *fields)]
        else:
            continue
        first, last = round(times.min(), 3), round(times.max(), 3)
        message = f"The time windows run from {first:.10g} to {last:.10g}, and state no unit."
        table.ask(message, *choices, table.stating("they are minutes after midnight", "min", *fields))


def ask_about_durations(table: Table, units: Mapping[str, str]) -> None:
    """Ask about a column without a unit whose times, wages or speeds are implausible in the scenario's unit."""
    for field in (field for field in table.cells if field in _ABOUT_TIME):
        stated = table.qualifiers(field)
        if stated.unit or stated.per or table.unit_setting(field) is not None or table.has_clock(field):
            continue
        values = table.numbers(field, endless=NO_LIMIT)
        values = values[np.isfinite(values) & (values > 0)]
        if len(values):
            _ask_about_the_median(table, field, float(np.median(values)), units)


def _ask_about_the_median(table: Table, field: str, median: float, units: Mapping[str, str]) -> None:
    header = table.headers[field]
    if field in _STOPS and table.options.times_unit is None:
        _ask_whether_in_minutes(table, field, median, units)
    elif field in _STOPS:
        unit = table.options.times_unit or "min"
        if unit != "min" and not _PLAUSIBLE_STOP[0] <= median < _PLAUSIBLE_STOP[1]:
            message = f"With times_unit = {unit}, a stop takes about {median / UNITS[unit].size:.3g} {unit}."
            choices = [table.stating(f"it is in {name}", name, field) for name in ("min", unit)]
            table.ask(message, *choices, column=header)
    elif field == "speed_factor" and median >= 10:
        message = f"A speed factor of {median:g} makes a vehicle that many times as fast as the setting speed."
        speeds = {"speed": header, "speed_factor": ""}
        in_km = table.taking("these are speeds in km/h", speeds, **table.with_units({header: "km/h"}))
        table.ask(message, in_km, table.stating("they are factors", "", field), column=header)
    elif slip := likelier_unit(field, median, units):
        names = [name.replace("/", "per ").strip() for name in (slip.likelier, slip.taken)]
        choices = [table.stating(f"you mean {median:g} {name}", name, field) for name in names]
        table.ask(slip.message, *choices, column=header)


def _ask_whether_in_minutes(table: Table, field: str, median: float, units: Mapping[str, str]) -> None:
    """Ask about stops that would be taken as minutes, although they are as likely to be hours or seconds."""
    is_usual = _LONGEST_STOP_IN_HOURS <= median < _PLAUSIBLE_STOP[1]
    if is_usual or units.get("time") != "min" or table.options.units == "ignore":
        return
    unit = "h" if median < _LONGEST_STOP_IN_HOURS else "s"
    choices = [table.stating(f"they are in {name}", name, field) for name in (unit, "min")]
    if not any(map(table.has_clock, table.cells)):
        choices.append(table.stating(f"all times without a unit are in {unit}", unit, field, times_unit=unit))
    message = f"The times state no unit. A usual one is {median:g}, which could be in {unit} or in min."
    table.ask(message, *choices, column=table.headers[field])


def ask_about_long_limits(table: Table, field: str, instance: Instance) -> None:
    """Ask about a column of limits on distance that states no unit, and whose numbers look like metres."""
    if field not in table or table.qualifiers(field).unit or table.unit_setting(field) is not None:
        return
    limits = table.numbers(field, endless=NO_LIMIT)
    shortest = float(limits[limits > 0].min(initial=np.inf))
    if shortest < np.inf and (slip := likelier_length(field, shortest, instance)):
        choices = [table.stating(f"it is in{unit}", unit.strip(), field) for unit in (slip.likelier, slip.taken)]
        table.ask(slip.message, *choices, column=table.headers[field])


def ask_about_metres(instance: Instance, source: Table, tables: Sequence[Table], assumes_km: bool) -> None:
    """Ask about huge distances without a unit, if a speed, a price or a limit takes them for km or miles.

    `source` is the table that the distances come from. `assumes_km` says that a setting does so.
    """
    field = "distances" if "distances" in source else "x"
    if field not in source or source.unit(field, "distance") or instance.travel.geographic:
        return
    stated = (table.qualifiers(f) for table in tables for f in table.cells if f in table.headers and f != field)
    units = (unit for one in stated for unit in (one.unit, one.per) if unit)
    leg = usual_distance(instance)
    if leg > _LONGEST_USUAL_LEG and (assumes_km or any(unit.name in ("km", "mi", "km/h", "mph") for unit in units)):
        message = f"The distances state no unit. A usual distance is {leg:,.0f}, and other figures are in km or miles."
        source.ask(message, *(Choice(f"they are in {unit}", {"distances_unit": unit}) for unit in ("m", "km")))


def ask_about_degrees(instance: Instance, customers: Table, depots: Table) -> None:
    """Ask whether x and y are longitude and latitude, unless a setting or a unit says that they are not."""
    if "x" not in customers or "x" not in depots or instance.travel.distances is not None:
        return
    if "x" in customers.named or "distance" in instance.units or not look_like_degrees(instance.points):
        return
    tables = (customers, depots)
    largest_x, largest_y = np.abs(instance.points).max(axis=0)
    choices = [_naming("x is the longitude and y the latitude", tables, lon="x", lat="y")] if largest_y <= 90 else []
    choices += [_naming("x is the latitude and y the longitude", tables, lat="x", lon="y")] if largest_x <= 90 else []
    message = "The coordinates x and y look like degrees, which would make every distance wrong."
    customers.ask(message, *choices, _naming("they are distances on a plane", tables, x="x", y="y"))


def ask_about_whole_degrees(tables: Sequence[Table]) -> None:
    """Ask whether latitudes and longitudes are on a plane, if all are whole numbers. Carry on with a plane."""
    if any("lat" not in table or "lon" not in table or "lat" in table.named for table in tables):
        return
    numbers = [number_in(cell) for table in tables for cell in (*table.cells["lat"], *table.cells["lon"])]
    if len(set(numbers)) >= _MANY_WHOLE_DEGREES and not any(number % 1 for number in numbers if number):
        tables[0].ask(
            "All latitudes and longitudes are whole numbers, which is rare for real places.",
            _naming("they are distances on a plane", tables, x="lon", y="lat"),
            _naming("they are degrees", tables, lon="lon", lat="lat"),
        )
        for table in tables:
            table.rename("lon", "x")
            table.rename("lat", "y")


def _naming(meaning: str, tables: Sequence[Table], **fields: str) -> Choice:
    """Return the choice that reads each of these fields from the column that now holds the field given for it."""
    named = {table.layout.name: {new: table.headers[old] for new, old in fields.items()} for table in tables}
    return Choice(meaning, {"columns": named["customers"] if named["customers"] == named["depots"] else named})
