"""A file of named scenarios, and the runs that it asks for."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lrpsim.jobs.design_checks import check_design
from lrpsim.jobs.load import load_design
from lrpsim.jobs.own_code import is_code
from lrpsim.jobs.runs.run import RUNS, Run
from lrpsim.jobs.search_settings import SEARCH_KEYS
from lrpsim.jobs.solve import for_a_search
from lrpsim.output.inputs import input_files
from lrpsim.output.names import short_names
from scenarios.checks.infeasibility import check_solvable
from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, refuse, some, suggestion
from scenarios.examples import example_path
from scenarios.files.baseline.assignments import assigned
from scenarios.files.documents import check_keys, naming, parse_toml, unstamp, validate
from scenarios.files.loading import EXAMPLE, load_scenario, read_scenario_file, refuse_remote_roads, with_input_files
from scenarios.files.planning.further_tables import Sources
from scenarios.files.roads.router import is_address
from scenarios.files.settings import ALL_KEYS, merged, nested
from scenarios.files.text import read_text
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

_FILE_KEYS = (*Sources._fields, "controller", "design", "assign")
_LONGEST_FOLDER_NAME = 60
_DEVICES_ON_WINDOWS = ("con", "prn", "aux", "nul", *(f"{port}{k}" for port in ("com", "lpt") for k in range(10)))


class Variant(NamedTuple):
    """A named scenario: its `run`, the `changes` to the base as they are shown, and the `files` that it reads."""

    run: Run
    changes: dict[str, Any]
    files: tuple[Path, ...]


def read_variants(
    path: Path, settings: Mapping[str, Any], limits: dict[str, Any], replications: int | None
) -> list[Variant]:
    """Read and check all scenarios of a file. `settings` change the base, and `limits` apply to every search.

    Raises InputError with the problems of all scenarios together.
    """
    with naming(path):
        base, sections = _parsed(path)
        refuse(_overruled(settings, sections.values()))
    source = example_path(base.removeprefix(EXAMPLE)) if base.startswith(EXAMPLE) else path.parent / base
    if not source.exists():
        raise InputError(
            f"{path}: base names {base!r}, but there is no such file. A path starts at this file's folder."
        )
    variants: list[Variant] = []
    problems: dict[Diagnostic, list[str]] = {}
    for (name, section), folder in zip(sections.items(), folder_names(sections), strict=True):
        try:
            changes = _with_paths(section, path)
            run = _run(name, source, settings, changes, limits)
        except InputError as error:
            for problem in error.diagnostics:
                problems.setdefault(problem, []).append(name)
            continue
        run = replace(run, folder=folder, replications=replications, is_essential=not variants)
        variants.append(Variant(run, _as_shown(section), input_files(run.scenario, changes.get("design"))))
    refuse(_located(problem, names, len(sections)) for problem, names in problems.items())
    return variants


def folder_names(names: Iterable[str]) -> list[str]:
    """Return a folder's name for each name, which is valid on every system and differs from the others."""
    taken = {RUNS, *_DEVICES_ON_WINDOWS}
    folders = []
    for name in names:
        plain = re.sub(r"[^\w-]+", "_", name).strip("_-")[:_LONGEST_FOLDER_NAME] or "scenario"
        folder = plain
        number = 1
        while folder.casefold() in taken:
            number += 1
            folder = f"{plain}-{number}"
        taken.add(folder.casefold())
        folders.append(folder)
    return folders


def _parsed(path: Path) -> tuple[str, dict[str, dict[str, Any]]]:
    """Return the base, and each scenario's settings by its name."""
    document = unstamp("lrpsim-scenarios", parse_toml(read_text(path)))
    if "base" not in document:
        raise InputError(
            'The entry base is missing. Begin the file with a line such as base = "scenario.toml", and then add a '
            "section such as [scenarios.today] for each scenario."
        )
    refuse(
        f"The entry {key!r} cannot stand above the scenarios"
        + (suggestion(key, ["scenarios"]) or ". Move it into the base, or into a scenario's section.")
        for key in document
        if key not in ("base", "scenarios")
    )
    sections = validate(dict[str, dict[str, Any]], document.get("scenarios", {}), "scenarios")
    if not sections:
        raise InputError("The file has no scenario. Add a section such as [scenarios.today] for each scenario.")
    if not all(name.strip() for name in sections):
        raise InputError("A scenario has an empty name. Give it a name, as in [scenarios.today].")
    return validate(str, document["base"], "base"), {name: nested(section) for name, section in sections.items()}


