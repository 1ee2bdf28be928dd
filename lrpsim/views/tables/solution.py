"""What is said of each kind of result, as titled tables and sentences."""

from collections import Counter
from collections.abc import Callable
from functools import singledispatch

from des.results.days import COSTS
from des.results.statistics import Estimate
from des.results.summary import Summary, most_frequent
from lrpsim.jobs.check import Check, check
from lrpsim.jobs.compare import BestThreshold, Comparison
from lrpsim.jobs.simulate import Simulation
from lrpsim.jobs.solve import Solution
from lrpsim.jobs.stress import Stress, StressPoint
from lrpsim.jobs.sweeps import FACTORS
from lrpsim.views.formatting import amount, chance, count, interval, money, percent, tail
from lrpsim.views.showable import Section
from lrpsim.views.tables.study import study_sections
from scenarios.design import Design
from scenarios.feasibility import depot_loads, opening_cost, route_load
from scenarios.scenario import Scenario

ENGINES = {"simpy": "SimPy", "compiled": "the compiled evaluator"}
_ALWAYS_SHOWN = ("opening", "routing", "failure", "total")
_MOST_ROWS = 30
_MOST_NAMED = 4


@singledispatch
def sections(result: object) -> list[Section]:
    raise TypeError(f"cannot show a {type(result).__name__}")


sections.register(study_sections)


def _row(words: str, estimate: Estimate, shown: Callable[[float], str] = money) -> tuple[str, str, str]:
    return words, shown(estimate.value), interval(estimate, shown)


def cost_section(summary: Summary, simpy: Summary | None = None) -> Section:
    """With `simpy`, its figures stand beside those of the larger sample."""
    names = [name for name in (*COSTS, "total") if name in _ALWAYS_SHOWN or getattr(summary, name)]
    header, rows = ("", "mean", "95% interval"), [_row(name, summary.intervals[name]) for name in names]
    source = f"From {count(summary.replications, 'day')} in {ENGINES[summary.engine]}."
    if simpy is None or summary.engine == "simpy":
        return Section("Cost per day", header, rows, (source,))
    both = [row + _row("", simpy.intervals[row[0]])[1:] for row in rows]
    source += f" SimPy's figures add up the event logs of the first {simpy.replications:,}."
    return Section("Cost per day", (*header, "SimPy", "95% interval"), both, (source,))


def risk_sections(summary: Summary) -> list[Section]:
    rows = [
        *(_row(f"cost on {level:.0%} of days is at most", cost) for level, cost in summary.quantiles.items()),
        _row(f"{tail(summary.risk_level)} (CVaR)", summary.cvar),
        ("worst day", money(summary.worst), ""),
        _row("detours per day", summary.detours, "{:.3f}".format),
        _row("round trips per day", summary.round_trips, "{:.3f}".format),
    ]
    text = [f"Days with a detour or a round trip: {chance(summary.failure_probability)}."]
    for words, rates in (
        ("Routes that fail most", summary.route_failures),
        ("Customers where that happens most", summary.customer_failures),
        ("Depots that ship more than their size", summary.depot_overflows),
    ):
        if worst := most_frequent(rates, _MOST_NAMED):
            text.append(f"{words}: {'; '.join(f'{name} on {chance(rate)}' for name, rate in worst)}.")
    return [Section("Risk", ("", "value", "95% interval"), rows, tuple(text))]


def service_sections(summary: Summary) -> list[Section]:
    if not summary.service:
        return []
    rows = [
        _row("fill rate", summary.service["fill_rate"], percent),
        _row("served in full and on time", summary.service["on_time"], percent),
        _row("time in queues, all vehicles", summary.service["queue_time"]),
        _row("length of the day", summary.service["day_length"]),
    ]
    return [Section("Service", ("", "mean", "95% interval"), rows)]


def depot_section(scenario: Scenario, design: Design, most: int) -> Section:
    loads, routes = depot_loads(scenario, design.routes), Counter(route.depot for route in design.routes)
    rows = [
        (id_, amount(size), amount(loads.get(id_, 0)), str(routes[id_]), money(opening_cost(scenario, id_, size) or 0))
        for id_, size in design.depots[:most]
    ]
    header = ("depot", "size", "load", "routes", "opening cost")
    return Section("Open depots", header, rows, _left_out(len(design.depots) - most, "depot"))


