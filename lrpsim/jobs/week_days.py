"""The days of a week, each as an ordinary scenario. They come from `delivery_days`, or from the order history."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from scenarios.checks.infeasibility import obstacles
from scenarios.checks.one_day import delivery_days
from scenarios.demand.history.record import Record
from scenarios.demand.history.weeks import WEEKDAYS, short_days, weekdays_of, weeks_of
from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import InputError, refuse
from scenarios.files.planning.orders import fitted, without_orders
from scenarios.files.tables.periods import MADE_UP_DATES
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario

_USUAL = 0.8  # of the weeks. Holidays take away fewer
_MOST_WEEKS = 53  # in a year
_WHAT_IS_NEEDED = (
    "Name each customer's days in a column delivery_days, as in Mon,Thu or Mon-Fri, or give an order history."
)


def days_of(scenario: Scenario) -> dict[int, Scenario]:
    """Return the scenario of each weekday that has deliveries. Monday is 0. Days that are alike share one scenario.

    Every day has all customers. Those who get no delivery on a day have no demand in its scenario.
    Raises InputError if the scenario does not say clearly who is served on which day.
    """
    instance = scenario.instance
    if scenario.demand_model is not None:
        raise InputError("A week cannot use demand_model, because that function does not know the weekday. Remove it.")
    weekdays = _recorded_weekdays(instance) if instance.history else delivery_days(instance)
    if not weekdays:
        raise InputError(f"The input does not say who gets a delivery on which weekday. {_WHAT_IS_NEEDED}")
    refuse(_calendar_conflicts(instance, weekdays))
    days: dict[int, Scenario] = {}
    known: dict[object, Scenario] = {}
    for day in weekdays:
        resting = frozenset(one.id for one in instance.customers if day not in (one.delivery_days or [day]))
        key = day if instance.history else resting
        if key not in known:
            known[key] = replace(scenario, instance=_on_weekday(instance, day, resting))
        days[day] = known[key]
    return days


def has_chosen_days(instance: Instance) -> bool:
    """Tell whether the setting `weekdays` chose the days, so that the real week may have more."""
    return instance.reading.is_by_weekday or bool(instance.history and instance.history.record.settings.weekdays)


def obstacles_by_day(days: Mapping[int, Scenario]) -> Iterator[str]:
    """Yield each reason why no design can be feasible, with the days on which it applies."""
    weekdays: dict[str, list[int]] = {}
    for day, scenario in days.items():
        for obstacle in obstacles(scenario):
            weekdays.setdefault(obstacle, []).append(day)
    yield from (f"On {short_days(of_obstacle)}: {obstacle}" for obstacle, of_obstacle in weekdays.items())


def _on_weekday(instance: Instance, day: int, resting: frozenset[str]) -> Instance:
    """Return the instance of one weekday, on which the `resting` customers get no delivery."""
    history = instance.history
    instance = without_orders(instance) if history else instance
    customers = tuple(
        replace(one.with_order(0.0, 0.0) if one.id in resting else one, delivery_days=None)
        for one in instance.customers
    )
    reading = replace(
        instance.reading,
        # A demand of 0 that is stated here means no visit, and not a visit without goods.
        stated_demands=dict(instance.reading.stated_demands) | dict.fromkeys(sorted(resting), (0.0, None)),
        formerly_idle=frozenset(),
        is_by_weekday=instance.reading.is_by_weekday or bool(resting),
        # A year is not made of this weekday alone, so the day's report must not multiply its costs.
        settings={name: value for name, value in instance.reading.settings.items() if name != "days_per_year"},
    )
    instance = replace(instance, customers=customers, reading=reading)
    if history is None:
        return instance
    record = history.record
    return fitted(instance, Record(record.orders, replace(record.settings, weekdays=WEEKDAYS[day][:3])))


def _recorded_weekdays(instance: Instance) -> list[int]:
    """Return the weekdays with orders. Raises InputError if the order history leaves the week unclear."""
    assert instance.history
    record = instance.history.record
    if record.has_scenarios or any(MADE_UP_DATES in note for note in instance.notes):
        raise InputError("The orders have numbers in place of dates, so they show no weekdays. Give them real dates.")
    if record.settings.history_days == "ordered":
        raise InputError(
            "A week cannot use history_days = ordered, because one order on a weekday would count as an order in "
            "every week. Remove that setting."
        )
    dates = [date for date, orders in zip(record.days.dates, record.days.quantities, strict=True) if orders.any()]
    counts = np.bincount(weekdays_of(dates), minlength=7)
    weekdays: list[int] = np.flatnonzero(counts).tolist()
    refuse(_conflicts_with_delivery_days(instance, record, weekdays))
    usual = [day for day in weekdays if counts[day] >= _USUAL * counts.max()]
    if usual != weekdays and record.settings.weekdays is None and record.settings.history_days != "calendar":
        rare = min(weekdays, key=counts.__getitem__)
        message = (
            f"Only {counts[rare]} of the {weeks_of(dates).max() + 1} weeks in the order history have orders on a "
            f"{WEEKDAYS[rare]}. On which days do you deliver in a usual week?"
        )
        named = (short_days(days) for days in (usual, weekdays))
        choices = [Choice(f"you deliver on {days} in every week", {"weekdays": days}) for days in named]
        choices.append(Choice("you are open on all these days, but some have no orders", {"history_days": "calendar"}))
        raise InputError(Diagnostic(message, "question", choices=tuple(choices)))
    if len(weekdays) == 1 and record.settings.weekdays is None:
        raise InputError(
            f"All orders lie on a {WEEKDAYS[weekdays[0]]}, so they do not show a week. Give orders with the dates of "
            "their deliveries. To plan this one day, use lrpsim solve."
        )
    return weekdays


def _conflicts_with_delivery_days(instance: Instance, record: Record, weekdays: list[int]) -> Iterator[Diagnostic]:
    """Yield a question if the order history has other days than the column `delivery_days`."""
    if not delivery_days(instance):
        return
    dates, quantities, _ = record.days
    is_allowed = np.array([[day in (one.delivery_days or ()) for one in instance.customers] for day in range(7)])
    strays = np.argwhere((quantities > 0) & ~is_allowed[weekdays_of(dates)]).tolist()
    unrecorded = set(delivery_days(instance)) - set(weekdays)
    if strays:
        row, node = strays[0]
        weekday = WEEKDAYS[weekdays_of(dates)[row]]
        finding = (
            f"{len(strays):,} of {np.count_nonzero(quantities):,} orders lie on a day that is not among the customer's "
            f"delivery_days, such as that of {instance.customers[node].id!r} on {weekday}, {dates[row]}."
        )
    elif unrecorded:
        finding = f"Customers have the delivery_days {short_days(unrecorded)}, on which the order history has no order."
    else:
        return
    without_days = {"ignore_columns": {"customers": {instance.reading.days_header: True}}}
    choice = Choice("the order history shows the right days", without_days)
    yield Diagnostic(f"{finding} Correct the dates or the delivery days.", "question", choices=(choice,))


def _calendar_conflicts(instance: Instance, weekdays: list[int]) -> Iterator[str]:
    """Yield an error for each setting by which costs per week, month or year were spread over the wrong days."""
    settings = instance.reading.settings
    is_a_part = has_chosen_days(instance)
    count = len(weekdays)
    found = f"there are deliveries on {count} of a week's days ({short_days(weekdays)})"
    per_week = settings.get("days_per_week") or count
    if per_week < count or (per_week > count and not is_a_part):
        yield (
            f"days_per_week is {per_week:g}, but {found}. Costs per week would not add up over these days. "
            f"Set days_per_week = {count}."
        )
    per_year = settings.get("days_per_year") or 0
    if per_year > _MOST_WEEKS * count and not is_a_part:
        yield (
            f"days_per_year is {per_year:g}, but {found}. Costs per month or year would not add up over these days. "
            f"Set days_per_year = {52 * count}, less the days on which you are closed."
        )
