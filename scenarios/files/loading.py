"""From whatever a user names as input, to a scenario."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.examples import example_path
from scenarios.files.contents import warn_if_mixed
from scenarios.files.documents import check_keys, naming, parse_toml, unstamp, validate
from scenarios.files.headers import FIELDS
from scenarios.files.instances import Sources, extend, read_instance
from scenarios.files.options import ReadOptions
from scenarios.files.orders import warn_of_old_fit
from scenarios.files.settings import ALL_KEYS, READ_KEYS, configure, merged, updated
from scenarios.files.snapshot import SNAPSHOT, read_snapshot
from scenarios.files.swapping import settle
from scenarios.files.text import read_bytes, read_text
from scenarios.instance import Instance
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
            settings = merged(_read_scenario_file(path), changes)
            data = settings.pop("customers")
            saved = _saved(data, settings)
            return _after(saved, _from_parts(saved or data, settings, path))
    fitted = source if isinstance(source, Scenario) and source.instance.history else None
    return _after(fitted, _from_parts(source, changes))


def load_with_later_orders(source: Any, changes: Mapping[str, Any]) -> Scenario:
    """As `load_scenario`, where `orders` came after what the source knows of demand, if it knows anything."""
    if changes.get("orders") is not None:
        with suppress(InputError):  # without these orders there may be no demand. Any other fault is raised below
            earlier = load_scenario(source, {key: value for key, value in changes.items() if key != "orders"})
            return _after(earlier, load_scenario(source, changes))
    return load_scenario(source, changes)


def _after(earlier: Scenario | None, scenario: Scenario) -> Scenario:
    """If the scenario has other orders than the `earlier` one, let them remember what was known before."""
    history = scenario.instance.history
    if earlier is None or history is None or history is earlier.instance.history:
        return scenario
    known = (earlier.instance.history and earlier.instance.history.earlier) or earlier.instance.customers
    return replace(scenario, instance=replace(scenario.instance, history=replace(history, earlier=known)))


def _saved(path: Path, changes: Mapping[str, Any]) -> Scenario | None:
    """The scenario of a run folder or of its snapshot, or None if `path` is neither."""
    if path.is_dir():
        settle(path)
    if path.is_dir() and not (path / SNAPSHOT).exists():
        raise InputError(f"{path}: this folder was not written by solve: it has no {SNAPSHOT}")
    if path.is_dir() or (path.is_file() and b"lrpsim-snapshot" in read_bytes(path, 200).replace(b"\0", b"")):
        saved = read_snapshot(path / SNAPSHOT if path.is_dir() else path, changes.get("policy"))
        if path.is_dir():
            warn_if_mixed(path)
        if changes.get("orders") is None:
            warn_of_old_fit(saved.instance)
        return saved
    return None


def _read_scenario_file(path: Path) -> dict[str, Any]:
    with naming(path):
        settings = unstamp("lrpsim-scenario", parse_toml(read_text(path)))
        check_keys(settings, ALL_KEYS)
        if "customers" not in settings:
            raise InputError("customers is missing: name a table, a workbook or a benchmark file")
        for key in Sources._fields:
            if key in settings:
                settings[key] = path.parent / validate(str, settings[key], key).strip().replace("\\", "/")
    return settings


def _from_parts(source: Any, settings: Mapping[str, Any], file: Path | None = None) -> Scenario:
    sources = Sources(source, *map(settings.get, Sources._fields[1:]))
    with naming(file or ""):
        options = updated(ReadOptions(), {key: settings[key] for key in READ_KEYS if key in settings})
        check_keys(options.columns, FIELDS, "columns.")
        capacity = validate(float | None, settings.get("capacity"), "capacity")
    if not isinstance(source, Scenario | Instance):
        source = read_instance(sources, capacity, options)
    elif sources.depots is not None:
        raise InputError("depots cannot be replaced in a saved or loaded scenario; load the customers again")
    elif any(part is not None for part in sources[1:]):
        scenario = source if isinstance(source, Scenario) else Scenario(source)
        source = replace(scenario, instance=extend(scenario.instance, sources, options))
    with naming(file or ""):
        return configure(source, settings)
