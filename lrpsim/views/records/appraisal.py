"""A quick judgement of one design."""

from typing import NamedTuple

from des.results.days import Days
from des.results.summary import Summary


class Appraisal(NamedTuple):
    """A design's simulated `days` with their `summary`, and a statement for each rule that it has `broken`."""

    days: Days
    summary: Summary
    broken: tuple[str, ...]
