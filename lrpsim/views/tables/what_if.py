"""The tables of what-ifs: a changed day, a day without each of its causes, and both choices at a decision."""

from collections.abc import Iterator, Sequence

from des.experiments.effects import Effect, Outcome
from des.experiments.weighing import Weighing
from des.experiments.without_causes import Experiment
from des.results.events import Event
from lrpsim.views.cause_sentences import subject_of
from lrpsim.views.cells import Money, Row, Time, estimate_cells
from lrpsim.views.change_sentences import against, more_or_less, shown_difference, supposition
from lrpsim.views.event_sentences import is_about_unloading, narrate, time_span
from lrpsim.views.formatting import LIMIT_NAMES, amount, count, interval, money
from lrpsim.views.records.what_if import WhatIf
from lrpsim.views.section import Section
from scenarios.errors import some
from scenarios.routes.timetable import time_text

_MOST_ROWS = 12
_NOISE = 1e-9


def what_if_sections(found: WhatIf) -> list[Section]:
    """Compare a changed day with the real one, and list the vehicles that are affected."""
    title = f"What if {supposition(found.changes, found.clock)}?"
    idle = [f"{change} has no effect: {reason}." for change, reason in found.idle.items()]
    if not found.effects and found.total != found.real_total:
        return [Section(title, text=(outcome_sentence(found), parting_sentence(found), *idle))]
    if not found.effects:
        return [Section(title, text=(f"Nothing changes, and the day still costs {money(found.total)}.", *idle))]
    first = found.effects[0]
    text = (
        outcome_sentence(found),
        parting_sentence(found),
        f"Real:    {_told(first.real_event, first.vehicle, found.clock)}",
        f"Changed: {_told(first.changed_event, first.vehicle, found.clock)}",
        *idle,
    )
    rows = [_row(effect, found) for effect in found.effects[:_MOST_ROWS]]
    remarks = (
        [f"The table leaves out {count(len(found.effects) - _MOST_ROWS, 'vehicle')}."]
        if found.effects[_MOST_ROWS:]
        else []
    )
    if found.concerned >= {effect.vehicle for effect in found.effects}:
        remarks.append("No other vehicle is affected.")
    header = ("vehicle", "first difference at", "real cost", "changed cost", "what is different")
    return [Section(title, text=text), Section("Which vehicles are affected", header, rows, tuple(remarks))]


def outcome_sentence(found: WhatIf) -> str:
    """Say what the changed day costs, and whether it leaves more customers late or short."""
    if abs(found.total - found.real_total) < _NOISE:
        text = f"The day would have cost the same, {money(found.total)}."
    else:
        text = f"The day would have cost {money(found.total)} instead of {money(found.real_total)}: "
        text += f"{against(found.total, found.real_total)}."
    late = sum(len(e.changed.late) - len(e.real.late) for e in found.effects)
    short = sum(len(e.changed.short) - len(e.real.short) for e in found.effects)
    for more, how in ((late, "late"), (short, "incomplete")):
        if more > 0:
            text += f" {count(more, 'more order')} would have been {how}."
    return text


def parting_sentence(found: WhatIf) -> str:
    """Say when, and for which vehicle, the changed day first differs from the real one."""
    if not found.effects:
        return "The change affects no vehicle."
    first, *others = found.effects
    then = f" The change also affects {count(len(others), 'other vehicle')}." if others else ""
    return f"The first difference is at time {time_text(first.time, found.clock)}, for vehicle {first.vehicle}.{then}"


def _told(event: Event | None, vehicle: int, clock: bool) -> str:
    if event is None:
        return f"Vehicle {vehicle} has nothing more to do."
    return f"{time_text(event.time, clock)}  {narrate(event, clock)}"


def _row(effect: Effect, found: WhatIf) -> Row:
    differences = "; ".join(_differences(effect.real, effect.changed, found.clock)) or "only its loads or times"
    costs = Money(effect.real.cost), Money(effect.changed.cost)
    return effect.vehicle, Time(effect.time, found.clock), *costs, differences


def _differences(real: Outcome, changed: Outcome, clock: bool) -> Iterator[str]:
    """Yield a phrase for each way in which a vehicle's changed day differs from its real day."""
    if changed.refills != real.refills:
        yield f"{count(changed.refills, 'refill')} instead of {real.refills}"
    elif changed.round_trips != real.round_trips:
        swapped = abs(changed.round_trips - real.round_trips)
        new, old = ("round trip", "detour") if changed.round_trips > real.round_trips else ("detour", "round trip")
        yield f"{count(swapped, new)} instead of {count(swapped, old)}"
    if abs(changed.queued - real.queued) > _NOISE:
        yield f"waits {time_span(changed.queued, clock)} for a dock instead of {amount(real.queued)}"
    for how, before, after in (("late", real.late, changed.late), ("incomplete", real.short, changed.short)):
        if newly := [customer for customer in after if customer not in before]:
            yield f"now {how} at {some(newly, 3)}"
        if no_longer := [customer for customer in before if customer not in after]:
            yield f"no longer {how} at {some(no_longer, 3)}"
    if (changed.home is None) != (real.home is None):
        yield "stays at its depot" if changed.home is None else "now drives"
    elif changed.home is not None and real.home is not None and abs(changed.home - real.home) > _NOISE:
        yield f"back at {time_text(changed.home, clock)} instead of {time_text(real.home, clock)}"
    if changed.limits != real.limits:
        limits = " and ".join(LIMIT_NAMES.get(limit, limit) for limit in changed.limits)
        yield f"now beyond {limits}" if limits else "now within its limits"


