"""VRPLIB, Solomon's and Cordeau's layouts, and .sol files."""

import re

import numpy as np
import pytest
from public import reference

import lrpsim

PLACES, DEMANDS = "NODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n", "DEMAND_SECTION\n1 0\n2 4\n3 5\n"


def vrplib(*entries, kind="EUC_2D", places=PLACES, capacity="CAPACITY : 10\n"):
    head = f"NAME : x\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : {kind}\n{capacity}"
    return head + "".join(f"{entry}\n" for entry in entries) + places + DEMANDS + "DEPOT_SECTION\n1\n-1\nEOF\n"


def load(tmp_path, text):
    (tmp_path / "input").write_text(text)
    return lrpsim.load(tmp_path / "input")


def distances(scenario):
    """From node 1 to 2, from 1 to 3, and from 2 to 3."""
    return scenario.instance.distance(np.array([2, 2, 0]), np.array([0, 1, 1])).tolist()


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "9999 3 5 3\n9999 4 5 4 9999"),
        *((name, "3 5\n4") for name in ("UPPER_ROW", "LOWER_COL", "LOWER_ROW", "UPPER_COL")),
        *((name, "0 3 0\n5 4 0") for name in ("LOWER_DIAG_ROW", "UPPER_DIAG_COL")),
        *((name, "0 3 5 0 4 0") for name in ("UPPER_DIAG_ROW", "LOWER_DIAG_COL")),
    ],
)
def test_every_layout_of_a_matrix(tmp_path, layout, weights):
    text = vrplib(f"EDGE_WEIGHT_FORMAT : {layout}", f"EDGE_WEIGHT_SECTION\n{weights}", kind="EXPLICIT", places="")
    assert distances(load(tmp_path, text)) == [3, 5, 4]


