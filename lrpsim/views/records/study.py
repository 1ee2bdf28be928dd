"""The runs of a study."""

from dataclasses import dataclass
from typing import Any

from scenarios.model.design import Design


@dataclass(frozen=True, repr=False)
class Runs:
    """`rows` are those of results.csv: `pandas.DataFrame(study.rows)`. `designs` and `histories` go with them.

    `keys` are the settings that vary, and `reused` counts the runs that an earlier call had finished.
    """

    rows: list[dict[str, Any]]
    designs: list[Design | None]
    histories: list[list[tuple[float, float]]]
    keys: tuple[str, ...]
    reused: int

    @property
    def failed(self) -> list[dict[str, Any]]:
        return [row for row in self.rows if row["error"]]
