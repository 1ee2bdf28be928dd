"""Driving a design on the recorded days of an order history."""

from pathlib import Path

from des.processes.engine import Engine
from des.results.summary import summarise
from lrpsim.jobs.driving import add_up, itinerary_of
from lrpsim.jobs.simulate import Simulation
from scenarios.design import Design
from scenarios.errors import InputError
from scenarios.scenario import Scenario


def backtest(scenario: Scenario, design: Design, *, trace: str | Path | None = None) -> Simulation:
    """Drive a design on each recorded day of the order history. Raises InputError if the scenario has none."""
    engine, history = Engine(itinerary_of(scenario, design)), scenario.instance.history
    if history is None:
        raise InputError("a backtest needs an order history: set orders")
    days = add_up((engine.day(day, orders.tolist()) for day, orders in enumerate(history.quantities)), trace)
    return Simulation(summarise(days), days, dates=history.dates)