@pytest.mark.parametrize(
    ("kind", "second", "third", "expected"),
    [
        ("EUC_2D", "1 1", "2 3", [1, 4, 2]),
        ("CEIL_2D", "1 1", "2 3", [2, 4, 3]),
        ("FLOOR_2D", "1 1", "2 3", [1, 3, 2]),
        ("EXACT_2D", "1 1", "2 3", [2**0.5, 13**0.5, 5**0.5]),
        ("MAN_2D", "1 1", "2 3", [2, 5, 3]),
        ("MAX_2D", "1 1", "2 3", [1, 3, 2]),
        ("EUC_3D", "1 2 2", "2 3 6", [3, 7, 4]),
        ("ATT", "30 10", "30 40", [10, 16, 10]),
        ("GEO", "1.00 0", "1.30 0", [112, 167, 56]),  # a degree has 111.3 km, and the rule adds 1 and cuts off
    ],
)
def test_every_type_of_distance_with_rows_in_any_order(tmp_path, kind, second, third, expected):
    places = f"NODE_COORD_SECTION\n3 {third}\n1 0 0{' 0' * kind.endswith('3D')}\n2 {second}\n"
    assert distances(load(tmp_path, vrplib(kind=kind, places=places))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("entries", "violation"),
    [
        (["DISTANCE : 119"], "max_distance"),
        (["DISTANCE : 129", "SERVICE_TIME : 5"], "max_duration"),
        (["VEHICLES_MAX_DURATION : 125", "SERVICE_TIME_SECTION\n1 0\n2 3\n3 3"], "max_duration"),
        (["TIME_WINDOW_SECTION\n1 0 500\n2 0 30\n3 0 50"], "after their time windows"),
        (["TIME_WINDOW_SECTION\n1 0 119\n2 0 99\n3 0 99"], "closes"),
    ],
)
def test_no_rule_is_dropped(tmp_path, entries, violation):
    (tmp_path / "x.sol").write_text("Route #1: 1 2\nCost 120\n")
    scenario = load(tmp_path, vrplib(*entries))
    (found,) = lrpsim.violations(scenario, lrpsim.load_design(tmp_path / "x.sol", scenario))
    assert violation in found


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (["BACKHAUL_SECTION\n1 0\n2 8\n3 8"], "does not model 'BACKHAUL_SECTION' \\(backhauls\\)"),
        (["RELEASE_TIME_SECTION\n1 0\n2 8\n3 8"], "does not model 'RELEASE_TIME_SECTION'"),
        (["TYPE : VRPB"], "does not model 'TYPE VRPB'"),
        (["TYPE : VRPSPD"], "has no PICKUP_AND_DELIVERY_SECTION"),
        (["PICKUP_AND_DELIVERY_SECTION\n1 0 0 9 0 0 0"], "does not model 'PICKUP_AND_DELIVERY_SECTION'"),
        (["SERVICE_TIME_SECTION\n1 2\n2 8\n3 8"], "service time at a depot"),
        (["SERVICE_TIME_SECTION\n1 0\n2 8\n2 8"], "lacks 3"),
        (["VEHICLES : 1", "VEHICLES_RELOAD_DEPOT_SECTION\n1 2"], "another depot"),
        (["CAPACITY : 9"], "CAPACITY is given twice"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(tmp_path, entries, message):
    with pytest.raises(lrpsim.InputError, match=message):
        load(tmp_path, vrplib(*entries))


def test_a_solution_goes_by_the_files_vehicles_and_reads_back(tmp_path):
    sections = "CAPACITY_SECTION\n1 4\n2 6\n3 4", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n3 1"
    scenario = load(tmp_path, vrplib("VEHICLES : 3", *sections, capacity=""))
    design = lrpsim.Design((lrpsim.OpenDepot("1", 1e12),), (lrpsim.Route("1", ("3", "2"), "T2", (1,)),))
    lrpsim.save_design(design, tmp_path / "x.sol", scenario)
    assert (tmp_path / "x.sol").read_text().splitlines()[:4] == [
        "Route #1:",
        "Route #2: 2 0 1",
        "Route #3:",
        "Cost: 160",
    ]
    assert lrpsim.load_design(tmp_path / "x.sol", scenario) == design and lrpsim.violations(scenario, design) == []


def test_an_open_route_ends_at_its_last_customer(tmp_path):
    scenario = load(tmp_path, vrplib("TYPE : OVRP", "DISTANCE : 0"))
    design = lrpsim.Design((lrpsim.OpenDepot("1", 1e12),), (lrpsim.Route("1", ("2", "3")),))
    lrpsim.save_design(design, tmp_path / "x.sol", scenario)
    assert (tmp_path / "x.sol").read_text().splitlines()[:2] == ["Route #1: 1 2", "Cost: 70"]
    assert scenario.instance.max_distance is None


def test_a_row_with_a_pickup_gives_the_delivery_last(tmp_path):
    rows = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 10000000 0 0 0\n2 99 0 10000000 0 7 2\n3 99 5 80 3 1 6\n"
    instance = load(tmp_path, vrplib("TYPE : VRPSPD", "SCALE : 1000", "DISTANCE : 200").replace(DEMANDS, rows)).instance
    read = [(c.demand, c.pickup, c.earliest, c.latest, c.service_time) for c in instance.customers]
    assert read == [(2, 7, None, None, None), (6, 1, 5, 80, 3)]
    assert (instance.max_duration, instance.depots[0].latest) == (200, None)


def test_solomons_layout(tmp_path):
    head = "TINY\n\nVEHICLE\nNUMBER  CAPACITY\n 2 10\n\nCUSTOMER\nCUST NO. XCOORD. YCOORD. DEMAND READY TIME\n\n"
    instance = load(tmp_path, head + "0 0 0 0 0 500 0\n1 30 0 4 10 30 5\n").instance
    (customer,), (depot,), (pool,) = instance.customers, instance.depots, instance.fleet
    assert (customer.demand, customer.earliest, customer.latest, customer.service_time) == (4, 10, 30, 5)
    assert (depot.id, depot.latest, pool.number, pool.capacity) == ("0", 500, 2, 10)


def test_cordeaus_layout(tmp_path):
    places = "1 0 10 3 4 1 2 1 2 5 50\n2 0 0 0 0 0 0 0 900\n3 9 0 0 0 0 0 0 800\n"
    instance = load(tmp_path, "6 2 1 2\n70 10\n0 20\n" + places).instance
    assert [(c.service_time, c.demand, c.earliest, c.latest) for c in instance.customers] == [(3, 4, 5, 50)]
    assert [(p.depot, p.number, p.capacity, p.max_duration) for p in instance.fleet] == [
        ("2", 2, 10, 70),
        ("3", 2, 20, np.inf),
    ]
    with pytest.raises(lrpsim.InputError, match="periodic routing"):
        load(tmp_path, "1 2 1 2\n70 10\n0 20\n" + places)


def test_the_published_solutions_are_feasible_and_cost_what_they_say(public):
    """Some of their costs add up legs that were rounded to thousandths."""
    known = [row for row in reference("routing.csv") if row["set"] in ("fleet", "windows")]
    paths = [(public(row["file"]), row) for row in known if row["file"].endswith(".vrp")]
    assert len(paths) == 11
    for path, row in paths:
        scenario = lrpsim.load(path, rounding=row["rounding"])
        design = lrpsim.load_design(path.with_suffix(".sol"), scenario)
        said = float(re.search(r"Cost:? *(\S+)", path.with_suffix(".sol").read_text())[1])
        said *= 100 if row["set"] == "fleet" else 0.001 if path.name.startswith("PR") else 1
        assert lrpsim.violations(scenario, design) == [], path.name
        assert lrpsim.simulate(scenario, design, 1).summary.total == pytest.approx(said, rel=3e-6), path.name
