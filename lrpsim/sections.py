"""What is said of each kind of result, as titled tables and sentences."""

from functools import singledispatch

from des.days import COSTS
from des.summary import Summary
from lrpsim.checking import Check, check
from lrpsim.comparison import BestThreshold, Comparison
from lrpsim.showing import Section
from lrpsim.simulation import Simulation
from lrpsim.solving import Solution
from lrpsim.stressing import FACTORS, Stress
from lrpsim.studies.analysis import study_sections
from lrpsim.wording import amount, chance, count, interval, money, percent
from scenarios.design import Design
from scenarios.feasibility import depot_loads, opening_cost, route_load
from scenarios.scenario import Scenario

ENGINES = {"simpy": "SimPy", "compiled": "the compiled evaluator"}
MOST_ROWS = 30
_MOST_NAMED = 4


@singledispatch
def sections(result: object) -> list[Section]:
    raise TypeError(f"cannot show a {type(result).__name__}")


sections.register(study_sections)


def cost_section(summary: Summary, simpy: Summary | None = None) -> Section:
    """With `simpy`, its figures stand beside those of the larger sample."""
    samples = [summary, simpy] if simpy and summary.engine != "simpy" else [summary]
    names = [
        name
        for name in (*COSTS, "total")
        if getattr(summary, name) or name in ("opening", "routing", "failure", "total")
    ]
    rows = [
        (name, *(text for s in samples for text in (money(getattr(s, name)), interval(s.intervals[name]))))
        for name in names
    ]
    source = f"From {count(summary.replications, 'day')} in {ENGINES[summary.engine]}."
    if len(samples) > 1:
        source += f" SimPy's figures add up the event logs of the first {samples[1].replications:,}."
    return Section(
        "Cost per day", ("", "mean", "95% interval", "SimPy", "95% interval")[: len(rows[0])], rows, (source,)
    )


def risk_sections(summary: Summary) -> list[Section]:
    rows = [
        (f"cost on {level:.0%} of days is at most", money(e.value), interval(e))
        for level, e in summary.quantiles.items()
    ]
    rows.append(
        (
            f"mean of the worst {100 - 100 * summary.risk_level:.4g}% of days (CVaR)",
            money(summary.cvar.value),
            interval(summary.cvar),
        )
    )
    rows.append(("worst day", money(summary.worst), ""))
    for words, rate in (("detours per day", summary.detours), ("round trips per day", summary.round_trips)):
        rows.append((words, f"{rate.value:.3f}", f"{rate.low:.3f} to {rate.high:.3f}" if rate.low < rate.high else ""))
    text = [f"Days with a detour or a round trip: {chance(summary.failure_probability)}."]
    for words, rates in (
        ("Routes that fail most", summary.route_failures),
        ("Customers where that happens most", summary.customer_failures),
        ("Depots that ship more than their size", summary.depot_overflows),
    ):
        worst = sorted(((name, e) for name, e in rates.items() if e.value), key=lambda pair: -pair[1].value)[
            :_MOST_NAMED
        ]
        if worst:
            text.append(f"{words}: {'; '.join(f'{name} on {chance(e)}' for name, e in worst)}.")
    return [Section("Risk", ("", "value", "95% interval"), rows, tuple(text))]


def service_sections(summary: Summary) -> list[Section]:
    if not (service := summary.service):
        return []
    shares = (("fill rate", service["fill_rate"]), ("served in full and on time", service["on_time"]))
    times = (("time in queues, all vehicles", service["queue_time"]), ("length of the day", service["day_length"]))
    rows = [
        (words, percent(e.value), f"{percent(e.low)} to {percent(e.high)}" if e.low < e.high else "")
        for words, e in shares
    ]
    return [
        Section(
            "Service", ("", "mean", "95% interval"), rows + [(words, money(e.value), interval(e)) for words, e in times]
        )
    ]


def design_sections(scenario: Scenario, design: Design, summary: Summary, most: int) -> list[Section]:
    loads, capacity = depot_loads(scenario, design.routes), scenario.instance.capacity
    depots = [
        (
            id_,
            amount(size),
            amount(loads.get(id_, 0)),
            str(sum(r.depot == id_ for r in design.routes)),
            money(opening_cost(scenario, id_, size) or 0),
        )
        for id_, size in design.depots
    ]
    routes = [
        (
            str(k),
            r.depot,
            amount(load := route_load(scenario, r)),
            percent(load / capacity),
            percent(summary.route_failures[k].value),
            " > ".join(r.customers),
        )
        for k, r in enumerate(design.routes[:most], 1)
    ]
    text = [f"Safety stock: {design.safety_stock:.2%} of each vehicle's {amount(capacity)}."]
    if len(design.routes) > most:
        text.append(
            f"{len(design.routes) - most:,} more routes are not shown; the run folder's routes.csv has them all."
        )
    more = (f"{len(depots) - most:,} more depots are not shown.",) if len(depots) > most else ()
    return [
        Section("Open depots", ("depot", "size", "load", "routes", "opening cost"), list(depots[:most]), more),
        Section("Routes", ("route", "depot", "load", "full", "fails", "customers"), list(routes), tuple(text)),
    ]


def alternatives_section(solution: Solution) -> Section:
    rows: list[tuple[str, ...]] = []
    for rank, c in enumerate(solution.candidates, 1):
        depots = (
            ", ".join(f"{id_} ({amount(size)})" for id_, size in c.design.depots)
            if len(c.design.depots) <= 5
            else count(len(c.design.depots), "depot")
        )
        figures = (
            money(c.summary.total),
            interval(c.summary.intervals["total"]),
            money(c.summary.total_sd),
            money(c.summary.cvar.value),
        )
        rows.append((str(rank), depots, str(len(c.design.routes)), *figures, "yes" if c.efficient else "no"))
    text = "The ranks come from other days than these figures. Efficient: no other is better in both mean and CVaR."
    header = ("rank", "depots (size)", "routes", "mean", "95% interval", "sd", "CVaR", "efficient")
    return Section("The design and its runners-up", header, rows, (text,))


