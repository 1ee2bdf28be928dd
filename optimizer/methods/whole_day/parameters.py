"""The parameters of the search on the whole day."""

from dataclasses import dataclass
from typing import NamedTuple

from optimizer.annealing.parameters import Parameters


class SampleSize(NamedTuple):
    """As many days as make `visits` visits to customers, but no fewer than `least` and no more than `most`."""

    visits: int
    least: int
    most: int


@dataclass(frozen=True)
class WholeDayParameters:
    annealing: Parameters = Parameters(reaches=(1.0, 2.0, 0.7, 4.0, 8.0), race_samples=128, hot=0.6)  # noqa: RUF009 (frozen)
    """Queues and outages call for more depots than distances do, hence the larger reaches."""

    # Shares of the budget, in the order of the stages
    race_share: float = 0.12
    exploring_race_share: float = 0.06
    """In its place if the search explores, which it does for stock or outages. The race cannot see them."""
    recombining_share: float = 0.3
    """Used only where vehicles never meet, so that a route's cost is its own and set partitioning is valid."""
    polishing_share: float = 0.15
    baseline_share: float = 0.1

    # Simulated days
    annealer_days: SampleSize = SampleSize(180_000, 256, 2048)  # noqa: RUF009
    racing_days: SampleSize = SampleSize(250_000, 256, 4096)  # noqa: RUF009
    polishing_days: SampleSize = SampleSize(600_000, 512, 16_384)  # noqa: RUF009
    feedback_days: SampleSize = SampleSize(120_000, 64, 2048)  # noqa: RUF009
    most_visits: int = 3_000_000
    """Bounds the memory where rare events call for more days. A visit takes 32 bytes."""

    # Generations of trials. A trial is a run of the annealer, followed by a local search on the whole day.
    generations: tuple[int, int] = (4, 10)
    trials_per_generation: int = 8
    """The fewest and the most. More than the fewest pay only if the search explores, with so many trials each."""
    scouting_share: float = 0.5
    """The share of the first generation that goes to new sets of depots."""
    scouting_decay: float = 0.1
    """The factor by which that share shrinks over all generations."""
    most_trials: int = 12
    """Per worker and generation, for new sets of depots and for the leading drafts alike."""
    shortest_trial: int = 80
    """The fewest moves per customer that a new set of depots gets."""
    long_trial: int = 1500
    """The usual number of moves per customer that a leading draft gets."""
    exploring_trials: tuple[int, int] = (120, 250)
    least_trial: int = 12_000
    """If the search explores, that number grows over this range instead. But a trial has at least so many moves."""
    fewest_exploring_trials: int = 16
    """The search explores only if each worker's budget pays for so many of the shortest trials."""
    fewest_trial_days: int = 512
    """On which the annealer prices routes in an exploring trial. A long trial gets more."""
    annealing_share: float = 0.85
    few_customers: int = 50
    """The annealer's share of a trial. If the search explores with more customers than that, it has the whole trial."""
    margin: float = 0.04
    """The share by which a set of depots may gain through luck. It is divided by the root of its number of trials."""
    exploring_margin: float = 0.12
    variant_margin: float = 0.02
    """The same if the search explores, since its trials are short: for a set, and for a way to share out its routes."""
    polishing_margin: float = 0.01
    """How far a variant may lie behind the leader and still be polished first, or have its sizes traded."""
    restart_chance: float = 0.5
    """The chance that a hot trial starts from nothing, since a run from the leader often finds nothing better."""
    slowest_refill: float = 2.0
    """A trial assumes that refills take up to so many times longer, since it does not see closed or empty depots."""
    hot_from: tuple[int, int] = (80, 300)
    warm_from: int = 50
    """The moves per customer from which a trial starts hot, or warm. A shorter trial would not settle again.

    If the search explores, the lower number applies to few customers. Otherwise the higher one always applies.
    """
    most_weight: float = 2.0
    risk_weight: float = 4.0
    """A trial weighs the annealer's recourse costs and penalties by a random factor of up to `most_weight`, plus
    `risk_weight` times the objective's weight on CVaR. The annealer sees neither stock nor a bad day as a whole.
    """
    blind_weight: float = 1.8
    """If the search explores, a further random factor goes up to this, since a refill may find its depot empty."""
    miss_costs: tuple[float, float] = (0.01, 5.0)
    """Under a service level, a trial prices a late delivery at random in this range, measured in special trips."""

    sizing_share: float = 0.25
    """If the search explores, the share of the racing days on which a trial first sizes its depots."""

    # Recombination, if the search explores
    recombining_growth: float = 1.3
    """The routes for a set of depots are recombined whenever their number has grown by this factor."""
    recombining_time: float = 0.03
    columns: int = 300
    """One recombination may take that share of the time limit, and chooses among so many promising routes."""

    # Local search
    neighbours: int = 8
    """The number of nearest customers that a customer may be moved next to."""
    few_depots: int = 8
    """More open depots than this take too long to price one by one, so the annealer gets no prices for their loads."""
    size_factors: tuple[float, ...] = (1.8, 2.2, 1.5, 2.8, 1.3, 1.15, 1.0)
    """With more than `few_depots`, all depots are first sized together, at each of these multiples of their loads."""
    closed_depots: int = 6
    """The number of closed depots that each pass tries to open."""
    kick: tuple[int, int] = (2, 6)
    """The range of the number of random moves in a perturbation."""
    first_days: int = 16
    growth: int = 4
    """A move is first tried on `first_days` per stratum, and on `growth` times as many while the call is close."""
    bad_share: float = 0.125
    """The share of days in the stratum of the incumbent's bad days, on which the most can be gained."""
    rejection: float = 1.2
    """A move is given up once it lies so many standard errors short of a gain."""
    acceptance: float = 1.0
    """A move is kept only if it gains more than so many standard errors."""
    service_errors: float = 2.0
    """The standard errors by which a draft must keep a service level, since the search fits it to these very days."""
    least_gain: float = 2e-5
    """The smallest gain that counts where days are random, as a share of the objective."""
    visits_per_move: int = 250
    """The simulated visits that take as long as one move of the annealer. It counts where iterations bound a search."""
