"""What a method hands back."""

from dataclasses import dataclass

from scenarios.design import Design
from scenarios.errors import InputError


@dataclass(frozen=True)
class Found:
    """Feasible `candidates`, the most promising first, for simulation to choose among.

    `deterministic` is the cheapest design on nominal demands. `bound` is a proven lower bound on its cost.
    """

    candidates: tuple[Design, ...]
    deterministic: Design
    bound: float | None = None


def nothing_found(interrupted: bool) -> BaseException:
    if interrupted:
        return KeyboardInterrupt()
    return InputError("no feasible design was found: the demands may not fit the depots' sizes, or it takes more time")
