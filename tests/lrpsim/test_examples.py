"""The examples that a newcomer meets first give networks that a planner would accept."""

import pytest

import lrpsim
from scenarios.examples import example_path

ORDERS = str(example_path("starter").with_name("orders.csv"))


@pytest.mark.parametrize(
    ("name", "settings"),
    [("riverside", {}), ("starter", {}), ("starter", {"orders": ORDERS})],
    ids=["riverside", "starter", "starter with its orders"],
)
@pytest.mark.slow
def test_the_first_run_has_no_warning_and_no_overfull_depot(name, settings):
    solution = lrpsim.solve(lrpsim.load(f"example:{name}", **settings), iterations=100, replications=500, workers=1)
    assert solution.diagnostics == ()
    assert max(share.value for share in solution.summary.depot_overflows.values()) <= 0.05
