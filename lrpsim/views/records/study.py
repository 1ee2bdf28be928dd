"""The runs of a study."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lrpsim.views.records.contest import Contest, contest_along, varied_keys
from scenarios.model.design import Design


@dataclass(frozen=True, repr=False)
class Runs:
    """The rows of results.csv, ready for `pandas.DataFrame(study.rows)`, with a design and a history for each row.

    `keys` are the settings that vary, and `reused` counts the runs that an earlier call had finished.
    `compared` is the key that the user chose for the main comparison.
    """

    rows: list[dict[str, Any]]
    designs: list[Design | None]
    histories: list[list[tuple[float, float]]]
    keys: tuple[str, ...]
    reused: int
    compared: str | None = None

    @property
    def failed(self) -> list[dict[str, Any]]:
        return [row for row in self.rows if row["error"]]

    @cached_property
    def varied(self) -> list[str]:
        """The keys that have several values, with the method first."""
        return varied_keys(self.rows, ("method", *self.keys))

    @cached_property
    def contests(self) -> list[Contest]:
        """A comparison along each varied key, the main one first. Keys that always change together share one."""
        contests: list[Contest] = []
        for key in sorted(self.varied, key=lambda key: key != self.compared):
            if not any(key in earlier.tied for earlier in contests):
                contests.append(contest_along(self.rows, key, self.varied))
        return contests
