"""What a method hands back."""

from dataclasses import dataclass

from scenarios.design import Design
from scenarios.errors import InputError


@dataclass(frozen=True)
class Found:
    """Feasible `candidates`, the most promising first, for simulation to choose among.

    `deterministic` is the best design for the day on which every random quantity is at its mean. `bound` is a proven
    lower bound on its planned cost. `by_depots` has the best design found for each number of open depots.
    `unconstrained` is the best without the service level, if there is one.
    """

    candidates: tuple[Design, ...]
    deterministic: Design
    bound: float | None = None
    by_depots: tuple[Design, ...] = ()
    unconstrained: Design | None = None


class NothingFound(InputError):
    pass


def nothing_found(interrupted: bool) -> BaseException:
    if interrupted:
        return KeyboardInterrupt()
    return NothingFound(
        "no feasible design was found: the demands may not fit the depots' sizes, the vehicles or the limits on a day, "
        "which makes the problem infeasible, or it takes more time"
    )
