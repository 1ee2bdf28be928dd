"""Reasons why new sites cannot be sought in a scenario."""

from collections.abc import Iterator

from scenarios.model.scenario import Scenario


def against_new_sites(scenario: Scenario) -> Iterator[str]:
    """Yield an error for each part of the input that contradicts the setting `new_depots`."""
    if scenario.new_depots is None:
        return
    instance = scenario.instance
    travel = instance.travel
    has_matrix = travel.distances is not None or travel.times is not None
    if scenario.new_depots == "anywhere" and has_matrix and not travel.roads:
        yield (
            "new_depots = anywhere cannot be used with a matrix of distances or times, because the matrix says nothing "
            "about other places. Set new_depots = customers, or give coordinates or roads in place of the matrix."
        )
    given = {depot.id for depot in instance.given_depots}
    if instance.vehicles and all(vehicle.depot in given for vehicle in instance.vehicles):
        yield (
            "The setting new_depots has no effect, since every vehicle belongs to a given depot. Add a type of vehicle "
            "with a blank depot to the table of vehicles, or remove new_depots."
        )
