"""The numbers that steer the search on large networks."""

from dataclasses import dataclass

from optimizer.annealing.parameters import Parameters

LARGE, LARGE_AT_ONE_DEPOT = 1000, 400
"""Customers, beyond which this search does better than that on the whole network."""


@dataclass(frozen=True)
class LargeParameters:
    annealing: Parameters = Parameters(penalty=3.0, least_penalty=1.0, repairs=1, second_ruin_chance=0.0)  # noqa: RUF009 (frozen)

    # The first design
    points_per_depot: int = 5
    least_points: int = 1000
    """Customers are gathered into about so many points for choosing depots."""
    few_depots: int = 60
    reaches: tuple[float, ...] = (1.0, 0.7, 1.4)
    """Where up to so many open, other sets race too. For them, trips weigh so much against opening."""
    race_share: float = 0.2
    most_sets: int = 27
    race_runs: tuple[int, ...] = (30, 90, 270)
    """Moves per customer in each heat of that race. A third of the sets go on from one to the next."""
    rounding_off: float = 0.5
    """A depot that lies among a route's customers is no better for lying nearer. This is that distance, in radii."""
    fill: float = 0.99
    """Of a depot's size, since customers and vehicles do not pack perfectly."""
    savings_neighbours: int = 50
    vehicle_fills: tuple[float, ...] = (1.0, 0.94, 0.88)
    """Under uncertain demand, the first routes are built for each of these, and the cheapest stay."""

    # With a fleet
    whole_network: int = 5000
    """Up to so many customers, a search on the whole network takes over for what regions cannot do."""
    mending_share: float = 0.5
    """Of the time, after which it does so if there are still too many vehicles."""
    packing: float = 0.95
    """How full a depot's own vehicles are taken to be for the first design."""
    full_race_share: float = 0.35
    full_mending_share: float = 0.45
    final_share: float = 0.55
    """Of the time, by which depots for full vehicles have raced, fitted their fleet, and met the first design."""

    # Rounds of regions
    region_size: int = 500
    region_routes: int = 24
    largest_region: int = 2000
    """A region has about so many customers, or more where it would otherwise have fewer routes."""
    region_run: int = 150
    """Moves per customer in one round."""
    least_rounds: int = 8
    hot: float = 1.2
    cold: float = 0.1
    """Temperatures over all rounds, as multiples of the cost of a leg to a near customer in the region."""
    short_route: float = 20.0
    """Routes of more stops start hotter in proportion, since it takes more to change their shape."""
    long_removed: float = 9.0
    """Customers that a move removes on average, where routes are long."""
    by_depot_chance: float = 0.7
    """That a round keeps each depot's routes together."""
    deterministic_share: float = 0.12
