"""From whatever a user names as input, to a scenario."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from scenarios.checks.idle_settings import idle_settings
from scenarios.demand.history.record import Record
from scenarios.demand.history.settings import CHOICE_KEYS, HISTORY_KEYS, PERIOD_KEYS
from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, some, suggestion
from scenarios.examples import example_path
from scenarios.files.documents import naming, parse_toml, unstamp, validate
from scenarios.files.follow_ups import with_follow_ups
from scenarios.files.instances import Given, extend, read_instance, with_one_day
from scenarios.files.planning.further_tables import Sources
from scenarios.files.planning.orders import fitted
from scenarios.files.planning.two_measures import Measure, measure_set
from scenarios.files.planning.vehicles import co2_questions
from scenarios.files.reading_settings import (
    had_orders_without_dates,
    handed_on,
    options_for,
    reading_part,
    settings_in_vain,
)
from scenarios.files.roads.router import is_address, is_remote
from scenarios.files.settings import (
    ALL_KEYS,
    READ_KEYS,
    check_names,
    configure,
    merged,
    states_a_unit_of_distance,
    states_a_unit_of_time,
    unit_questions,
    updated,
    usual_form,
    with_capacity,
)
from scenarios.files.site_settings import period_questions
from scenarios.files.stored.contents import warn_if_mixed
from scenarios.files.stored.locking import holding
from scenarios.files.stored.migrations import warn_of_old_fit
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT, read_snapshot
from scenarios.files.stored.swapping import settle
from scenarios.files.tables.columns import Ids
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.table import watching_tables
from scenarios.files.tables.workbooks import split_sheet
from scenarios.files.text import read_bytes, read_text
from scenarios.inquiry import distinct, inquiry, report
from scenarios.model.demand_model import OVERRULED_BY_A_MODEL, table_of, with_stated_demands
from scenarios.model.instance import History, Instance
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import as_demand_model
from scenarios.transforms.site_depots import with_new_depots

EXAMPLE = "example:"
PROVISIONAL = "provisional"
"""The section of a scenario file whose settings hold until a line outside it gives another value."""


def load_scenario(source: Any, changes: Mapping[str, Any]) -> Scenario:
    """Load a scenario.

    Args:
        source: A scenario file, a run folder, a benchmark file, a table of customers, or a scenario.
        changes: Settings that override those of the source.

    Returns:
        The scenario.

    Raises:
        InputError: With every error and question about the input, and with the follow-up questions.
    """
    return _load(source, changes, is_checked=True)


def _load(source: Any, changes: Mapping[str, Any], is_checked: bool) -> Scenario:
    """Load a scenario. Only with `is_checked` is a setting that has no effect an error."""
    check_names(changes, [key for key in ALL_KEYS if key != "customers"])
    settings = changes
    file = None
    if isinstance(source, str) and source.startswith(EXAMPLE):
        source = example_path(source.removeprefix(EXAMPLE))
    if isinstance(source, str | Path) and Path(source).suffix.lower() == ".toml" and not Path(source).is_dir():
        file = Path(source)
        has_model = as_demand_model(changes.get("demand_model")) is not None
        settings = merged(read_scenario_file(file) | (OVERRULED_BY_A_MODEL if has_model else {}), changes)
        source = settings.pop("customers")
        if "roads" not in changes:
            refuse_remote_roads(settings.get("roads"), file)
    saved = _saved(Path(source), settings) if isinstance(source, str | Path) else None
    read = partial(_from_parts, saved or source, file=file, call=changes if is_checked else None)
    with inquiry() as current, watching_tables() as tables:
        if settings.get("roads") is None:  # each reading would ask the server again
            current.follow_ups.append(partial(with_follow_ups, read, settings, tables))
        scenario = read(settings)
    has_history = isinstance(source, Scenario) and source.instance.history
    return _with_earlier_demand(source if has_history else saved, scenario)


def refuse_remote_roads(roads: Any, file: Path) -> None:
    """Raise InputError if a file names a remote server. It must not decide where coordinates are sent."""
    if is_remote(roads):
        raise InputError(
            f"{file}: roads names the server {roads}, which would be sent the coordinates of all places. "
            "A file may only name a server on this computer. If you trust that server, give its address with --roads, "
            "or in Python with the keyword roads."
        )


def load_with_later_orders(source: Any, changes: Mapping[str, Any]) -> Scenario:
    """Load a scenario for a backtest. `changes` choose the days to test, and not what was known of demand.

    The dates used for fitting do not restrict the backtest. The weekdays do, unless others are given.
    """
    if all(changes.get(key) is None for key in ("orders", *CHOICE_KEYS)):
        return load_scenario(source, changes)
    is_fitted = isinstance(source, Scenario) or (isinstance(source, str | Path) and _is_saved(Path(source)))
    tested = {"orders", *(CHOICE_KEYS if is_fitted else PERIOD_KEYS)}
    has_own_period = any(changes.get(key) is not None for key in ("orders", *PERIOD_KEYS))
    with inquiry() as current, watching_tables():
        later = load_scenario(source, dict.fromkeys(PERIOD_KEYS) | dict(changes) if has_own_period else changes)
        if current.unsettled:
            return later
        found_before = len(current.found)
        known = {key: value for key, value in changes.items() if key not in tested}
        earlier = _load(source, ({} if is_fitted else {"default_demand": 0}) | known, is_checked=False)
        current.found[found_before:] = current.unsettled  # its warnings are about days that are not tested
    return _with_earlier_demand(earlier, later) if earlier.nominal.any() else later


def load_one_day(scenario: Scenario, orders: Any, date: str | None, settings: Mapping[str, Any]) -> Instance:
    """Return the instance with one day's orders as its demands. They are read as the scenario's own tables were."""
    check_names(settings, READ_KEYS)
    with inquiry() as current, watching_tables() as tables:
        options = options_for(scenario.instance, settings, is_one_day=True)
        current.final_checks.append(partial(settings_in_vain, settings, tables))
        today = with_one_day(scenario.instance, orders, date, options)
    return with_input_files(replace(scenario, instance=today), [orders]).instance


def _with_earlier_demand(earlier: Scenario | None, scenario: Scenario) -> Scenario:
    """Let a scenario with new orders remember the demand that the `earlier` scenario was planned for."""
    history = scenario.instance.history
    before = earlier and earlier.instance.history
    if earlier is None or history is None or history is before:
        return scenario
    if before and before.earlier:
        history = History(history.record, before.earlier, before.earlier_record)
    else:
        history = History(history.record, earlier.instance.customers, before.record if before else None)
    later = replace(scenario, instance=replace(scenario.instance, history=history))
    return with_input_files(later, earlier.instance.reading.files)


def _is_saved(path: Path) -> bool:
    return path.is_dir() or (path.is_file() and b"lrpsim-snapshot" in read_bytes(path, 200).replace(b"\0", b""))


def _saved(path: Path, changes: Mapping[str, Any]) -> Scenario | None:
    """Return the scenario of a run folder or of its snapshot, or None if `path` is neither."""
    with holding(path.parent if path.name == SNAPSHOT else path):
        return _read_saved(path, changes)


def _read_saved(path: Path, changes: Mapping[str, Any]) -> Scenario | None:
    if path.is_dir():
        settle(path)
    if path.is_dir() and not (path / SNAPSHOT).exists():
        if inner := sorted(path.glob(f"*/{SNAPSHOT}")):
            example = inner[0].parent
            raise InputError(f"{path}: this is no run folder, but it holds run folders. Give one, such as {example}.")
        raise InputError(
            f"{path}: this folder was not written by solve, since it has no {SNAPSHOT}. Give a folder that solve "
            "--out wrote, or name a scenario file."
        )
    if _is_saved(path):
        saved = read_snapshot(path / SNAPSHOT if path.is_dir() else path, changes)
        if path.is_dir():
            warn_if_mixed(path)
        if changes.get("orders") is None:
            warn_of_old_fit(saved.instance)
        snapshot = path / SNAPSHOT if path.is_dir() else path
        return with_input_files(saved, [snapshot, snapshot.with_name(ARRAYS)])
    return None


def read_scenario_file(path: Path) -> dict[str, Any]:
    """Return the settings of a scenario file, with its paths resolved against the file's folder."""
    with naming(path):
        settings = unstamp("lrpsim-scenario", parse_toml(read_text(path)))
        settings = merged(validate(dict[str, Any], settings.pop(PROVISIONAL, {}), PROVISIONAL), settings)
        check_names(settings)
        if "customers" not in settings:
            raise InputError("The setting customers is missing. Set it to a table, a workbook or a benchmark file.")
        controller_file = ["controller"] if isinstance(settings.get("controller"), str) else []
        for key in (*Sources._fields, *controller_file):
            if key in settings and not (key == "roads" and is_address(settings[key])):
                settings[key] = path.parent / validate(str, settings[key], key).strip().replace("\\", "/")
    return settings


