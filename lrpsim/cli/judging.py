"""The commands that evaluate designs, policies and assumptions."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import lrpsim
from lrpsim.cli.flags import Overwrite, check_overwrite, refuse_settings
from lrpsim.cli.options import (
    Attribution,
    Backdrop,
    DesignFile,
    Input,
    Json,
    Replications,
    Settings,
    Tiles,
    Workers,
    with_settings,
)
from lrpsim.cli.session import guarded, output, progress_bar, say


@guarded
@with_settings
def compare(
    source: Input,
    designs: Annotated[list[str] | None, Argument(metavar="DESIGN...", help="The designs to compare.")] = None,
    *,
    policies: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Policies to compare, as paper,optimal.")
    ] = None,
    html: Annotated[Path | None, Option(metavar="FILE", help="Write a page that shows two side by side.")] = None,
    backdrop: Backdrop = None,
    tiles: Tiles = None,
    attribution: Attribution = None,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Run designs or policies on the same days, and say which is better."""
    from lrpsim.cli.arguments import basemap_for, listed, refuse_other_inputs, scenario_and_designs
    from lrpsim.jobs.own_code import policy_named
    from lrpsim.output.files import PAGE, check_outputs
    from lrpsim.output.inputs import input_files

    if policies and "policy" in settings:
        refuse_settings("--policies names the policies to compare", {"policy": None})
    scenario, entries = scenario_and_designs(source, designs or [], settings, runners_up=not policies)
    refuse_other_inputs(source, designs or [])
    basemap = basemap_for("--html", html, backdrop, tiles, attribution)
    check_outputs(input_files(scenario, source, *designs or [], backdrop), (html, PAGE))
    basemap.check(scenario.instance)
    named = [policy_named(name, Path()) for name in listed(policies)]
    result = lrpsim.compare(scenario, entries, policies=named, replications=replications, workers=workers)
    output(result, json)
    if html is not None:
        result.write_html(html, basemap)
        say(f"Wrote {html}")


@guarded
@with_settings
def stress(
    source: Input,
    designs: Annotated[
        list[str] | None, Argument(metavar="DESIGN [RIVAL...]", help="The design, then any rivals.")
    ] = None,
    *,
    budget: Annotated[float | None, Option(metavar="COST", help="The highest acceptable mean (default: +10%).")] = None,
    max_failure: Annotated[
        float | None, Option(metavar="SHARE", help="The highest acceptable share of failing days.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the table and the plots here.")] = None,
    overwrite: Overwrite = False,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Find where a design stops being acceptable if the assumptions are wrong."""
    from lrpsim.cli.arguments import scenario_and_designs
    from lrpsim.jobs.stress import stress_folder
    from lrpsim.output.inputs import input_files

    check_overwrite(overwrite, out)
    scenario, rivals = scenario_and_designs(source, designs or [], settings, runners_up=True)
    if out is not None:
        stress_folder(out, input_files(scenario, source, *designs or []), overwrite).check()
    design = rivals.pop(next(iter(rivals)))
    with progress_bar() as update:
        result = lrpsim.stress(
            scenario,
            design,
            rivals,
            budget=budget,
            max_failure=max_failure,
            replications=replications,
            workers=workers,
            progress=lambda done, total: update("sweeping", done / total),
        )
    output(result, json)
    if out is not None:
        result.save(out, overwrite=overwrite)
    say(f"Saved in {out}. Open {out / 'stress.html'}" if out else "For plots, add --out DIR.")


@guarded
@with_settings
def threshold(
    source: Input,
    design: DesignFile = None,
    *,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Find the fuzzy threshold at which a design costs least."""
    from lrpsim.cli.arguments import scenario_and_design

    if settings.get("policy", "paper") != "paper":
        refuse_settings("only the policy paper has a threshold", {"policy": None})
    scenario, loaded = scenario_and_design(source, design, settings)
    output(lrpsim.best_threshold(scenario, loaded, replications=replications, workers=workers), json)


@guarded
@with_settings
def regret(
    source: Input,
    design: DesignFile = None,
    *,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Say what the policy loses against optimal restocking and hindsight, and at which stops."""
    from lrpsim.cli.arguments import scenario_and_design

    scenario, loaded = scenario_and_design(source, design, settings)
    output(lrpsim.regret(scenario, loaded, replications=replications, workers=workers), json)
