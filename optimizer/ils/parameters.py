"""The tuned constants of the search: one set for every instance."""

from dataclasses import dataclass

MOVES_PER_ITERATION = 100


@dataclass(frozen=True)
class Parameters:
    """Temperatures and gaps are multiples of the cost of a typical leg."""

    hot: float = 1.0
    warm: float = 0.3
    cold: float = 0.04
    penalty: float = 5.0
    """What an overload of one mean demand costs at the start of a run."""
    penalty_step: float = 1.15
    depot_share: float = 0.5
    """Of the time, for which the depots shall hold their loads."""
    vehicle_share: float = 0.45
    """The same at the end of a run. It starts at none, since cheap overloads let a run give up a vehicle."""
    mean_removed: float = 6.0
    depot_move_chance: float = 0.03
    cross_chance: float = 0.15
    second_ruin_chance: float = 0.15
    pooling_from: float = 0.3
    pooling_gap: float = 5.0
    race_share: float = 0.35
    first_heat: float = 25.0
    """Moves per customer that each depot set gets in the first round of the race."""
    most_sets: int = 150
    run_length: float = 25.0
    """A full run makes this many moves times the square of the number of customers."""
    least_run: float = 3000.0
    """Moves per customer that a run from `hot` needs in order to settle."""
    generations: int = 5
    rival_margin: float = 0.03
    """How far, per customer, a depot set may lie behind and still get another run."""
    pool_size: int = 6000
    columns: int = 600
    partition_share: float = 0.05
    risk_share: float = 0.3
    deterministic_share: float = 0.12