def _from_parts(
    source: Any, settings: Mapping[str, Any], file: Path | None, call: Mapping[str, Any] | None
) -> Scenario:
    """Read the tables that `source` and `settings` name, and apply the other settings.

    `call` has the settings that came as flags or keywords. If it is None, settings without effect are accepted.
    """
    measure = measure_set(settings)
    settings = with_capacity(settings)
    is_new = not isinstance(source, Scenario | Instance)
    if measure is Measure.VOLUME and is_new:
        settings = {"capacity" if key == "max_volume" else key: value for key, value in settings.items()}
    sources = Sources(source, *map(settings.get, Sources._fields[1:]))
    reading = reading_part(settings)
    # A wrong value may be the file's or a flag's, and its error names the setting either way.
    origin = f"{file}, or a setting given with it" if file and call else file or ""
    with naming(origin):
        options = updated(ReadOptions(), reading)
        given = _given(settings, measure)
    with inquiry() as current, watching_tables() as tables:
        found_before = len(current.found)
        if call is not None:
            current.final_checks.append(partial(settings_in_vain, reading, tables))
        if is_new:
            source = read_instance(sources, given, options)
        else:
            source = _with_more(source if isinstance(source, Scenario) else Scenario(source), sources, given, reading)
        with naming(origin):
            skips_rows = options.bad_rows == "skip"
            scenario = configure(source, _without_left_out(settings, given, source) if skips_rows else settings)
        report(*unit_questions(scenario, settings, is_new))
        report(*period_questions(scenario, settings, tables, options))
        if is_new or sources.vehicles is not None:
            report(*co2_questions(scenario.instance))
        if call is not None and not current.unsettled:
            report(*map(Diagnostic, idle_settings(scenario, settings, with_capacity(call))))
        scenario = _with_reading(scenario, reading, current.found[found_before:])
    return with_input_files(scenario, [file, *sources, settings.get("controller")])


