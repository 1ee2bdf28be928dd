"""The runs of a study."""

from dataclasses import dataclass
from typing import Any

from scenarios.model.design import Design


@dataclass(frozen=True, repr=False)
class Runs:
    """The rows of results.csv, ready for `pandas.DataFrame(study.rows)`, with a design and a history for each row.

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
