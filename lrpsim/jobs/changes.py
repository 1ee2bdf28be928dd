"""Reading what a user wants to change in a day, such as `demand.C7=30`."""

import math
import re
from collections.abc import Iterable

from des.processes.changes import SUBJECTS, Change, Disruption
from des.processes.engine import Engine
from scenarios.errors import InputError, check_choice, some, suggestion
from scenarios.files.tables.spellings import clock_minutes
from scenarios.routes.timetable import time_text

_FORMS = {
    "demand": "an amount of at least 0",
    "pickup": "an amount of at least 0",
    "restock": "true or false",
    "outage": "none, all, START, START+DURATION or START-END",
    "breakdown": "none, START+DURATION or START-END",
    "start": "a time",
}
_YES_OR_NO = {"true": True, "yes": True, "false": False, "no": False}
_LARGEST = 1e15


class WrongChanges(InputError):
    """What-if changes that cannot be made. `reasons` say why, without quoting the changes."""

    reasons: tuple[str, ...] = ()


def read_changes(texts: Iterable[str], engine: Engine) -> list[Change]:
    """Parse what-if changes for a day. Raises InputError that names each wrong change."""
    changes: list[Change] = []
    reasons = []
    problems = []
    for text in texts:
        try:
            change = _read(str(text).strip(), engine)
            rival = next((other for other in changes if other.key == change.key and other != change), None)
            if rival:
                raise InputError(f"you also gave {rival}, which changes the same thing. Keep one of the two")
            changes.append(change)
        except InputError as error:
            reason = str(error) if str(error).endswith((".", "?")) else f"{error}."
            reasons.append(reason)
            problems.append(f"The what-if change {text!r} cannot be made: {reason}")
    if problems:
        refusal = WrongChanges(*problems)
        refusal.reasons = tuple(reasons)
        raise refusal
    return changes


def _read(text: str, engine: Engine) -> Change:
    parts = re.fullmatch(r"([^.=]*)\.(.+)=([^=]*)", text, re.DOTALL)
    if not parts:
        raise InputError(
            "its form is wrong. Write it as KIND.NAME=VALUE, such as demand.CUSTOMER=30 or outage.DEPOT=none"
        )
    kind = parts[1].strip().lower()
    word = parts[3].strip().lower()
    check_choice("the word before the dot", kind, SUBJECTS)
    subject = subject_named(parts[2].strip(), SUBJECTS[kind], engine)
    if ":" in word and kind in ("start", "outage", "breakdown") and not engine.scenario.instance.clock:
        raise InputError("this scenario has no clock, so give the time as a plain number that counts from 0")
    try:
        change = Change(kind, subject, _value(kind, word))
    except (ValueError, KeyError):
        raise InputError(f"the value for {kind} must be {_FORMS.get(kind, 'none')}, not {word!r}") from None
    _check_possible(change, engine)
    return change


def subject_named(name: str, kind: str, engine: Engine) -> str:
    """Return the id of the named customer, depot or vehicle. Raises InputError if the day has none of that name."""
    instance = engine.scenario.instance
    design = engine.itinerary.design
    if kind == "vehicle":
        if not (name.isdecimal() and 1 <= int(name) <= len(design.routes)):
            raise InputError(f"a vehicle is named by its number, from 1 to {len(design.routes)}, not {name!r}")
        return str(int(name))
    known = list(instance.customer_nodes) if kind == "customer" else [depot.id for depot in design.depots]
    if name in known:
        return name
    if kind == "depot" and name in instance.depot_nodes:
        raise InputError(f"depot {name!r} is not open in this design. Choose one of {some(known)}")
    by_lower_case = {id_.casefold(): id_ for id_ in known}
    hint = suggestion(by_lower_case.get(name.casefold(), name), known) or f". Choose one of {some(known)}"
    raise InputError(f"there is no {kind} {name!r}{hint}")


def _value(kind: str, word: str) -> float | bool | Disruption | None:
    if kind in ("demand", "pickup"):
        return _number(word)
    if kind == "restock":
        return _YES_OR_NO[word]
    if kind == "start":
        return _time(word)
    if word == "none":
        return None
    if kind not in _FORMS:
        raise ValueError(word)
    span = _span("0" if word == "all" else word)
    if span.duration <= 0 or (kind == "breakdown" and span.duration == math.inf):
        raise ValueError(word)
    return span


def _span(word: str) -> Disruption:
    first, sign, second = [*re.split(r"(?<!e)([-+–])", word, maxsplit=1), "", ""][:3]
    start = _time(first)
    if not sign:
        return Disruption(start, math.inf)
    duration = _time(second) if sign == "+" else _time(second) - start
    return Disruption(start, duration)


def _time(word: str) -> float:
    minutes = clock_minutes(word)
    return _number(word) if minutes is None else minutes


def _number(word: str) -> float:
    number = float(word)
    if not 0 <= number <= _LARGEST:
        raise ValueError(word)
    return number


def _check_possible(change: Change, engine: Engine) -> None:
    scenario = engine.scenario
    if change.kind == "pickup" and not scenario.instance.has_pickups:
        raise InputError("this scenario has no pickups. Add a column pickup to the table of customers")
    if change.kind == "pickup" and change.value:
        _check_collectable(change.subject, engine)
    if change.kind == "outage" and change.value is not None and not (engine.itinerary.operated or scenario.processes):
        raise InputError(
            "depots can only close in a scenario with operating rules. "
            "Set one, such as operations.lost_sale_cost, the price of a unit that is not delivered"
        )
    if change.kind == "start" and isinstance(change.value, float):
        depot = engine.itinerary.design.routes[int(change.subject) - 1].depot
        earliest = engine.itinerary.vehicles[int(change.subject) - 1].earliest
        if change.value < earliest:
            time = time_text(earliest, scenario.instance.clock)
            raise InputError(f"the vehicle's hours begin at {time}. Choose a start within its hours")
        opens, closes, _ = scenario.timing.hours[scenario.instance.depot_nodes[depot]].tolist()
        if not opens <= change.value <= closes:
            limit = f"{'opens' if change.value < opens else 'closes'} at"
            time = time_text(opens if change.value < opens else closes, scenario.instance.clock)
            raise InputError(
                f"the vehicle's depot {depot!r} {limit} {time}. Choose a start within the depot's opening hours"
            )


def _check_collectable(customer: str, engine: Engine) -> None:
    """Raise InputError unless a vehicle that returns to its depot may come to this customer."""
    routes = [route for route in engine.routes if any(stop.id == customer for stop in route.stops)]
    if not routes and not engine.itinerary.has_known_orders:
        raise InputError(f"customer {customer!r} is on no route of this design. Choose a customer who is visited")
    if not all(route.type.return_to_depot for route in routes):
        raise InputError(f"the vehicle of customer {customer!r} does not return to a depot. Choose another customer")
