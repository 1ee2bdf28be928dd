"""The packaged examples. All their data is synthetic."""

from pathlib import Path

from scenarios.errors import check_choice

EXAMPLES = {
    "starter": "A distributor with several types of vehicle and time windows. Try this one first.",
    "riverside": "Customers whose demand is uncertain, and depots that come in several sizes.",
    "operations": "A day with disruptions: queues at the dock, breakdowns, outages and overtime.",
}
"""The description of each example, by its name."""


def example_path(name: str) -> Path:
    """The scenario file of an example. Its tables lie beside it."""
    check_choice("The example", name, EXAMPLES)
    return Path(__file__).parent / name / "scenario.toml"
