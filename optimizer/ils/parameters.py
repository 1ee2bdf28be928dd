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
    feasible_share: float = 0.5
    mean_removed: float = 7.0
    rehome_chance: float = 0.03
    second_ruin_chance: float = 0.1
    harvest_from: float = 0.3
    harvest_gap: float = 5.0
    race_share: float = 0.4
    first_heat: float = 25.0
    """Moves per customer that each depot set gets in the first round of the race."""
    most_sets: int = 150
    run_length: float = 25.0
    """A full run makes this many moves times the square of the number of customers."""
    generations: int = 3
    pool_size: int = 8000
    partition_columns: int = 1500
    partition_share: float = 0.08
    deterministic_share: float = 0.12
