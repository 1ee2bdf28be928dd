"""Cuts for set partitioning: of any three customers, at most one route serves two (Jepsen et al. 2008)."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from lrpsim_jit import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_LEAST_BREACH = 0.1
_MOST_PAIRS = 3000
_CUTS_PER_CUSTOMER = 2  # in one round, since more would say much the same


def broken_triples(serves: "csr_array", values: Array) -> list[Array]:
    """Return a cut for each triple that the routes' `values` violate: the routes that serve two or all of it.

    `serves` has a row for each route, with a 1 for each of its customers.
    """
    used = np.flatnonzero(values > 1e-6)
    on = serves[used].toarray().astype(np.float32)
    weighted = on * values[used, None].astype(np.float32)
    together = weighted.T @ on
    np.fill_diagonal(together, -np.inf)
    first, second = np.nonzero(np.triu((together > 0.05) & (together < 0.99)))
    halfway = np.argsort(abs(together[first, second] - 0.5), kind="stable")[:_MOST_PAIRS]
    first, second = first[halfway], second[halfway]
    all_three = (on[:, first] * on[:, second]).T @ weighted
    totals = together[first, second, None] + together[first] + together[second] - 2 * all_three
    third = totals.argmax(axis=1)
    worst = totals.max(axis=1)
    rows = {}
    by_customer = serves.tocsc()
    cuts_on = Counter[int]()
    for pair in np.argsort(-worst, kind="stable")[: np.count_nonzero(worst > 1 + _LEAST_BREACH)]:
        triple = tuple(sorted((first[pair], second[pair], third[pair])))
        if triple not in rows and all(cuts_on[customer] < _CUTS_PER_CUSTOMER for customer in triple):
            cuts_on.update(triple)
            rows[triple] = np.flatnonzero(by_customer[:, list(triple)].sum(axis=1) >= 2).astype(np.int32)
    return list(rows.values())
