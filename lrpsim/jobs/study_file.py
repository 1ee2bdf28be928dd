"""A study file, and the runs that it asks for."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from lrpsim.jobs.own_code import OwnCode, is_code, with_code_found
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.search_settings import SEARCH_KEYS
from lrpsim.jobs.solve import for_a_search
from optimizer.problem.settings import SearchSettings
from scenarios import limits
from scenarios.checks.idle_settings import idle_in_all_runs
from scenarios.errors import InputError, check_range, refuse, warn
from scenarios.files.documents import check_keys, naming, parse_toml, unstamp
from scenarios.files.loading import EXAMPLE, load_scenario, refuse_remote_roads
from scenarios.files.planning.further_tables import Sources
from scenarios.files.roads.router import is_address
from scenarios.files.settings import (
    ALL_KEYS,
    READ_KEYS,
    configure,
    merged,
    nested,
    unit_questions,
    updated,
)
from scenarios.files.text import read_text
from scenarios.model.scenario import Scenario

_FILE_KEYS = Sources._fields[1:]
_MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class StudyFile:
    """Every input is run with every seed, method, case and combination of the grid's values."""

    inputs: tuple[str, ...] = ()
    seeds: tuple[int, ...] = (0,)
    methods: tuple[str, ...] = ()
    iterations: int | None = None
    time_limit: float | None = None
    replications: int | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    grid: dict[str, list[Any]] = field(default_factory=dict)
    cases: tuple[dict[str, Any], ...] = ({},)


class Entry(NamedTuple):
    """One row of a study. `labels` tell it from the others. If it cannot be loaded, it has only an `error`."""

    labels: dict[str, Any]
    run: Run | None
    error: str | None = None

    @property
    def scenario(self) -> Scenario | None:
        return self.run.scenario if self.run else None


def read_study_file(path: Path, roads: str | None = None) -> StudyFile:
    """Read a study. `roads` takes the place of whatever roads its settings name."""
    with naming(path):
        study = updated(StudyFile(), _dates_as_text(unstamp("lrpsim-study", parse_toml(read_text(path)))))
        for name, values in (
            ("inputs", study.inputs),
            ("seeds", study.seeds),
            ("cases", study.cases),
            *study.grid.items(),
        ):
            if not values or any(value in values[:k] for k, value in enumerate(values[:1000])):
                raise InputError(f"{name} must list at least one value, and must not list any value twice.")
        known = [key for key in (*ALL_KEYS, *SEARCH_KEYS) if key not in ("customers", "seed")]
        for section in (study.settings, study.grid, *study.cases):
            check_keys({key.partition(".")[0]: None for key in section}, known)
        if roads is not None:
            study = replace(study, settings=study.settings | {"roads": roads})
        named = [*study.grid.get("roads", ()), *(case["roads"] for case in study.cases if "roads" in case)]
        for address in [*named, study.settings.get("roads")]:
            if address != roads:
                refuse_remote_roads(address, path)
        if study.methods and "method" in study.grid:
            raise InputError(
                "The study lists its methods twice: in methods, and as method in the grid. Remove one of the two."
            )
        check_range("replications", study.replications, 1, limits.REPLICATIONS)
        updated(SearchSettings(), {"iterations": study.iterations, "time_limit": study.time_limit})
        for method in study.methods:
            SearchSettings(method)
    return replace(study, grid=study.grid | {"method": list(study.methods)}) if study.methods else study


def _dates_as_text(value: Any) -> Any:
    """Replace dates and times by text, since labels are written as JSON, which has no dates."""
    if isinstance(value, dict):
        return {key: _dates_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_dates_as_text(item) for item in value]
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else value


def runs_of(study: StudyFile, root: Path, code: Path) -> Iterator[Entry]:
    """Yield the study's runs. Relative paths count from `root`, and a user's code is looked for in `code`."""
    cells = [
        case | dict(zip(study.grid, values, strict=True))
        for case in study.cases
        for values in product(*study.grid.values())
    ]
    limits.check_limit("runs in the study", len(study.inputs) * len(cells) * len(study.seeds), _MOST_RUNS)
    limit = {"iterations": study.iterations, "time_limit": study.time_limit}
    methods = [_method_in(merged(nested(study.settings), nested(cell))) for cell in cells]
    has_literature_method = any(method in ("paper", "exact") for method in methods)
    for name in study.inputs:
        loaded: dict[str, Scenario] = {}
        for cell in cells:
            try:
                settings = merged(limit, merged(nested(study.settings), nested(cell)))
                named = _method_in(settings)
                method = OwnCode.find(named, code) if is_code(named) else None
                scenario = _scenario(name, root, with_code_found(settings, code), loaded)
                if has_literature_method:
                    scenario = _sized_as_in_the_literature(scenario)
                seeded = [replace(scenario, seed=seed) for seed in study.seeds]
            except InputError as error:
                yield from (Entry({"input": name, "seed": seed} | cell, None, str(error)) for seed in study.seeds)
                continue
            for one in seeded:
                labels = {"input": name, "seed": one.seed} | cell | {"method": one.search["method"]}
                yield Entry(labels, Run(name, one, replications=study.replications, method=method))


def refuse_idle_settings(study: StudyFile, entries: Sequence[Entry]) -> None:
    """Raise InputError for each setting of the study that has no effect in any run."""
    of_one_seed = [entry for entry in entries if entry.labels["seed"] == study.seeds[0]]
    loaded = [(entry.scenario, study.settings | entry.labels) for entry in of_one_seed if entry.scenario]
    if len(loaded) == len(of_one_seed):  # a run that failed to load may need the setting, and reports its own error
        refuse(idle_in_all_runs(loaded))


def _method_in(settings: dict[str, Any]) -> Any:
    return settings.get("method", settings.get("search", {}).get("method"))


def _sized_as_in_the_literature(scenario: Scenario) -> Scenario:
    """Give a run the rule for depot sizes that `paper` and `exact` have, unless the user has chosen a rule."""
    if scenario.depot_sizing is not None or not scenario.sizes_for_busy_days:
        return scenario
    warn(
        "The study includes the method paper or exact, which size depots for an average day. "
        "To keep the comparison fair, all runs use depot_sizing = average_day."
    )
    return replace(scenario, depot_sizing="average_day")


def _scenario(name: str, root: Path, settings: dict[str, Any], loaded: dict[str, Scenario]) -> Scenario:
    """Return an input's scenario under these settings. `loaded` caches it for each way of reading the input."""
    search = {key: settings.pop(key) for key in SEARCH_KEYS if key in settings}
    reading = {key: settings.pop(key) for key in (*READ_KEYS, "capacity") if key in settings}
    sources = {key: str(settings.pop(key)) for key in _FILE_KEYS if key in settings}
    reading |= {key: source if is_address(source) else root / source for key, source in sources.items()}
    if isinstance(settings.get("controller"), str):
        settings["controller"] = root / settings["controller"]
    if repr(reading) not in loaded:
        loaded[repr(reading)] = load_scenario(name if name.startswith(EXAMPLE) else root / name, reading)
    scenario = configure(loaded[repr(reading)], settings)
    refuse(unit_questions(scenario, settings))
    return for_a_search(scenario, search)
