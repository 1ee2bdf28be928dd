"""From whatever a user names as input, to a scenario."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, InputWarning, some, warn
from scenarios.examples import example_path
from scenarios.files.documents import check_keys, naming, parse_toml, unstamp, validate
from scenarios.files.instances import Sources, extend, read_instance
from scenarios.files.planning.orders import fitted, warn_of_old_fit
from scenarios.files.planning.two_measures import Measure, measure_set
from scenarios.files.roads.router import is_address
from scenarios.files.settings import ALL_KEYS, READ_KEYS, as_numbers, configure, merged, updated, with_capacity
from scenarios.files.stored.contents import warn_if_mixed
from scenarios.files.stored.locking import holding
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT, read_snapshot
from scenarios.files.stored.swapping import settle
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.workbooks import split_sheet
from scenarios.files.text import read_bytes, read_text
from scenarios.history.record import Record
from scenarios.history.settings import CHOICE_KEYS, PERIOD_KEYS
from scenarios.instance import History, Instance
from scenarios.scenario import Scenario

EXAMPLE = "example:"


def load_scenario(source: Any, changes: Mapping[str, Any]) -> Scenario:
    """`changes` override what the source says. Raises InputError that names the file and the cause."""
    check_keys(changes, [key for key in ALL_KEYS if key != "customers"])
    if isinstance(source, str | Path):
        path = (
            example_path(source[len(EXAMPLE) :])
            if isinstance(source, str) and source.startswith(EXAMPLE)
            else Path(source)
        )
        if saved := _saved(path, changes):
            return _after(saved, _from_parts(saved, changes))
        if path.suffix.lower() == ".toml":
            settings = merged(read_scenario_file(path), changes)
            data = settings.pop("customers")
            saved = _saved(data, settings)
            return _after(saved, _from_parts(saved or data, settings, path))
    earlier = source if isinstance(source, Scenario) and source.instance.history else None
    return _after(earlier, _from_parts(source, changes))


def load_with_later_orders(source: Any, changes: Mapping[str, Any]) -> Scenario:
    """As `load_scenario`, where `changes` name or choose the days to test, and not what was known of demand.

    The period that the source was fitted to does not bound those days. Its weekdays do, unless others are given.
    """
    if all(changes.get(key) is None for key in ("orders", *CHOICE_KEYS)):
        return load_scenario(source, changes)
    is_fitted = isinstance(source, Scenario) or (isinstance(source, str | Path) and _is_saved(Path(source)))
    tested = {"orders", *(CHOICE_KEYS if is_fitted else PERIOD_KEYS)}
    has_own_period = any(changes.get(key) is not None for key in ("orders", *PERIOD_KEYS))
    later = load_scenario(source, dict.fromkeys(PERIOD_KEYS) | dict(changes) if has_own_period else changes)
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # they were said with the later orders
            earlier = load_scenario(source, {key: value for key, value in changes.items() if key not in tested})
    except InputError:  # without these orders there is no demand
        return later
    return _after(earlier, later)


def _after(earlier: Scenario | None, scenario: Scenario) -> Scenario:
    """If the scenario has other orders than the `earlier` one, let them remember what was known before."""
    history, before = scenario.instance.history, earlier and earlier.instance.history
    if earlier is None or history is None or history is before:
        return scenario
    if before and before.earlier:
        history = History(history.record, before.earlier, before.earlier_record)
    else:
        history = History(history.record, earlier.instance.customers, before.record if before else None)
    return replace(scenario, instance=replace(scenario.instance, history=history))


def _is_saved(path: Path) -> bool:
    return path.is_dir() or (path.is_file() and b"lrpsim-snapshot" in read_bytes(path, 200).replace(b"\0", b""))


def _saved(path: Path, changes: Mapping[str, Any]) -> Scenario | None:
    """The scenario of a run folder or of its snapshot, or None if `path` is neither."""
    with holding(path.parent if path.name == SNAPSHOT else path):
        return _read_saved(path, changes)


def _read_saved(path: Path, changes: Mapping[str, Any]) -> Scenario | None:
    if path.is_dir():
        settle(path)
    if path.is_dir() and not (path / SNAPSHOT).exists():
        raise InputError(f"{path}: this folder was not written by solve: it has no {SNAPSHOT}")
    if _is_saved(path):
        saved = read_snapshot(path / SNAPSHOT if path.is_dir() else path, changes.get("policy"))
        if path.is_dir():
            warn_if_mixed(path)
        if changes.get("orders") is None:
            warn_of_old_fit(saved.instance)
        snapshot = path / SNAPSHOT if path.is_dir() else path
        return _with_input_files(saved, [snapshot, snapshot.with_name(ARRAYS)])
    return None


def read_scenario_file(path: Path) -> dict[str, Any]:
    with naming(path):
        settings = unstamp("lrpsim-scenario", parse_toml(read_text(path)))
        check_keys(settings, ALL_KEYS)
        if "customers" not in settings:
            raise InputError("customers is missing: name a table, a workbook or a benchmark file")
        for key in Sources._fields:
            if key in settings and not (key == "roads" and is_address(settings[key])):
                settings[key] = path.parent / validate(str, settings[key], key).strip().replace("\\", "/")
    return settings


def _from_parts(source: Any, settings: Mapping[str, Any], file: Path | None = None) -> Scenario:
    measure, settings = measure_set(settings), with_capacity(settings)
    if measure is Measure.VOLUME and not isinstance(source, Scenario | Instance):
        settings = {"capacity" if key == "max_volume" else key: value for key, value in settings.items()}
    sources = Sources(source, *map(settings.get, Sources._fields[1:]))
    with naming(file or ""):
        options = updated(
            _options_of(sources), as_numbers({key: settings[key] for key in READ_KEYS if key in settings})
        )
        capacity = validate(float | None, settings.get("capacity"), "capacity")
    if not isinstance(source, Scenario | Instance):
        source = read_instance(sources, capacity, options, measure)
    elif sources.depots is not None:
        raise InputError("depots cannot be replaced in a saved or loaded scenario; load the customers again")
    else:
        source = _with_more(source if isinstance(source, Scenario) else Scenario(source), sources, options)
    with naming(file or ""):
        scenario = configure(source, _without_left_out(settings, source) if options.bad_rows == "skip" else settings)
    return _with_input_files(scenario, [file, *sources])


def _with_input_files(scenario: Scenario, sources: Iterable[Any]) -> Scenario:
    """Record those of the sources that are files, so that no output replaces them."""
    paths = (split_sheet(source)[0] for source in sources if isinstance(source, str | Path))
    known = scenario.instance.reading
    files = tuple(dict.fromkeys([*known.files, *(path.resolve() for path in paths if path.is_file())]))
    if files == known.files:
        return scenario
    return replace(scenario, instance=replace(scenario.instance, reading=replace(known, files=files)))


def _without_left_out(settings: Mapping[str, Any], source: Scenario | Instance) -> Mapping[str, Any]:
    """A depot whose row is left out need not be closed as well."""
    depots = (source.instance if isinstance(source, Scenario) else source).depot_nodes
    closed = validate(tuple[str, ...], settings.get("force_closed", ()), "force_closed")
    if gone := [id_ for id_ in closed if id_ not in depots]:
        warn(f"force_closed names depots that are left out or unknown: {some(gone)}")
        return {**settings, "force_closed": [id_ for id_ in closed if id_ in depots]}
    return settings


def _options_of(sources: Sources) -> ReadOptions:
    """A loaded history keeps its settings. Other orders are counted alike, but have their own period."""
    instance = sources.customers.instance if isinstance(sources.customers, Scenario) else sources.customers
    if not isinstance(instance, Instance) or instance.history is None:
        return ReadOptions()
    options = ReadOptions(**asdict(instance.history.record.settings))
    return options if sources.orders is None else replace(options, history_from=None, history_to=None)


def _with_more(scenario: Scenario, sources: Sources, options: ReadOptions) -> Scenario:
    """A loaded scenario with further tables, or with other days of its history."""
    instance, history = scenario.instance, scenario.instance.history
    if history and sources.orders is None and options.for_history != history.record.settings:
        if (options.history_days == "calendar") != (history.record.settings.history_days == "calendar"):
            raise InputError("to count every calendar day, or to stop doing so, give the orders again")
        instance = fitted(instance, Record(history.record.orders, options.for_history))
    if options.vehicle_types and sources.vehicles is None:
        raise InputError("vehicle_types changes a table of vehicles as it is read, so give that again")
    if any(part is not None for part in (*sources[1:], options.road_profile, options.max_snap)):
        instance = extend(instance, sources, options)
    return scenario if instance is scenario.instance else replace(scenario, instance=instance)
