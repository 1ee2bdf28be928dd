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
    designs: Annotated[list[str] | None, Argument(metavar="DESIGN...", help="Compare these designs.")] = None,
    *,
    policies: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Compare these refill policies, such as paper,optimal.")
    ] = None,
    controllers: Annotated[
        list[str] | None, Option(metavar="FILES", help="Compare the fuzzy controllers in these .fis files.")
    ] = None,
    dispatchers: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Compare these dispatchers, such as none,replan,mine:Nearest.")
    ] = None,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write a web page that shows two of them side by side.")
    ] = None,
    backdrop: Backdrop = None,
    tiles: Tiles = None,
    attribution: Attribution = None,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Find out which of several designs, refill policies or dispatchers is better.

    All of them meet the same simulated days. A run folder alone is compared with its runners-up.
    """
    from lrpsim.cli.arguments import basemap_for, listed, scenario_and_designs
    from lrpsim.output.files import PAGE, check_outputs
    from lrpsim.output.inputs import input_files

    if policies and "policy" in settings:
        refuse_settings("--policies names the policies to compare", {"policy": None})
    if dispatchers and "dispatcher" in settings:
        refuse_settings("--dispatchers names the dispatchers to compare", {"dispatcher": None})
    if controllers and "controller" in settings and "fuzzy" not in listed(policies):
        refuse_settings("--controllers names the controllers to compare", {"controller": None})
    ignored = ["policy"] if policies else []
    if dispatchers and not (policies or controllers):  # a run folder's own dispatcher then drives no entry
        settings = settings | {"dispatcher": None}
    if "fuzzy" in listed(policies):  # so that its controller and its threshold count as used
        settings = settings | {"policy": "fuzzy"}
    runners_up = not (policies or controllers or dispatchers)
    scenario, entries = scenario_and_designs(source, designs or [], settings, runners_up, ignored)
    basemap = basemap_for("--html", html, backdrop, tiles, attribution)
    check_outputs(input_files(scenario, source, *designs or [], *listed(controllers), backdrop), (html, PAGE))
    basemap.check(scenario.instance)
    result = lrpsim.compare(
        scenario,
        entries,
        policies=listed(policies),
        controllers=listed(controllers),
        dispatchers=listed(dispatchers),
        replications=replications,
        workers=workers,
    )
    output(result, json)
    if html is not None:
        result.write_html(html, basemap)
        say(f"Open {html} to see the comparison.")


@guarded
@with_settings
def stress(
    source: Input,
    designs: Annotated[
        list[str] | None,
        Argument(metavar="DESIGN [RIVAL...]", help="The first design is tested. Any others are shown beside it."),
    ] = None,
    *,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="SETTING=LOW..HIGH",
            help="Let this setting take any value in a range, as in growth=0.9..1.2. You can repeat this flag.",
        ),
    ] = None,
    budget: Annotated[
        float | None,
        Option(
            metavar="COST",
            help="Accept an average cost per day up to this. The default is 10% above the design's own. "
            "Give it with --vary to get the nearest breaking point.",
        ),
    ] = None,
    max_failure: Annotated[
        float | None,
        Option(metavar="SHARE", help="Accept a refill or a service failure on at most this share of days."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the page and its files to this folder.")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Spend at most about this long on --vary. The default is 120.")
    ] = None,
    overwrite: Overwrite = False,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Find out how wrong your assumptions can be before a design fails.

    The command changes one assumption at a time, such as the level of demand, and ranks these stresses by their harm.
    With --vary, it also says which uncertainty matters most, and which joint change would break the design.
    """
    from lrpsim.cli.arguments import scenario_and_designs
    from lrpsim.cli.next_steps import after_stressing
    from lrpsim.jobs.stress_result import stress_folder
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
            vary=vary,
            budget=budget,
            time_limit=time_limit,
            max_failure=max_failure,
            replications=replications,
            workers=workers,
            progress=lambda done, total: update("changing the assumptions", done / total),
        )
    output(result, json)
    if out is not None:
        result.save(out, overwrite=overwrite)
    for line in after_stressing(result, out):
        say(line)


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
    """Find the best threshold for a fuzzy refill policy.

    A driver refills when the preference for driving on, or the credibility, is below this threshold.
    """
    from lrpsim.cli.arguments import scenario_and_design
    from scenarios.model.policy import WITH_A_THRESHOLD

    if settings.get("policy", "paper") not in WITH_A_THRESHOLD:
        refuse_settings("only the policies paper, credibility and fuzzy have a threshold", {"policy": None})
    scenario, loaded = scenario_and_design(source, design, settings)
    output(lrpsim.best_threshold(scenario, loaded, replications=replications, workers=workers), json)


@guarded
@with_settings
def tune(
    source: Input,
    design: DesignFile = None,
    *,
    out: Annotated[Path | None, Option(metavar="FILE.fis", help="Save the controller in this file.")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Finish in about this many seconds. The default is 20.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Try this many tables of rules, so that the result repeats.")
    ] = None,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Fit fuzzy refill rules to a design, and print them in words.

    The rules are fitted on some simulated days, and compared with other policies on other days.
    """
    from lrpsim.cli.arguments import scenario_and_design
    from lrpsim.output.files import CONTROLLER, check_outputs
    from lrpsim.output.inputs import input_files

    if settings.get("policy", "fuzzy") != "fuzzy":
        refuse_settings("tuned rules are for the policy fuzzy", {"policy": None})
    scenario, loaded = scenario_and_design(source, design, settings | {"policy": "fuzzy"})
    check_outputs(input_files(scenario, source, design), (out, CONTROLLER))
    with progress_bar() as update:
        result = lrpsim.tune(
            scenario,
            loaded,
            time_limit=time_limit,
            iterations=iterations,
            replications=replications,
            workers=workers,
            out=out,
            progress=lambda p: update(p.stage, p.done),
        )
    output(result, json)
    if out is not None:
        threshold = f" --threshold {result.threshold:g}" if "threshold" in settings else ""
        say(f"The rules are saved. To use them, add to a command: --policy fuzzy --set controller={out}{threshold}")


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
    """Find out what better refill decisions would save, and at which stops.

    The drivers' policy is compared with the optimal policy, and with knowing every order in advance.
    A dispatcher is compared with new routes that are planned in hindsight for each day.
    """
    from lrpsim.cli.arguments import scenario_and_design

    scenario, loaded = scenario_and_design(source, design, settings)
    output(lrpsim.regret(scenario, loaded, replications=replications, workers=workers), json)