def experiment_sections(experiments: Sequence[Experiment], total: float) -> list[Section]:
    """Tabulate what a day would cost without each of its causes. `total` is the real day's cost."""
    if not experiments:
        return []
    rows: list[Row] = []
    for cause, _, without, _ in experiments:
        outcome = (None, None) if without is None else (Money(without), Money(shown_difference(total, without)))
        rows.append((subject_of(cause), Money(cause.cost), *outcome))
    text = ["The day was run again without each cause. Causes affect each other, so the savings need not add up."]
    for experiment in experiments:
        if experiment.spared:
            orders = count(abs(experiment.spared), f"{'fewer' if experiment.spared > 0 else 'more'} order")
            text.append(f"Without {subject_of(experiment.cause)}, {orders} would be late at no cost.")
    changed = {change.kind for experiment in experiments for change in experiment.changes}
    if "demand" in changed:
        text.append("To remove a route's high demand, each order on it is cut to the customer's average.")
    if "pickup" in changed:
        text.append("To remove a route's large pickups, each of them is cut to the customer's average.")
    if "restock" in changed:
        text.append("Where nothing on a route was above its average, the vehicle drives on instead of making a detour.")
    if any(experiment.cause.kind == "capacity" for experiment in experiments):
        text.append("To remove the lack of capacity, the depots stay open and are unlimited. The fleet stays the same.")
    if any(experiment.total is None for experiment in experiments):
        text.append("A cause without a saving comes from the design, a depot's hours or your code, and stays as it is.")
    header = ("cause", "its cost", "the day without it", "saving")
    return [Section("What the day would cost without each cause", header, rows, tuple(text))]


def verdict_on(weighing: Weighing) -> str:
    """Judge a decision by its expected cost, and say whether the day's luck went against that."""
    gain = weighing.gain
    gain_today = weighing.made.today - weighing.other.today
    if (gain.low > 0 and weighing.spared.high < 0) or (gain.high < 0 and weighing.spared.low > 0):
        return "a choice between cost and service"
    if gain.low > 0:
        return "a bad decision, and good luck" if gain_today < -_NOISE else "a bad decision"
    if gain.high < 0:
        return "a good decision, and bad luck" if gain_today > _NOISE else "a good decision"
    return "too close to call"


def weighing_section(weighing: Weighing, clock: bool) -> Section:
    """Tabulate both choices at a restocking decision, on average and on the day itself."""
    decision = weighing.decision
    gain = weighing.gain
    detour = "unload first" if is_about_unloading(decision) else "refill first"
    names = [detour, "drive on"] if decision.restock else ["drive on", detour]
    rows = [
        (name, *estimate_cells(choice.on_average), Money(choice.today))
        for name, choice in ((f"{names[0]} (chosen)", weighing.made), (names[1], weighing.other))
    ]
    spread = f" (± {money((gain.high - gain.low) / 2)})" if interval(gain) else ""
    today = against(weighing.other.today, weighing.made.today)
    whose = "all vehicles" if weighing.of_all else f"vehicle {decision.vehicle}"
    text = (
        f"This was {verdict_on(weighing)}. The other choice costs {more_or_less(-gain.value)}{spread} on average, "
        f"and {today} on this day.",
        *_service_sentences(weighing, names),
        f"The table shows the costs of {whose} for the rest of the day. The average is over {weighing.days:,} "
        "simulated days that match what the driver knew. The policy makes all later decisions.",
    )
    title = f"Vehicle {decision.vehicle} before customer {decision.target}, at time {time_text(decision.time, clock)}"
    header = ("choice", "on average", "95% interval", "on this day")
    return Section(title, header, rows, text)


def _service_sentences(weighing: Weighing, names: Sequence[str]) -> list[str]:
    """Mention a difference in short or late deliveries that the costs do not show."""
    made, other = weighing.made, weighing.other
    if (made.let_down, made.let_down_today) == (other.let_down, other.let_down_today):
        return []
    return [
        f"With '{name}', {choice.let_down:.2f} orders are late on average, and {choice.let_down_today} on this day."
        for name, choice in zip(names, (made, other), strict=True)
    ] + ["To give lateness a cost, set operations.late_cost."]
