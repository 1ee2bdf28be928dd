"""The numbers that steer the search on the whole day."""

from dataclasses import dataclass

from optimizer.annealing.parameters import Parameters


@dataclass(frozen=True)
class WholeDayParameters:
    annealing: Parameters = Parameters(reaches=(1.0, 2.0, 0.7, 4.0, 8.0), race_samples=128, hot=0.6)  # noqa: RUF009 (frozen)
    """Queues and outages call for more depots than distances do, hence the larger reaches."""

    # Shares of the budget, in this order
    race_share: float = 0.12
    recombining_share: float = 0.3
    """Only where vehicles never meet, so that a route's price is its own and set partitioning holds."""
    polishing_share: float = 0.15
    baseline_share: float = 0.1

    # Days. Each is given as visits, that is days times customers, and then the least and the most days.
    annealer_days: tuple[int, int, int] = (180_000, 256, 2048)
    racing_days: tuple[int, int, int] = (250_000, 256, 4096)
    polishing_days: tuple[int, int, int] = (600_000, 512, 16_384)
    feedback_days: tuple[int, int, int] = (120_000, 64, 2048)
    most_visits: int = 3_000_000
    """Where rare events ask for more days, this bounds the memory, at 32 bytes each."""

    # Generations of trials: a run of the annealer, and a local search on the whole day
    generations: int = 4
    scouting_share: float = 0.5
    narrowing: float = 0.55
    """That share of the first generation goes to new sets of depots, and so many times less of each later one."""
    most_trials: int = 12
    """Trials per worker, of either kind, in one generation."""
    least_trial: int = 80
    long_trial: int = 1500
    """Moves per customer: for a new set at least, and for a leading draft as a rule."""
    annealing_share: float = 0.85
    """Of a trial."""
    margin: float = 0.04
    """How far a variant may lie behind the leader and still get a trial, divided by the generation's number."""
    polishing_margin: float = 0.01
    restart_chance: float = 0.5
    """That a hot trial starts from nothing, since a run that starts from the leader often finds nothing better."""
    slowest_refill: float = 2.0
    """A trial takes refills to last up to this many times longer, since it does not see closed or empty depots."""
    hot_from: int = 300
    warm_from: int = 50
    """Moves per customer from which a trial starts hot, or warm. A shorter one would not settle again."""
    most_weight: float = 2.0
    risk_weight: float = 4.0
    """A trial weighs the annealer's failure costs and penalties by a random factor, which reaches up to `most_weight`,
    plus `risk_weight` times the objective's weight on CVaR. The annealer sees neither stock nor a bad day as a whole.
    """

    miss_costs: tuple[float, float] = (0.01, 5.0)
    """Under a service level, a trial prices a late delivery at random within so many special trips."""

    # Local search
    neighbours: int = 8
    few_depots: int = 8
    rooms: tuple[float, ...] = (1.8, 2.2, 1.5, 2.8, 1.3, 1.15, 1.0)
    """More open depots than `few_depots` take too long to price one by one. They are first all sized for one of these
    multiples of their loads, and the annealer gets no prices for their loads.
    """
    closed_depots: int = 6
    """That each pass tries to open."""
    kick: tuple[int, int] = (2, 6)
    """The range of the number of random moves in a kick."""
    first_days: int = 16
    growth: int = 4
    """A move is first tried on so many days per stratum, and on `growth` times more while the call is close."""
    bad_share: float = 0.125
    """Of the days: the incumbent's worst, on which most can be gained, and which are sampled as often as all others."""
    rejection: float = 1.2
    acceptance: float = 1.0
    """Standard errors. A move is given up when it is that unlikely to gain, and kept only with a gain that clear."""
    service_errors: float = 2.0
    """Standard errors by which a draft must keep a service level, since the search fits it to these very days."""
    least_gain: float = 2e-5
    """As a share of the objective, where days are random."""
    visits_per_move: int = 250
    """Simulated visits that take as long as a move of the annealer, where iterations bound the search."""
