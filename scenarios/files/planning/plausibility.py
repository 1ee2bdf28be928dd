"""Times that would make more sense in another unit than the one in which they are taken."""

from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.files.planning.hours import FIELDS, are_dotted
from scenarios.files.tables.spellings import clock_minutes
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import UNITS
from scenarios.instance import Instance
from scenarios.travel import Travel

_SLOWEST, _FASTEST = 3, 200  # km an hour
_PROBES = 100


def odd_speeds(instance: Instance, is_stated: bool) -> Iterator[str]:
    """Those of a matrix of times, where distances are known in km. `is_stated` if its unit is."""
    travel, nodes = instance.travel, np.unique(np.linspace(0, len(instance.places) - 1, _PROBES).astype(int))
    if travel.times is None or is_stated or not (travel.geographic or "distance" in instance.units):
        return
    if travel.geographic:
        km = Travel(geographic=True).between(instance.points, nodes[:, None], nodes)
    else:
        km = instance.distance(nodes[:, None], nodes) * UNITS[instance.units["distance"]].size
    minutes = travel.times[nodes[:, None], nodes] * UNITS[instance.units.get("time", "min")].size
    if (apart := (km > 0) & (minutes > 0)).any():
        speed = 60 * float(np.median(km[apart] / minutes[apart]))
        if not _SLOWEST < speed < _FASTEST:
            likely, taken = "s" if speed <= _SLOWEST else "h", instance.units.get("time", "min")
            way = f"if it is in {likely}, set times_unit = {likely}"
            yield f"in {taken}, the matrix of times means about {speed:.2g} km/h; {way}"


def odd_windows(tables: Sequence[Table], is_real: bool) -> Iterator[str]:
    """Those that are bare numbers without a unit. `is_real` if times are minutes, or places on the globe."""
    for table in (table for table in tables if not table.options.times_unit):
        fields = [field for field in FIELDS if field in table and table.qualifiers(field).unit is None]
        is_bare = not any(clock_minutes(cell) is not None for field in fields for cell in table.cells[field][:1000])
        times = np.concatenate([[], *(table.numbers(field) for field in fields)])
        if not (is_bare and len(times := times[times > 0])):
            continue
        said = f"{table.label}: the windows run from {times.min():.3g} to {times.max():.3g}"
        if times.max() <= 1 and (times < 1).any():
            yield f"{said}; if those are a spreadsheet's fractions of a day, {_way_on(table, fields, 'days')}"
        elif is_real and times.max() <= 24:
            meaning, unit = ("8.30 means 08:30", "hhmm") if are_dotted(table) else ("they are hours", "h")
            yield f"{said}, which is minutes past midnight; if {meaning}, {_way_on(table, fields, unit)}"
        elif (
            is_real
            and np.ptp(times)
            and (times >= 400).all()
            and (times <= 2400).all()
            and np.isin(times % 100, (0, 15, 30, 45)).all()
        ):
            yield f"{said}, which is taken for minutes; if 800 means 08:00, {_way_on(table, fields, 'hhmm')}"


def _way_on(table: Table, fields: list[str], unit: str) -> str:
    headers = dict.fromkeys(table.headers[field] for field in fields)
    return "set " + " and ".join(f'column_units."{header}" = "{unit}"' for header in headers)
