"""The parameters of the search for large networks."""

from dataclasses import dataclass

from optimizer.annealing.parameters import Parameters

LARGE = 1000
"""The number of customers beyond which the search by regions does better than the search on the whole network."""
LARGE_AT_ONE_DEPOT = 400
"""The same number, where there is only one candidate depot."""


@dataclass(frozen=True)
class LargeParameters:
    """A name that ends in `_share` is a share of the budget. The length of a run is in moves per customer."""

    annealing: Parameters = Parameters(penalty=3.0, least_penalty=1.0, repairs=1, second_ruin_chance=0.0)  # noqa: RUF009 (frozen)

    # The first design
    points_per_depot: int = 5
    least_points: int = 1000
    """For choosing depots, the customers are aggregated into this many points per candidate, and at least so many."""
    few_depots: int = 60
    """If at most this many depots open, other depot sets race against the first."""
    trip_weights: tuple[float, ...] = (1.0, 0.7, 1.4)
    """The weights of trips against opening costs, under which those other sets are proposed."""
    race_share: float = 0.2
    most_sets: int = 27
    race_runs: tuple[int, ...] = (30, 90, 270)
    """The length of a run in each round of that race. A third of the sets go on from one round to the next."""
    route_radius: float = 0.5
    """A depot among a route's customers gains nothing from lying nearer than this, in radii of the route's area."""
    depot_fill: float = 0.99
    """The usable part of a depot's size, since customers and vehicles do not pack perfectly."""
    savings_neighbours: int = 50
    vehicle_fills: tuple[float, ...] = (1.0, 0.94, 0.88)
    """Under uncertain demand, first routes are built for each of these parts of a vehicle, and the cheapest stay."""

    # With a fleet
    whole_network: int = 5000
    """Up to this many customers, a search on the whole network takes over where regions fail."""
    fleet_fitting_share: float = 0.5
    """When that search takes over, if the routes still use too many vehicles."""
    fleet_fill: float = 0.95
    """How full the first design assumes a depot's vehicles to be."""
    full_race_share: float = 0.35
    full_fitting_share: float = 0.45
    final_share: float = 0.55
    """When a second design, which assumes full vehicles, ends its race, its fleet fitting, and the final run-off."""

    # Rounds of regions
    region_size: int = 500
    region_routes: int = 24
    largest_region: int = 2000
    """A region has about `region_size` customers, or up to this many if it would have fewer than `region_routes`."""
    region_run: int = 150
    least_rounds: int = 8
    hot: float = 1.2
    cold: float = 0.1
    """The temperatures of the first and last round, as multiples of the cost of a leg to a near customer."""
    short_route: float = 20.0
    """Routes of more stops start hotter in proportion, since it takes more to change their shape."""
    long_removed: float = 9.0
    """The mean number of customers that a move removes, where routes are long."""
    by_depot_chance: float = 0.7
    """The probability that a round keeps each depot's routes in one region."""
    deterministic_share: float = 0.12