def assumptions_section(scenario: Scenario) -> Section:
    understood = check(scenario)
    policy = scenario.policy if isinstance(scenario.policy, str) else type(scenario.policy).__name__
    facts = understood.facts | {"policy": policy + f", threshold {scenario.threshold:g}" * (policy == "paper")}
    if scenario.demand in ("stochastic", "hybrid", "fuzzy"):
        facts["variability"] = f"{scenario.variability:g}"
    return Section("What was assumed", (), list(facts.items()), understood.suspicions)


def search_section(solution: Solution) -> Section:
    settings, text = solution.settings, []
    text.append(f"Method {settings.method} searched for {solution.seconds:.1f} s with seed {solution.scenario.seed}.")
    if solution.interrupted:
        text.append("The search was interrupted, so this is the best design so far.")
    if settings.risk_weight:
        text.append(f"It minimised {1 - settings.risk_weight:g} × mean + {settings.risk_weight:g} × CVaR.")
    if solution.bound is not None:
        text.append(f"No design costs less than {money(solution.bound)} on nominal demands (proven bound).")
    if saving := solution.saving:
        reach = f" ({interval(saving)})" if interval(saving) else ""
        text.append(
            f"Planning for uncertainty saves {money(saving.value)} a day{reach} against the best deterministic design."
        )
    return Section("Search", text=tuple(text))


@sections.register
def _(solution: Solution) -> list[Section]:
    summary, scenario = solution.summary, solution.scenario
    return [
        *design_sections(scenario, solution.design, summary, MOST_ROWS),
        cost_section(summary, solution.candidates[0].simpy),
        *(risk_sections(summary) if scenario.uncertain or scenario.has_operations else []),
        *service_sections(summary),
        *([alternatives_section(solution)] if solution.alternatives else []),
        search_section(solution),
    ]


@sections.register
def _(simulation: Simulation) -> list[Section]:
    summary, costs, extra = simulation.summary, cost_section(simulation.summary), []
    if simulation.note:
        extra.append(f"{simulation.note}.")
    if dates := simulation.dates:
        worst = dates[int(simulation.days.total.argmax())]
        extra.append(f"The days are those recorded from {dates[0]} to {dates[-1]}. The worst was {worst}.")
    return [costs._replace(text=(*costs.text, *extra)), *risk_sections(summary), *service_sections(summary)]


@sections.register
def _(comparison: Comparison) -> list[Section]:
    rows: list[tuple[str, ...]] = [
        (
            name,
            money(s.total),
            interval(s.intervals["total"]),
            money(s.failure),
            money(s.cvar.value),
            percent(s.failure_probability.value),
        )
        for name, s in comparison.summaries.items()
    ]
    days, pairs = next(iter(comparison.summaries.values())).replications, len(comparison.differences)
    method = (
        f"Paired differences per day. The 95% intervals are corrected for {count(pairs, 'comparison')} (Bonferroni)."
    )
    winner = [f"Best: {comparison.best}." if comparison.best else "None is shown to be better than all the others."] * (
        pairs > 1
    )
    return [
        Section(
            f"On the same {days:,} days",
            ("", "mean", "95% interval", "failure cost", "CVaR", "days with failure"),
            rows,
        ),
        Section("Which is better", text=(*(d.verdict for d in comparison.differences), *winner, method)),
    ]


@sections.register
def _(found: BestThreshold) -> list[Section]:
    rows: list[tuple[str, ...]] = [(f"{threshold:.2f}", money(total)) for threshold, total in found.totals.items()]
    text = (f"The best threshold is {found.threshold:g}. It is graded below on days that did not choose it.",)
    return [Section("Mean cost by threshold", ("threshold", "mean"), rows, text), *sections(found.comparison)]


@sections.register
def _(stress: Stress) -> list[Section]:
    header = (
        "value",
        "mean",
        "95% interval",
        "CVaR",
        "days with failure",
        "depot over size",
        "acceptable",
        "overtaken by",
    )
    parts = []
    for factor in stress.factors:
        rows: list[tuple[str, ...]] = []
        for p in (point for point in stress.points if point.factor == factor):
            value = (
                p.value
                if isinstance(p.value, str)
                else amount(p.value) + " (as planned)" * (p.value == stress.base[factor])
            )
            shares = percent(p.failure_probability or 0), percent(p.overflow_probability or 0)
            figures = (money(p.total.value), interval(p.total), money(p.cvar or 0), *shares) if p.total else ("",) * 5
            rows.append(
                (
                    value,
                    *figures,
                    "yes" if p.acceptable else "NO" if p.total else "NO: no depot left",
                    p.overtaken_by or "",
                )
            )
        parts.append(Section(FACTORS[factor].capitalize(), header, rows))
    return [
        *parts,
        Section(
            "Findings", text=(stress.criterion, *stress.findings, f"Each figure is from {stress.replications:,} days.")
        ),
    ]


@sections.register
def _(found: Check) -> list[Section]:
    parts = [Section("How the input was understood", (), list(found.facts.items()), found.notes)]
    parts.append(Section("Worth a look", text=found.suspicions or ("Nothing looks suspicious.",)))
    return parts + [Section("No design can be feasible", text=found.obstacles)] * bool(found.obstacles)
