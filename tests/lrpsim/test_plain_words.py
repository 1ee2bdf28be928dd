import pytest

from lrpsim.views.plain_words import in_plain_words, settings_named_in
from scenarios.settings_table import SETTINGS


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("capacity must be above 0, not -1.", "“Vehicle capacity” must be above 0, not -1."),
        ("It needs the vehicles' capacity (--capacity Q).", "It needs the vehicles' capacity."),
        ("Raise --max-depots N.", "Raise “Most depots to open”."),
        ("Remove it, or set routes = fixed.", "Remove it, or set “Routes: fixed routes”."),
        ("Plan with weekdays = Mon-Fri.", "Plan with “Weekdays to plan for: Mon-Fri”."),
        ("300 days are too few. For a reliable total, raise --replications.", "300 days are too few."),
        ("Drivers refill when empty (policy 'reactive').", "Drivers refill when empty."),
        ("For all days, use lrpsim week.", "For all days, go to Compare and choose “A week”."),
        ("Set operations.shift_length.", "Set “Overtime begins after”."),
        ("There is no column for `lat` among 'max_stops'.", "There is no column for “latitude” among 'max_stops'."),
        ("The speed in my_orders.csv is low.", "The speed in my_orders.csv is low."),
    ],
)
def test_a_message_loses_its_setting_names_and_keeps_the_users_words(message, plain):
    assert in_plain_words(message) == plain


def test_an_explanation_calls_values_as_the_menu_does():
    routes = SETTINGS["routes"]
    assert in_plain_words("With `daily`, it needs `trips`.", routes) == (
        "With “daily routes”, it needs “Trips per vehicle”."
    )


def test_the_settings_of_a_message_are_found_by_their_full_names():
    message = "The setting speed has no effect on demand, since late_cost is 0."
    assert settings_named_in(message) == ["speed", "operations.late_cost"]
