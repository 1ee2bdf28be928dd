"""Whether a scenario describes one day. Where customers have different delivery days, it describes a week."""

from scenarios.demand.history.weeks import WEEKDAYS, short_days
from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import InputError
from scenarios.model.instance import Instance


def delivery_days(instance: Instance) -> list[int]:
    """Return the weekdays that are among some customer's delivery days."""
    return sorted({day for customer in instance.customers for day in customer.delivery_days or ()})


def has_different_days(instance: Instance) -> bool:
    return len({customer.delivery_days for customer in instance.customers}) > 1


def check_one_day(instance: Instance) -> None:
    """Ask which day is meant, if not all customers get their deliveries on the same weekdays."""
    if not has_different_days(instance):
        return
    first, *others = instance.customers
    other = next(customer for customer in others if customer.delivery_days != first.delivery_days)
    examples = " and ".join(f"{one.id!r} on {short_days(one.delivery_days or ())}" for one in (first, other))
    message = (
        f"The customers have different delivery days, such as {examples}, but this plan is for one day. "
        "To plan one network for all days, use lrpsim week. Otherwise, say which day you mean."
    )
    choices = [Choice(f"you plan {WEEKDAYS[day]}", {"weekdays": WEEKDAYS[day][:3]}) for day in delivery_days(instance)]
    without_days = {"ignore_columns": {"customers": {instance.reading.days_header: True}}}
    choices.append(Choice("all customers belong to the one day that is planned", without_days))
    raise InputError(Diagnostic(message, "question", choices=tuple(choices)))
