"""Driving a design on the recorded days of an order history."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from des.results.summary import summarise
from lrpsim.jobs.driving import add_up, engine_for_recorded_days
from lrpsim.jobs.simulate import Simulation
from scenarios.design import Design
from scenarios.errors import InputError
from scenarios.files.loading import load_with_later_orders
from scenarios.scenario import Scenario


def backtest(scenario: Scenario, design: Design, *, trace: str | Path | None = None, orders: Any = None) -> Simulation:
    """Drive a design on each recorded day of the scenario's order history, or of the table of later `orders`.

    Drivers know only what the scenario knew before later orders came. Raises InputError if there are no orders.
    """
    if orders is not None:
        scenario = load_with_later_orders(scenario, {"orders": orders})
    if (history := scenario.instance.history) is None:
        raise InputError("a backtest needs an order history: set orders")
    engine = engine_for_recorded_days(scenario, design)
    days = add_up(engine.itinerary, (engine.day(k, row.tolist()) for k, row in enumerate(history.quantities)), trace)
    if np.ptp(history.quantities, axis=0).any():  # the recorded days differ, whatever the drivers expected
        days = replace(days, chances=days.chances._replace(varies=True))
    note = "Drivers expected what was known before these orders"
    if history.earlier is None or history.earlier == scenario.instance.customers:
        note = "What drivers expected was fitted to these same orders, which flatters the design"
    return Simulation(summarise(days), days, note, history.dates)
