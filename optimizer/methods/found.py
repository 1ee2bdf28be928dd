"""What a method hands back."""

from collections.abc import Sequence
from dataclasses import dataclass

from scenarios.errors import InputError
from scenarios.model.design import Design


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
    """A search found no feasible design. `attempts` are the infeasible designs that came closest, if it built any.

    With `is_proven`, the search has shown that no design is feasible.
    """

    def __init__(self, attempts: Sequence[Design] = (), is_proven: bool = False) -> None:
        super().__init__("No feasible design was found.")
        self.attempts = tuple(attempts)
        self.is_proven = is_proven


def nothing_found(interrupted: bool, attempts: Sequence[Design] = ()) -> BaseException:
    return KeyboardInterrupt() if interrupted else NothingFound(attempts)
