"""What a saved scenario of an earlier format version lacks, worked out from what it has."""

import re
from collections.abc import Sequence
from itertools import compress

from scenarios.model.instance import Customer, History
from scenarios.model.reading import Reading

_CONVERTED_ORDERS = re.compile(r"is converted from (\w+) to \w+; give the vehicle's capacity")
_QUOTED_CELLS = re.compile(
    r"(the column .*?) (has few values|marks rows as|may hold windows|states units or periods) .*"
)


def reading_before_version_6(doubts: Sequence[str], customers: Sequence[Customer], history: History | None) -> Reading:
    """The demands in the customers' table were not kept, so a customer who stops ordering has none.

    A conversion of amounts shows in the warnings. Later orders without a unit then raise a question.
    """
    if history is None:
        return Reading()
    fitted = compress(customers, history.record.has_ordered.tolist())
    units = [found[1] for doubt in doubts if (found := _CONVERTED_ORDERS.search(doubt))]
    return Reading(order_unit=next(iter(units), None), stated_demands={one.id: (0.0, None) for one in fitted})


def without_cells(doubts: Sequence[str]) -> tuple[str, ...]:
    """Before version 6, a warning could quote the cells of an unused column. They must not reach new pages."""
    return tuple(_QUOTED_CELLS.sub(r"\1 may matter, and is not used", doubt) for doubt in doubts)
