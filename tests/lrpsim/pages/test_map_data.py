import pytest

from lrpsim.views.pages.map_data import network_data, places_data
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.transforms.generator import generate


def test_bare_places_are_scaled_to_the_longer_side():
    data = places_data([("a", 10, 5), ("b", 30, 5)], [("depot", 20, 15)], is_geographic=False)
    assert data["points"] == [[0, 0], [1, 0], [0.5, 0.5]]
    assert (data["customers"], data["sizes"], data["routes"]) == (2, [None], [])


def test_places_across_the_date_line_stay_together():
    data = places_data([("west", 179.5, 60), ("east", -179.5, 60)], [], is_geographic=True)
    assert data["points"] == [[0, 0], [1, 0]]
    assert data["ruler"] == [pytest.approx(55.6, abs=0.01), "km"]  # a degree of longitude, at 60 degrees north


def test_a_map_has_depots_and_routes_only_with_a_design():
    instance = generate(3, 2)
    depot = instance.depots[1].id
    design = Design((OpenDepot(depot, 70),), (Route(depot, [instance.customers[k].id for k in (2, 0, 1)]),))
    assert [network_data(instance)[key] for key in ("sizes", "routes")] == [[None, None], []]
    assert [network_data(instance, design)[key] for key in ("sizes", "routes")] == [[None, "70"], [[4, 2, 0, 1]]]