def route_section(scenario: Scenario, design: Design, summary: Summary, most: int) -> Section:
    capacity, rows = scenario.instance.capacity, []
    for number, route in enumerate(design.routes[:most], 1):
        load, fails = route_load(scenario, route), summary.route_failures[number].value
        figures = amount(load), percent(load / capacity), percent(fails)
        rows.append((str(number), route.depot, *figures, " > ".join(route.customers)))
    stock = f"Safety stock: {design.safety_stock:.2%} of each vehicle's {amount(capacity)}."
    header = ("route", "depot", "load", "full", "fails", "customers")
    return Section("Routes", header, rows, (stock, *_left_out(len(design.routes) - most, "route")))


def _left_out(number: int, noun: str) -> tuple[str, ...]:
    return (f"Not shown: {count(number, 'more ' + noun)}. The run folder's routes.csv has all.",) * (number > 0)


def alternatives_section(solution: Solution) -> Section:
    rows = []
    for rank, candidate in enumerate(solution.candidates, 1):
        design, summary = candidate.design, candidate.summary
        sizes = ", ".join(f"{id_} ({amount(size)})" for id_, size in design.depots)
        depots = sizes if len(design.depots) <= _MOST_NAMED else count(len(design.depots), "depot")
        risk = money(summary.total_sd), money(summary.cvar.value), "yes" if candidate.efficient else "no"
        rows.append((str(rank), depots, *_row(str(len(design.routes)), summary.intervals["total"]), *risk))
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
        depot_section(scenario, solution.design, _MOST_ROWS),
        route_section(scenario, solution.design, summary, _MOST_ROWS),
        cost_section(summary, solution.candidates[0].simpy),
        *(risk_sections(summary) if scenario.risky else []),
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
    rows = [
        (*_row(name, s.intervals["total"]), money(s.failure), money(s.cvar.value), percent(s.failure_probability.value))
        for name, s in comparison.summaries.items()
    ]
    days, pairs = next(iter(comparison.summaries.values())).replications, len(comparison.differences)
    text = [difference.verdict for difference in comparison.differences]
    if pairs > 1:
        text.append(f"Best: {comparison.best}." if comparison.best else "None is shown to beat all the others.")
    text.append(f"Paired differences per day, with 95% intervals corrected for {count(pairs, 'comparison')}.")
    header = ("", "mean", "95% interval", "failure cost", "CVaR", "days with failure")
    return [Section(f"On the same {days:,} days", header, rows), Section("Which is better", text=tuple(text))]


@sections.register
def _(found: BestThreshold) -> list[Section]:
    rows = [(f"{threshold:.2f}", money(total)) for threshold, total in found.totals.items()]
    text = (f"The best threshold is {found.threshold:g}. It is graded below on days that did not choose it.",)
    return [Section("Mean cost by threshold", ("threshold", "mean"), rows, text), *sections(found.comparison)]


@sections.register
def _(stress: Stress) -> list[Section]:
    header = ("value", "mean", "95% interval", "CVaR", "failing days", "depot over size", "acceptable", "overtaken by")
    parts = []
    for factor in stress.factors:
        rows = [_stress_row(point, stress.base.get(factor)) for point in stress.points if point.factor == factor]
        parts.append(Section(FACTORS[factor].capitalize(), header, rows))
    text = stress.criterion, *stress.findings, f"Each figure is from {stress.replications:,} days."
    return [*parts, Section("Findings", text=text)]


def _stress_row(point: StressPoint, planned: float | None) -> tuple[str, ...]:
    value = point.value if isinstance(point.value, str) else amount(point.value)
    if point.total is None:
        return value, "", "", "", "", "", "NO: no depot left", point.overtaken_by or ""
    costs = *_row(f"{value} (as planned)" if point.value == planned else value, point.total), money(point.cvar or 0)
    shares = percent(point.failure_probability or 0), percent(point.overflow_probability or 0)
    return *costs, *shares, "yes" if point.acceptable else "NO", point.overtaken_by or ""


@sections.register
def _(found: Check) -> list[Section]:
    parts = [Section("How the input was understood", (), list(found.facts.items()), found.notes)]
    parts.append(Section("Worth a look", text=found.suspicions or ("Nothing looks suspicious.",)))
    return parts + [Section("No design can be feasible", text=found.obstacles)] * bool(found.obstacles)
