"""Reading the settings for new sites."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import InputError
from scenarios.files.planning.rates import HUGE_DAILY_COST, with_delivery_days
from scenarios.files.tables.options import PERIODS, ReadOptions
from scenarios.files.tables.table import Table
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario, check_new_depots
from scenarios.transforms.site_candidates import with_first_candidates
from scenarios.transforms.site_depots import size_of, with_new_depots

_KEYS = ("new_depots", "new_depot_cost", "new_depot_capacity")
_PER_PERIOD = re.compile(r"\s*([0-9]+(?:\.[0-9]+)?)\s*(?:/|per )\s*([a-z]+)\s*")
_SOME_PERIOD = re.compile(r"/|per ")


def per_day(settings: Mapping[str, Any], instance: Instance) -> dict[str, Any]:
    """Convert a new depot's cost and capacity to daily ones, if they are written as in "9000/month"."""
    converted = dict(settings)
    for name in _KEYS[1:]:
        written = _PER_PERIOD.fullmatch(settings[name]) if isinstance(settings.get(name), str) else None
        if written:
            converted[name] = float(written[1]) / _days_in(name, written[2], {**instance.reading.settings, **settings})
        elif isinstance(settings.get(name), str) and _SOME_PERIOD.search(settings[name]):
            raise InputError(
                f"{name} cannot be read: {settings[name]!r}. Write a plain number and a period, without a currency or "
                'a thousands separator, as in "9000/month".'
            )
    return converted


def _days_in(name: str, period: str, settings: Mapping[str, Any]) -> float:
    if period == "day":
        return 1.0
    if period not in PERIODS:
        raise InputError(f"{name} cannot be per {period}. Give it per day, {', '.join(PERIODS)}.")
    setting, share = PERIODS[period]
    if settings.get(setting) is None:
        raise InputError(
            f"{name} is per {period}, and lrpsim plans one day. Say on how many days you deliver, with the setting "
            f"{setting}."
        )
    return share * float(settings[setting])


def period_questions(
    scenario: Scenario, settings: Mapping[str, Any], tables: Sequence[Table], options: ReadOptions
) -> Iterator[Diagnostic]:
    """Ask for the period of a new depot's cost or capacity, if it is a plain number that may not be for one day."""
    for name, field in zip(_KEYS[1:], ("cost", "capacity"), strict=True):
        value = getattr(scenario, name)
        if not value or name not in settings or _PER_PERIOD.fullmatch(str(settings[name])):
            continue
        like_it = {("depots", field), ("customers", "demand"), ("orders", "quantity")}
        stated = (
            t.qualifiers(one).period for t in tables for kind, one in like_it if t.layout.name == kind and one in t
        )
        periods = sorted({period for period in stated if period in PERIODS})
        reason = f"your tables have numbers per {' and per '.join(periods)}"
        if not periods and field == "cost" and value >= HUGE_DAILY_COST and scenario.instance.travel.geographic:
            periods = ["year", "month"]
            reason = f"{value:,.0f} is a lot for one day"
        if periods and options.units != "ignore":
            answers = (_per_period(name, value, period, options) for period in (*periods, "day"))
            message = f"{name} states no period, and {reason}. Which period is it for?"
            yield Diagnostic(message, "question", choices=tuple(answers))


def _per_period(name: str, value: float, period: str, options: ReadOptions) -> Choice:
    meaning, days = with_delivery_days(f"it is per {period}", [period], options)
    return Choice(meaning, {name: f"{np.format_float_positional(value, trim='-')}/{period}", **days})


def with_site_settings(instance: Instance, base: Scenario | None, changes: Mapping[str, Any]) -> Instance:
    """Return the instance with the new depots that the settings ask for, once `changes` are applied to `base`."""

    def value(name: str) -> Any:
        return changes.get(name, getattr(base, name, None))

    kind, cost, capacity = map(value, _KEYS)
    check_new_depots(kind, cost, capacity)
    if kind is None:
        return with_new_depots(instance, []) if base and base.new_depots else instance
    rules = value("operations")
    named = [*(value("force_open") or ()), *(value("force_closed") or ())]
    named += [outage.depot for outage in rules.outages] if rules else []
    return with_first_candidates(instance, size_of(cost, capacity), value("min_depots"), named)
