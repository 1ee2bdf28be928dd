"""The what-if branches of a day that a page offers. A page cannot simulate, so they are run beforehand."""

from collections.abc import Iterator, Sequence

from des.experiments.day_run import DayRun, cost_of
from des.experiments.effects import by_vehicle, effects_of
from des.experiments.without_causes import MAIN_CAUSES, costly_decisions, without
from des.processes.changes import Change
from des.results.causes import causes_of
from des.results.events import Event
from lrpsim.jobs.what_if import what_if_of
from lrpsim.views.cause_sentences import subject_of
from lrpsim.views.change_sentences import supposition
from lrpsim.views.records.day import Branch
from lrpsim.views.records.what_if import WhatIf
from lrpsim.views.thinning import MOST_EVENTS

_MOST_RUNS = 4
_ROOM = 0.6  # the new events of all branches, as a share of the day's own


def asked_branch(run: DayRun, real: Sequence[Event], changed: list[Event]) -> Branch:
    """Return the branch for the changes that the user asked for. `run` is the changed day's."""
    found = what_if_of(run, real, changed)
    return Branch(supposition(found.changes, found.clock), changed, found)


def prepared_branches(run: DayRun, events: list[Event]) -> tuple[Branch, ...]:
    """Return branches that each undo an expensive decision or cause, as many as the page has room for.

    A day with more events than a page shows has no branches.
    """
    branches: list[Branch] = []
    room = _ROOM * len(events)
    clock = run.engine.scenario.instance.clock
    candidates = sorted(_candidates(run, events), key=lambda candidate: -candidate[0])
    runs = _MOST_RUNS if len(events) <= MOST_EVENTS else 0
    for _, name, changes in candidates[:runs]:
        changed = run.then(*changes).events()
        effects = effects_of(events, changed)
        logs = by_vehicle(changed)
        size = sum(event.time >= effect.time for effect in effects for event in logs[effect.vehicle])
        if effects and (size <= room or not branches):
            found = WhatIf(changes, cost_of(events), cost_of(changed), effects, {}, frozenset(), clock)
            branches.append(Branch(name, changed, found))
            room -= size
        if room <= 0:
            break
    return tuple(branches)


def _candidates(run: DayRun, events: list[Event]) -> Iterator[tuple[float, str, tuple[Change, ...]]]:
    """Yield the cost on this day, a name and the undoing changes of each expensive decision and main cause."""
    for cost, decision in costly_decisions(events)[:_MOST_RUNS]:
        change = Change("restock", decision.target or "", not decision.restock)
        name = f"{'refilling before' if change.value else 'driving on to'} {change.subject}"
        yield cost, name, (change,)
    for cause in causes_of(events, run.engine.scenario)[:MAIN_CAUSES]:
        changes = without(cause, run, events)
        if changes and changes[0].kind != "restock":
            is_an_amount = cause.kind in ("demand", "pickup")
            name = f"{'usual' if is_an_amount else 'without'} {subject_of(cause)}"
            yield cause.cost * (0.999 if is_an_amount else 1), name, changes  # a decision goes before it