def _overruled(settings: Mapping[str, Any], sections: Collection[dict[str, Any]]) -> Iterator[str]:
    """Yield an error for each of the call's settings that every scenario replaces with its own."""
    for key, value in settings.items():
        if all(key in section and merged({key: value}, section) == section for section in sections):
            yield f"The setting {key} has no effect here, because every scenario sets its own. Leave it out."


def _with_paths(section: dict[str, Any], file: Path) -> dict[str, Any]:
    """Check a scenario's keys, and let its paths start at the file's folder."""
    check_keys(section, [*ALL_KEYS, *SEARCH_KEYS, "design", "assign"])
    refuse_remote_roads(section.get("roads"), file)
    changes = dict(section)
    for key in changes.keys() & _FILE_KEYS:
        is_inline = key == "controller" and not isinstance(changes[key], str)
        if not (is_inline or (key == "roads" and is_address(changes[key]))):
            changes[key] = file.parent / validate(str, changes[key], key).strip().replace("\\", "/")
    return changes


def _run(name: str, base: Path, settings: Mapping[str, Any], changes: dict[str, Any], limits: dict[str, Any]) -> Run:
    search = {key: changes[key] for key in SEARCH_KEYS if key in changes}
    of_the_scenario = {key: value for key, value in changes.items() if key not in (*search, "design", "assign")}
    loaded = _loaded(base, merged(settings, of_the_scenario))
    scenario = for_a_search(loaded, search)
    if is_code(method := scenario.search["method"]):
        raise InputError(
            f"The method {method} is not built in, and for safety this file may not name code to run. "
            "Choose ils, paper or exact, or try your method in a study."
        )
    if "design" not in changes:  # or a longer search would repeat a run that has none
        scenario = for_a_search(scenario, limits)
    if "name" not in changes:
        scenario = replace(scenario, instance=replace(scenario.instance, name=f"{scenario.instance.name}: {name}"))
    if "design" not in changes:
        run = Run(name, scenario)
        if "assign" in changes:
            run = Run(name, assigned(scenario, changes["assign"]), unassigned=scenario)
        check_solvable(run.scenario)
        return run
    refuse(
        f"The setting {key} has no effect, because a scenario with a design is not solved. Remove one of the two."
        for key in (*search, "search", "assign")
        if key in changes
    )
    design = load_design(changes["design"], scenario)
    check_design(with_sites_of(loaded, design), design)
    return Run(name, scenario, kept=design)


def _loaded(base: Path, changes: dict[str, Any]) -> Scenario:
    """Load the base with these changes, which may name other customers."""
    if "customers" not in changes:
        return load_scenario(base, changes)
    if base.is_dir():
        raise InputError("The customers of a run folder cannot be replaced. Name a scenario file as the base.")
    of_the_base = read_scenario_file(base) if base.suffix.lower() == ".toml" else {}
    if "roads" not in changes:
        refuse_remote_roads(of_the_base.get("roads"), base)
    settings = merged(of_the_base, changes)
    return with_input_files(load_scenario(settings.pop("customers"), settings), [base])


def _as_shown(section: dict[str, Any]) -> dict[str, Any]:
    """Take the folders out of a scenario's paths, since the results are handed to other people."""
    paths = {key: section[key] for key in _FILE_KEYS if isinstance(section.get(key), str)}
    shown = short_names(paths.values())
    plain: dict[str, Any] = json.loads(json.dumps(section, default=str))  # JSON has no dates
    return plain | {key: shown[path] for key, path in paths.items()}


def _located(problem: Diagnostic, names: list[str], scenarios: int) -> Diagnostic:
    """Say in which scenarios a problem occurs, unless it occurs in all of several."""
    if len(names) == scenarios > 1:
        return problem
    where = f"{'scenario' if len(names) == 1 else 'scenarios'} {some(names)}"
    return replace(problem, file=f"{where}: {problem.file}" if problem.file else where)
