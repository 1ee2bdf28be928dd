"""Comparing scenarios and designs, the stress test, the curve of depots and the week. Each ends in a saved page."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import tomlkit
from pydantic import BaseModel, Field

import lrpsim
from lrpsim.app.origins import Origin, record_origin
from lrpsim.app.topics.context import Context
from lrpsim.app.topics.run_folders import origin_now
from lrpsim.output.inputs import REPORT
from lrpsim.views.commands import command_line
from lrpsim.views.workbook.sheets import WORKBOOK
from scenarios.diagnostics import setting_lines
from scenarios.errors import InputError
from scenarios.files.documents import stamp
from scenarios.files.loading import read_scenario_file
from scenarios.files.output import write_text

Result = dict[str, Any]
Out = Annotated[str, Field(pattern=r"^results/[\w-]+$")]
"""The folder of one result. It lies in results/, so that it is never a design or a folder of the user's own."""


class Entry(BaseModel):
    """A scenario file to compare. With a `design`, that run folder's design is kept. Otherwise one is searched."""

    scenario: str
    design: str | None = None


def scenarios(
    context: Context, entries: Annotated[list[Entry], Field(min_length=2)], seconds: float, out: Out
) -> Result:
    """Write the scenario files as one file of named scenarios, and run it. The first is the reference."""
    folder = context.project.path(out)
    for entry in entries:
        context.scenario(entry.scenario)  # so that a problem is reported for the user's own file
        if entry.design:
            context.run(entry.design)
    origins = [origin_now(context, entry.scenario) for entry in entries]
    base, variants = _as_base_and_variants(context, entries, folder)
    _write_once(folder / "base.toml", stamp("lrpsim-scenario") | base)
    _write_once(folder / "scenarios.toml", stamp("lrpsim-scenarios") | {"base": "base.toml", "scenarios": variants})
    file = f"{out}/scenarios.toml"
    lrpsim.scenarios(file, out, time_limit=seconds, progress=_listener(context))
    return _result(origins, out, REPORT, "scenarios", file, *_flags(time_limit=seconds), "--out", out)


def designs(context: Context, scenario: str, runs: list[str], out: Out) -> Result:
    """Simulate designs on the same days of one scenario."""
    page = context.project.path(f"{out}/{REPORT}")
    origin = origin_now(context, scenario)
    loaded = context.scenario(scenario)
    entries = {}
    for run in runs:
        context.run(run)
        entries[run] = lrpsim.load_design(run, loaded)
    context.report("simulating the designs", 0.1)
    comparison = lrpsim.compare(loaded, entries)
    context.report("drawing the comparison", 0.8)
    comparison.write_html(page)
    return _result([origin], out, REPORT, "compare", scenario, *runs, "--html", f"{out}/{REPORT}")


def stress(context: Context, run: str, budget: float | None, max_failure: float | None, out: Out) -> Result:
    folder = context.project.path(out)
    result = lrpsim.stress(
        *context.run(run),
        budget=budget,
        max_failure=max_failure,
        progress=lambda done, total: context.report("changing the assumptions", done / total),
    )
    result.save(folder)
    flags = _flags(budget=budget, max_failure=max_failure)
    return _result([], out, "stress.html", "stress", f"{run}/scenario.json", run, *flags, "--out", out)


def curve(context: Context, scenario: str, fewest: int | None, most: int | None, seconds: float, out: Out) -> Result:
    folder = context.project.path(out)
    given = {"min_depots": fewest, "max_depots": most}
    limits = {name: value for name, value in given.items() if value is not None}
    origin = origin_now(context, scenario)
    loaded = lrpsim.load(context.scenario(scenario), **limits)
    lrpsim.curve(loaded, folder, time_limit=seconds, progress=_listener(context))
    _record_designs(context, folder, origin)
    settings = [word for line in setting_lines(limits) for word in ("--set", line.replace(" ", ""))]
    return _result([origin], out, REPORT, "curve", scenario, *settings, *_flags(time_limit=seconds), "--out", out)


def week(context: Context, scenario: str, seconds: float, out: Out) -> Result:
    folder = context.project.path(out)
    origin = origin_now(context, scenario)
    lrpsim.week(context.scenario(scenario), folder, time_limit=seconds, progress=_listener(context))
    _record_designs(context, folder, origin)
    return _result([origin], out, REPORT, "week", scenario, *_flags(time_limit=seconds), "--out", out)


def _listener(context: Context) -> Callable[[lrpsim.Progress], None]:
    return lambda progress: context.report(progress.stage, progress.done)


def _flags(**values: float | None) -> list[str]:
    given = {name.replace("_", "-"): value for name, value in values.items() if value is not None}
    return [word for name, value in given.items() for word in (f"--{name}", f"{value:.15g}")]


def _record_designs(context: Context, folder: Path, origin: Origin) -> None:
    runs = [context.project.name_of(summary.parent) for summary in folder.glob("*/summary.json")]
    record_origin(context.project, runs, origin)


def _result(origins: Sequence[Origin], out: str, page: str, *command: str) -> Result:
    workbook = f"{out}/{WORKBOOK}"
    has_workbook = Path(workbook).is_file()
    return {
        "page": f"{out}/{page}",
        "workbook": workbook if has_workbook else None,
        "command": command_line(*command),
        "inputs": {origin.scenario: origin.inputs for origin in origins},
    }


def _as_base_and_variants(
    context: Context, entries: Sequence[Entry], folder: Path
) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Return what all scenarios have in common, and by name what each adds. Paths start at `folder`."""

    def portable(value: Any) -> Any:
        is_path = isinstance(value, Path)
        return Path(os.path.relpath(context.project.path(value), folder)).as_posix() if is_path else value

    settings = {}
    for entry in entries:
        name = Path(entry.scenario).stem + (f" with {Path(entry.design).name}" if entry.design else "")
        if name in settings:
            raise InputError(f"{name} is in the list twice. Choose another scenario or another design for one of them.")
        own = read_scenario_file(Path(entry.scenario)) | {"name": context.project.folder.name}
        if entry.design:
            own = {key: value for key, value in own.items() if key != "search"} | {"design": Path(entry.design)}
        settings[name] = {key: portable(value) for key, value in own.items()}
    first, *_ = settings.values()
    base = _common(list(settings.values())) | {"customers": first["customers"]}
    base.pop("design", None)
    return base, {name: _beyond(own, base) for name, own in settings.items()}


def _common(sections: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the settings that all have. Only `operations` is taken apart, since a variant adds to that section."""
    first, *others = sections
    common = {key: value for key, value in first.items() if all(other.get(key) == value for other in others)}
    if all("operations" in section for section in sections):
        common["operations"] = _common([section["operations"] for section in sections])
    return common


def _beyond(settings: Mapping[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    own = {key: value for key, value in settings.items() if base.get(key) != value}
    if "operations" in own:
        own["operations"] = _beyond(own["operations"], base.get("operations", {}))
    return own


def _write_once(path: Path, settings: Mapping[str, Any]) -> None:
    """Write a TOML file. One that is there already must have the same content, as it has when a job is continued."""
    text = tomlkit.dumps(settings)
    if path.exists() and path.read_bytes() != text.encode():
        raise InputError("The scenarios have changed since this comparison began. Start a new comparison.")
    write_text(path, text)


JOBS = (scenarios, designs, stress, curve, week)
