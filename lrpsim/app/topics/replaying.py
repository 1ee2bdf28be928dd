"""Replaying one day of a design, with what-if changes."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any

import lrpsim
from des.itinerary import Itinerary
from des.model import Model
from lrpsim.app.topics.context import Context
from lrpsim.app.topics.showing import section_data
from lrpsim.jobs.changes import WrongChanges
from lrpsim.jobs.day_choice import SHOWCASE
from lrpsim.jobs.replay import replays
from lrpsim.jobs.replayed_day import Replay
from lrpsim.views.change_sentences import against, supposition
from lrpsim.views.commands import command_line
from lrpsim.views.pages.player import player_data
from lrpsim.views.plain_words import in_plain_words
from lrpsim.views.records.day import PlayedDay
from lrpsim.views.tables.changed_day import difference_section
from lrpsim.views.tables.what_if import what_if_sections
from lrpsim.views.units import showing_in, units_of
from scenarios.errors import InputError, warn
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

Data = dict[str, Any]

_MOST_CHANGES = 50
_QUANTILES = dict(zip(SHOWCASE, (0.5, 0.95, 1.0), strict=True))


def choices(context: Context, run: str) -> Data:
    """Say which days of a design can be replayed, and which kinds of change its scenario allows."""
    scenario, design = context.run(run)
    history = scenario.instance.history
    units = units_of(scenario)
    rules = scenario.operations
    is_possible = {
        "demand": True,
        "pickup": scenario.instance.has_pickups,
        "restock": not scenario.is_daily,
        "outage": True,
        "breakdown": True,
        "start": True,
        "shortage": rules.stock is not None,
        "queue": rules.docks is not None,
        "traffic": rules.travel_variation or rules.service_variation,
    }
    return {
        "varies": bool(scenario.traits.is_random),
        "dates": list(history.dates) if history else [],
        "kinds": [kind for kind, possible in is_possible.items() if possible],
        "needsPrice": not _can_close_depots(scenario, design),
        "canWeigh": not scenario.is_steered,
        "units": {"amount": units.amount, "time": units.time, "currency": units.currency},
    }


def played_day(
    context: Context,
    run: str,
    day: str = "0",
    date: str | None = None,
    changes: tuple[str, ...] = (),
    price: float | None = None,
    weigh: str | None = None,
) -> Data:
    """Return a day for the player, beside the changed day if there are `changes`.

    `day` is a number, or typical, bad or worst. A `date` of the order history takes its place. `price` is the cost of
    a unit that is not delivered, which a depot needs before it can close. `weigh` is the customer after a decision.
    """
    if len(changes) > _MOST_CHANGES:
        raise InputError(f"A day can have at most {_MOST_CHANGES} changes. Take one back.")
    scenario, design = context.run(run)
    real = chosen_day(scenario, design, day, date)
    flags: list[object] = ["--replication", real.replication] if date is None else ["--date", date]
    if price is not None:
        real = chosen_day(_with_price(scenario, price), design, str(real.replication), date)
        flags += ["--set", f"operations.lost_sale_cost={price!r}"]
    for diagnostic in real.diagnostics:
        warn(diagnostic)
    try:
        shown = real.what_if(*changes) if changes else real
    except WrongChanges as error:
        raise InputError(*(f"This change cannot be made: {reason}" for reason in error.reasons)) from None
    flags += [word for change in shown.changes for word in ("--what-if", change)]
    with showing_in(units_of(scenario)):
        record = shown.record
        record = record._replace(policy=in_plain_words(record.policy))
        if weigh is not None:
            record = record._replace(weighing=shown.weigh(weigh).found)
            flags += ["--weigh", weigh]
        played = record if record.opens_branch else record._replace(branches=())
        return {
            "player": player_data([played]),
            "command": command_line("replay", run, *flags),
            **(_comparison(record) if record.opens_branch else _suggestions(record)),
        }


@lru_cache(maxsize=4)
def chosen_day(scenario: Scenario, design: Design, day: str, date: str | None) -> Replay:
    """Return an unchanged day. It is kept, so that a what-if only has to simulate the changed one."""
    if date is not None:
        return lrpsim.replay(scenario, design, date=date)
    check_day(day)
    if day not in _QUANTILES:
        return lrpsim.replay(scenario, design, int(day))
    days = _ranked_days(scenario, design)
    if _QUANTILES[day] not in days:
        raise InputError(
            "Too few days of this design can be simulated in a short time to find a bad day. Choose the worst day."
        )
    number, label = days[_QUANTILES[day]]
    found = lrpsim.replay(scenario, design, number)
    found.label = label
    return found


def check_day(day: str) -> None:
    if day not in _QUANTILES and not re.fullmatch("[0-9]{1,9}", day):
        raise InputError("A day's number is a whole number from 0 to 999,999,999. Choose another day.")


@lru_cache(maxsize=16)
def _ranked_days(scenario: Scenario, design: Design) -> dict[float | None, tuple[int, str]]:
    """Return the numbers and labels of the typical, the bad and the worst day, by quantile."""
    days = replays(with_sites_of(scenario, design), design, SHOWCASE, None, None)
    return {day.quantile: (day.replication, day.label) for day in days}


@lru_cache(maxsize=2)
def _with_price(scenario: Scenario, price: float) -> Scenario:
    return replace(scenario, operations=replace(scenario.operations, lost_sale_cost=price))


def _can_close_depots(scenario: Scenario, design: Design) -> bool:
    return scenario.is_daily or Itinerary(Model(with_sites_of(scenario, design)), design).operated


def _comparison(record: PlayedDay) -> Data:
    (branch,) = record.branches
    found = branch.what_if
    return {
        "changes": [
            {"text": str(change), "words": supposition([change], found.clock), "whyIdle": found.idle.get(change)}
            for change in found.changes
        ],
        "difference": section_data([difference_section(record.events, branch.events)])[0],
        "vehicles": section_data(section for section in what_if_sections(found) if section.rows),
        "suggestions": [],
    }


def _suggestions(record: PlayedDay) -> Data:
    """Offer the changes that undo the day's most expensive decisions and causes."""
    offers = [
        {
            "name": f"{name}: {against(found.total, found.real_total)}",
            "changes": list(map(str, found.changes)),
        }
        for name, _, found in record.branches
        if len(found.changes) <= _MOST_CHANGES
    ]
    return {"changes": [], "difference": None, "vehicles": [], "suggestions": offers}


CALLS = (choices, played_day)
