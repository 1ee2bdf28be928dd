"""One round of answers settles a table, and no rule hides under an unknown header. All data is synthetic."""

import tomllib
from random import Random

import pytest

import lrpsim
from scenarios.diagnostics import Template
from scenarios.files import follow_ups
from scenarios.files.scenario_draft import write_draft
from scenarios.files.settings import merged
from tests.scenarios.files.test_questions import answered, applies, load, table, with_column

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
PLACES = {"id": ["Hub", "A", "B"], "lat": [52.0, 52.1, 52.2], "lon": [5.0, 5.1, 5.3]}
DEMANDS = [{"demand": [0, 4, 5]}, {"colli": [0, 4, 5]}, {"colli per week": [0, 20, 25]}]
DOUBTS = [{}, {"rent": [9, "", ""]}, {"frist": [18, 9, 11]}, {"tour": ["", "Mon", "Tue"]}, {"spoed": ["", "yes", "no"]}]
FLEETS = [{"capacity": [30, 30]}, {"laadruim": [30, 40]}, {"capacity": [30, 40], "working_hours": [8, 9]}]


def unsettled(places, given):
    try:
        lrpsim.load(places, **given)
    except lrpsim.InputError as error:
        return error.diagnostics
    return ()


@pytest.mark.parametrize("seed", range(len(DOUBTS)))
def test_any_complete_set_of_answers_leaves_no_question(seed):
    random = Random(seed)
    demand = DEMANDS[seed % len(DEMANDS)]
    doubt = DOUBTS[seed]
    fleet = random.choice(FLEETS)
    places = PLACES | demand | doubt
    given = {"vehicles": {"id": ["Van 1", "Van 2"]} | fleet}
    asked = unsettled(places, given)
    for _ in range(8):
        chosen = []
        answers = given
        for question in (question for question in asked if applies(question, chosen)):
            offered = [
                c for c in question.choices if not isinstance(c, Template) and not any(map(c.contradicts, chosen))
            ]
            if not offered:
                break  # the first run said that these answers lead nowhere
            chosen.append(random.choice(offered))
            answers = merged(answers, chosen[-1].settings)
        else:
            assert not unsettled(places, answers)


def test_the_draft_has_the_follow_up_with_the_answer_that_raises_it(tmp_path):
    (tmp_path / "c.csv").write_text("id,lat,lon,demand,type\nHub,52,5,0,depot\nA,52.1,5,4,shop\n")
    (tmp_path / "v.csv").write_text("id,capacity,working_hours\nVan,10,8\n")
    draft = tmp_path / "s.toml"
    write_draft(str(tmp_path / "c.csv"), {"vehicles": str(tmp_path / "v.csv")}, draft)
    text = draft.read_text()
    assert 'Only if you set columns.vehicles.max_duration = "working_hours"' in text
    for line in ('columns.vehicles.max_duration = "working_hours"', 'speed = "50 km/h"'):
        text = text.replace(f"\n# {line}", f"\n{line}")
    draft.write_text(text)
    assert tomllib.loads(text)["speed"] == "50 km/h"
    scenario = lrpsim.load(draft)
    assert (scenario.speed, scenario.instance.vehicles[0].max_duration) == (50, 8)


def test_a_large_table_is_read_only_once(monkeypatch):
    given = {"depots": table("id,lat,lon|D,52,5"), "capacity": 10}
    places = PLACES | {"demand": [1, 4, 5], "frist": [18, 9, 11]}
    assert len(unsettled(places, given)) > 1
    monkeypatch.setattr(follow_ups, "_MOST_CELLS", 10)
    assert len(unsettled(places, given)) == 1


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("customers", "postoj", ("10", "25")),
        ("customers", "postoj", ("10 min", "25 min")),
        ("customers", "okno", ("8-12", "13-17")),
        ("customers", "okno", ("28800", "43200")),
        ("customers", "termin", ("2026-03-02 10:00", "2026-03-02 12:00")),
        ("customers", "Notes", ("before 10:00", "")),
        ("customers", "turno", ("mañana", "tarde")),
        ("customers", "Visits", ("twice a week", "once a week")),
        ("customers", "winda", ("yes", "no")),
        ("customers", "last_delivery_min", ("300", "400")),
        ("customers", "fecha", ("2026-03-02", "2026-03-03")),
        ("customers", "instance", ("a", "b")),
        ("customers", "access", ("small trucks only", "any")),
        ("depots", "czynsz", ("41250", "38000")),
        ("depots", "Land cost", ("500", "700")),
        ("vehicles", "estado", ("disponible", "taller")),
        ("vehicles", "sprawny", ("1", "0")),
        ("orders", "zwrot", ("0", "1")),
    ],
)
def test_a_rule_under_an_unknown_header_is_asked_about(kind, header, cells):
    with pytest.raises(lrpsim.InputError) as raised:
        load(**with_column(kind, header, *cells))
    assert raised.value.questions[0].column == header