def _given(settings: Mapping[str, Any], measure: Measure) -> Given:
    opened, closed = (
        validate(tuple[str, ...], usual_form(key, settings.get(key, ())), key) for key in ("force_open", "force_closed")
    )
    capacity = validate(float | None, settings.get("capacity"), "capacity")
    units = states_a_unit_of_time(settings), states_a_unit_of_distance(settings)
    return Given(
        capacity, measure, "speed" in settings, *units, opened, closed, has_new_sites=bool(settings.get("new_depots"))
    )


def _with_reading(scenario: Scenario, settings: Mapping[str, Any], found: list[Diagnostic]) -> Scenario:
    """Keep the reading settings for later tables, and what was said about the tables for `check` and the report."""
    instance = scenario.instance
    kept = distinct(one for one in found if one.kind == "note" or (one.kind == "warning" and one.file))
    if not (settings or kept):
        return scenario
    files = list(dict.fromkeys(one.file for one in kept))
    kept.sort(key=lambda one: files.index(one.file))
    diagnostics = (*instance.reading.diagnostics, *kept)
    reading = replace(instance.reading, settings=handed_on(instance, settings), diagnostics=diagnostics)
    notes = dict.fromkeys([*(str(one) for one in kept if one.kind == "note"), *instance.notes])
    doubts = dict.fromkeys([*instance.doubts, *(str(one) for one in kept if one.kind == "warning")])
    return replace(scenario, instance=replace(instance, reading=reading, notes=tuple(notes), doubts=tuple(doubts)))


def with_input_files(scenario: Scenario, sources: Iterable[Any]) -> Scenario:
    """Record those of the sources that are files, so that no output replaces them."""
    paths = (split_sheet(source)[0] for source in sources if isinstance(source, str | Path))
    known = scenario.instance.reading
    files = tuple(dict.fromkeys([*known.files, *(path.resolve() for path in paths if path.is_file())]))
    if files == known.files:
        return scenario
    return replace(scenario, instance=replace(scenario.instance, reading=replace(known, files=files)))


def _without_left_out(settings: Mapping[str, Any], given: Given, source: Scenario | Instance) -> Mapping[str, Any]:
    """Drop from `force_closed` the depots whose rows were left out. An id that looks misspelt stays."""
    depots = Ids.of((source.instance if isinstance(source, Scenario) else source).depots)
    gone = [id_ for id_ in given.force_closed if depots.spelt(id_) is None and not suggestion(id_, depots)]
    if not gone:
        return settings
    report(
        Diagnostic(f"force_closed names depots that are left out or unknown: {some(gone)}. Check these ids.", "warning")
    )
    return {**settings, "force_closed": [id_ for id_ in given.force_closed if id_ not in gone]}


def _with_more(scenario: Scenario, sources: Sources, given: Given, settings: Mapping[str, Any]) -> Scenario:
    """Return a loaded scenario with further tables, or with other days of its history."""
    stated = instance = with_stated_demands(scenario.instance)
    history = instance.history
    if sources.depots is not None:
        raise InputError("The depots cannot be replaced in a saved or loaded scenario. Load the customers again.")
    options = options_for(instance, settings if sources.orders is None else dict.fromkeys(PERIOD_KEYS) | dict(settings))
    known_days = history.record.settings.weekdays if history else None
    if instance.reading.is_by_weekday and settings.get("weekdays") not in (None, known_days):
        raise InputError("This scenario holds only the rows of one weekday. For another day, load its tables again.")
    if history and sources.orders is None and any(key in settings for key in HISTORY_KEYS):
        if (options.history_days == "calendar") != (history.record.settings.history_days == "calendar"):
            raise InputError("To count every calendar day, or to stop doing so, give the orders again.")
        if options.for_history != history.record.settings:
            instance = fitted(instance, Record(history.record.orders, options.for_history))
    if any(part is not None for part in (*sources[1:], options.road_profile, options.max_snap)):
        has_speed = given.has_speed or scenario.speed != 1
        given = given._replace(has_speed=has_speed, orders_need_no_dates=had_orders_without_dates(instance))
        has_matrix = sources.distances is not None or sources.times is not None  # which has no rows for new sites
        new = [depot for depot in instance.depots if depot.is_new and has_matrix]
        instance = extend(with_new_depots(instance, []) if new else instance, sources, given, options)
        instance = with_new_depots(instance, new) if new else instance
    if instance is stated:
        return scenario
    table = table_of(scenario.instance)
    return replace(scenario, instance=instance, demand_model=table and table.function)