@pytest.mark.parametrize(
    ("header", "cells"),
    [("obrot", ("125034.5", "98211")), ("branza", ("Retail", "Hotel")), ("VIP", ("yes", "no")), ("prioridad", "12")],
)
def test_what_cannot_be_a_rule_raises_no_question(header, cells):
    assert load(**with_column("customers", header, *cells)).nominal.tolist() == [5, 5]


def test_a_category_of_both_customers_and_vehicles_is_asked_about():
    tables = with_column("customers", "towar", "suchy", "mokry") | with_column("vehicles", "zabudowa", "mokry", "suchy")
    with pytest.raises(lrpsim.InputError, match="same values as 'zabudowa'"):
        load(**tables)


def test_cells_may_state_their_unit():
    scenario = load(customers="id,x,y,demand|A,0,10,500 kg|B,0,20,250 kg", vehicles="id,capacity|Van,1.5 t")
    assert (scenario.nominal.tolist(), scenario.instance.vehicles[0].capacity) == ([500, 250], 1500)


def test_numbered_weeks_are_an_order_history():
    orders = "week,customer,quantity|1,A,10|2,A,30|1,B,5|2,B,5"
    scenario = answered("'week'", "total of a week", customers="id,x,y|A,0,10|B,0,20", orders=orders)
    assert scenario.instance.history.quantities.tolist() == [[2, 1], [6, 1]]


def test_orders_may_have_a_column_for_each_numbered_day():
    scenario = load(customers="id,x,y|A,0,10|B,0,20", orders="customer,Day 1,Day 2|A,4,6|B,3,1")
    assert scenario.instance.history.quantities.tolist() == [[4, 3], [6, 1]]


def test_a_huge_cost_of_a_real_site_is_asked_about():
    tables = {"customers": "id,lat,lon,demand|A,52.1,5,4", "depots": "id,lat,lon,cost|D,52,5,500000"}
    assert answered("per year", "per day", **tables).instance.depots[0].sizes[0].cost == 2000


def test_a_column_that_fits_no_row_can_be_ignored():
    with pytest.raises(lrpsim.InputError) as raised:
        load(depots="id,x,y,size|D,0,0,Large")
    assert raised.value.diagnostics[0].choices[0].lines == ["ignore_columns.depots.size = true"]


def test_customers_and_depots_with_the_same_numbers_get_a_matrix_in_one_round(tmp_path):
    (tmp_path / "m.csv").write_text("0,10,21\n12,0,11\n22,13,0\n")
    tables = {"customers": "id,x,y,demand|1,0,10,5|2,0,20,5", "depots": "id,x,y|1,0,0", "distances": tmp_path / "m.csv"}
    scenario = answered("has no ids", "depots come first", **tables)
    assert scenario.instance.travel.distances.tolist() == [[0, 11, 12], [13, 0, 22], [10, 21, 0]]


def test_a_matrix_without_ids_keeps_the_rows_that_are_left_out(tmp_path):
    (tmp_path / "m.csv").write_text("0,3,4\n3,0,5\n7,5,0\n")
    places = table("id,type,demand,active|D,depot,0,yes|A,shop,4,no|B,shop,5,yes")
    instance = lrpsim.load(places, distances=tmp_path / "m.csv", capacity=9).instance
    assert instance.travel.distances.tolist() == [[0, 7], [4, 0]]


def test_skipped_rows_are_left_out_of_the_matrix():
    pairs = "from,to,distance|D,A,10|D,B,20|A,B,10"
    scenario = load(customers="id,x,y,demand|A,0,10,?|B,0,20,5", distances=pairs, symmetric=True, bad_rows="skip")
    assert scenario.instance.travel.distances.tolist() == [[0, 20], [20, 0]]


def test_a_depot_among_the_customers_is_not_visited_unasked():
    scenario = answered("no customers", customers="id,name,x,y,demand|0,Depot,0,0,0|1,Inn,0,20,5")
    assert [customer.id for customer in scenario.instance.customers] == ["1"]


def test_tables_with_the_same_unknown_coordinates_share_a_question():
    tables = {"customers": "id,boylam,enlem,demand|A,116.451,39.951,5", "depots": "id,boylam,enlem|D,116.401,39.901"}
    assert answered("is the latitude", **tables).instance.points.tolist() == [[116.451, 39.951], [116.401, 39.901]]


def test_the_row_that_is_called_a_depot_is_offered_as_one():
    places = "id,name,x,y,demand|1,Bakery,0,10,5|2,Almacén Central,0,0,0|3,Inn,0,20,5"
    assert [depot.id for depot in answered("'2'", customers=places, depots=None).instance.depots] == ["2"]
