"""Variations of the tables that must be understood, asked about, or passed over. All data is synthetic."""

import csv
import io

import openpyxl
import pytest

import lrpsim
from scenarios.files.loading import load_one_day
from scenarios.files.settings import merged

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
CUSTOMERS = "id,x,y,demand|A,0,10,5|B,0,20,5"
DEPOTS = "id,x,y|D,0,0"
ORDERS = "date,customer,quantity|2026-03-02,A,4|2026-03-02,B,3"
VEHICLES = "id,capacity,count|Van,10,1|Truck,20,1"
TABLES = {"customers": CUSTOMERS, "depots": DEPOTS + "|E,5,5", "orders": ORDERS, "vehicles": VEHICLES}


def table(text):
    return list(csv.DictReader(io.StringIO(text.replace("|", "\n"))))


def with_column(kind, header, *cells):
    return {kind: [row | {header: cell} for row, cell in zip(table(TABLES[kind]), cells, strict=True)]}


def load(**settings):
    settings = (
        {"customers": CUSTOMERS, "depots": DEPOTS} | ({} if "vehicles" in settings else {"capacity": 10}) | settings
    )
    settings = {
        key: table(value) if isinstance(value, str) and "|" in value else value for key, value in settings.items()
    }
    return lrpsim.load(settings.pop("customers"), **settings)


def applies(question, chosen):
    """Say whether the chosen answers meet the conditions of a follow-up, as a user would read them."""
    written = {" with ".join(choice.lines) for choice in chosen}
    are_met = all(written.intersection(one.split(" or ")) for one in getattr(question, "conditions", ()))
    return are_met and written.isdisjoint(getattr(question, "exceptions", ()))


def answered(*meanings, **settings):
    """Load with the first choice of each question whose meaning has the matching phrase."""
    with pytest.raises(lrpsim.InputError) as raised:
        load(**settings)
    remaining = list(meanings)
    chosen = []
    for question in (found for found in raised.value.diagnostics if applies(found, chosen)):
        assert question.kind == "question"
        meaning = remaining.pop(0)
        chosen.append(next(choice for choice in question.choices if meaning in choice.meaning))
        settings = merged(settings, chosen[-1].settings)
    assert not remaining
    return load(**settings)


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("customers", "Gesperrt", ("nein", "ja")),
        ("customers", "Archived", ("false", "true")),
        ("vehicles", "In service", ("yes", "no")),
    ],
)
def test_a_row_that_is_plainly_out_of_use_is_left_out(kind, header, cells):
    assert len(getattr(load(**with_column(kind, header, *cells)).instance, kind)) == 1


@pytest.mark.parametrize(
    ("kind", "header", "cells", "meaning"),
    [
        ("orders", "Storniert", ("", "X"), "do not count"),
        ("orders", "Cancelled at", ("", "2026-03-01"), "do not count"),
        ("orders", "State", ("done", "draft"), "do not count"),
        ("orders", "Financial Status", ("paid", "refunded"), "do not count"),
        ("orders", "Belegart", ("Auftrag", "Gutschrift"), "do not count"),
        ("customers", "On hold", ("false", "true"), "do not count"),
        ("customers", "Deliver?", ("yes", "no"), "do not count"),
        ("customers", "Closed on", ("", "2025-01-31"), "do not count"),
        ("customers", "P/D", ("D", "P"), "only the other rows"),
        ("customers", "Tour", ("Montag", "Dienstag"), "Monday"),
        ("customers", "Liefertag", ("Mo-Fr", "Di"), "Monday"),
        ("customers", "Jours de livraison", ("Jeudi, Lundi", "Mardi"), "Monday"),
    ],
)
def test_a_row_that_may_not_count_is_asked_about(kind, header, cells, meaning):
    customers = {"customers": "id,x,y|A,0,10|B,0,20"} if kind == "orders" else {}
    scenario = answered(meaning, **customers | with_column(kind, header, *cells))
    assert scenario.nominal.sum() == (4 if kind == "orders" else 5)


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("customers", "Open balance", ("120.5", "0")),
        ("customers", "Invoice frequency", ("monthly", "weekly")),
        ("customers", "Unit", ("4B", "Suite 3")),
        ("customers", "credit_hold", ("no", "no")),
        ("depots", "Cost center", ("4100", "4200")),
        ("depots", "Opened", ("1998", "2011")),
        ("vehicles", "Seats", ("2", "3")),
        ("vehicles", "Euro class", ("5", "6")),
        ("vehicles", "odometro_km", ("48212", "9000")),
    ],
)
def test_a_harmless_column_is_only_listed(kind, header, cells):
    notes = load(**with_column(kind, header, *cells)).instance.notes
    assert any(f"ignored: {header!r}" in note for note in notes)


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("vehicles", "vehicle_start", ("2022-03-17T09:45:00", "2022-03-17T10:15:00")),
        ("customers", "tempo_estimado_entrega_min", ("15", "20")),
        ("customers", "Base UOM", ("PAL", "CS")),
        ("orders", "service_min", ("8", "9")),
        ("depots", "Must open", ("yes", "no")),
    ],
)
def test_a_column_that_may_hold_a_rule_is_asked_about(kind, header, cells):
    with pytest.raises(lrpsim.InputError) as raised:
        load(**{"vehicles": "id,capacity (kg)|Van,9"} | with_column(kind, header, *cells))
    assert [question.column for question in raised.value.questions if applies(question, [])] == [header]


def test_an_answer_about_one_table_leaves_another_alone(tmp_path):
    (tmp_path / "d.csv").write_text("Rents per year\nid,x,y,cost\nD,0,0,3000\n")
    scenario = answered("'cost'", depots=tmp_path / "d.csv", vehicles="id,capacity,cost|Van,10,60", days_per_year=300)
    assert (scenario.instance.depots[0].sizes[0].cost, scenario.instance.vehicles[0].cost) == (10, 60)


def test_an_answer_about_one_status_does_not_make_later_cancellations_count():
    history = with_column("orders", "status", "Delivered", "Quote")
    later = table("customer,quantity,status|A,4,Delivered|B,5,Cancelled")
    today = load_one_day(answered("they count", **history), later, None, {})
    assert [customer.demand for customer in today.customers] == [4, 0]
    with pytest.raises(lrpsim.InputError, match="'Cancelled', which cancelled_statuses does not list"):
        load_one_day(answered("do not count", **history), later, None, {})


@pytest.mark.parametrize("header", ["UoM", "Mengeneinheit"])
def test_a_column_of_units_in_another_spelling(header):
    customers = f"id,x,y,demand,{header}|A,0,10,800,kg|B,0,20,0.8,t"
    assert answered("in kg", customers=customers, capacity=1000).nominal.tolist() == [800, 800]


@pytest.mark.parametrize(
    ("header", "daily"), [("Rent pcm", 120), ("Miete mtl.", 120), ("cost_yr", 10), ("Rent pw", 500)]
)
def test_a_period_may_be_abbreviated(header, daily):
    scenario = load(depots=f"id,x,y,{header}|D,0,0,3000", days_per_year=300, days_per_week=6)
    assert scenario.instance.depots[0].sizes[0].cost == pytest.approx(daily)


def test_monthly_totals_are_asked_about_in_one_round():
    orders = "month,customer,demand|2024-08,A,500|2024-09,A,250"
    assert answered("total of a month", orders=orders, days_per_year=300, capacity=99).nominal[0] == pytest.approx(15)


@pytest.mark.parametrize(
    "tables",
    [
        {"customers": "id,demand|A,1", "depots": "id|D", "distances": "from,to,distance|D,A,18000|A,D,18000"},
        {
            "customers": "id,Easting,Northing,demand|A,500000,5718000,1",
            "depots": "id,Easting,Northing|D,500000,5700000",
        },
    ],
)
def test_metres_are_not_priced_as_kilometres(tables):
    scenario = answered("in m", vehicles="id,capacity,cost per km|Van,9,1", **tables)
    assert scenario.instance.driving_cost(lrpsim.Route("D", ("A",))) == pytest.approx(36)


def test_orders_that_name_a_payer_and_a_receiver():
    orders = "date,Customer,Ship-to,quantity|2026-03-02,A,B,4"
    assert answered("'Ship-to'", customers="id,x,y|A,0,10|B,0,20", orders=orders).nominal.tolist() == [0, 4]


def test_the_orders_column_of_customers_is_found_by_its_cells():
    orders = "date,center_id,item,quantity|2026-03-02,B,Milk,4"
    assert load(customers="id,x,y|A,0,10|B,0,20", orders=orders).nominal.tolist() == [0, 4]


def test_subtotals_in_german():
    orders = "date,customer,Artikel,quantity|2026-03-02,A,Milch,3|2026-03-02,A,Eier,2|2026-03-02,A,Ergebnis,5"
    assert load(orders=orders).nominal[0] == 5


def test_columns_of_one_kind_are_offered_as_a_sum():
    customers = "id,x,y,Tonnage Ambiant (kg),Tonnage Sec (kg)|A,0,10,3,4"
    assert answered("the sum", customers=customers).nominal.tolist() == [7]


def test_a_second_capacity_is_offered_as_the_capacity():
    scenario = answered("'cap_peso_kg'", vehicles="id,cap_cajas,cap_peso_kg|Van,220,1200")
    assert scenario.instance.capacity == 1200


def test_two_currencies_in_one_column_are_refused():
    with pytest.raises(lrpsim.InputError, match=r"different currencies \(EUR, GBP\)"):
        load(depots="id,x,y,cost|D,0,0,€100|E,1,1,£100")


def test_a_list_that_leaves_nothing_out_answers_nothing():
    with pytest.raises(lrpsim.InputError, match="Do they count"):
        load(**with_column("customers", "Status", "A", "I"), leave_out={"customers": {"Status": ["Gone"]}})


@pytest.mark.parametrize(
    ("sheets", "phrase"),
    [
        ({"Rents": "id,cost|D,10"}, "'Rents' is not used"),
        ({"Windows": "id,earliest,latest|A,08:00,09:00|B,08:00,10:00"}, "'Windows' is not used"),
        ({"Okna": "kod,od,do|A,08:00,09:00|B,08:00,10:00"}, "'Okna' is not used"),
        ({"Depots": None, "Depots (annual cost)": "id,x,y,capacity,cost|D,0,0,99,3000"}, "annual cost"),
    ],
)
def test_a_sheet_that_may_matter_is_asked_about(tmp_path, sheets, phrase):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name, text in ({"Customers": CUSTOMERS, "Depots": DEPOTS} | sheets).items():
        for row in text.split("|") if text else ():
            (book[name] if name in book else book.create_sheet(name)).append(row.split(","))
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(lrpsim.InputError, match=phrase) as raised:
        lrpsim.load(tmp_path / "book.xlsx", capacity=10)
    (question,) = (one for one in raised.value.questions if not getattr(one, "conditions", ()))
    assert len(lrpsim.load(tmp_path / "book.xlsx", capacity=10, **question.choices[-1].settings).nominal) == 2


@pytest.mark.parametrize(
    ("header", "cells"), [("Nr", "2,1"), ("ETA", "09:00,08:00"), ("Date", "2026-03-02,2026-03-03")]
)
def test_a_plan_whose_rows_may_not_be_its_order(header, cells):
    first, second = cells.split(",")
    with pytest.raises(lrpsim.InputError) as raised:
        lrpsim.load_design(table(f"route,customer,{header}|1,A,{first}|1,B,{second}"), load())
    assert [question.column for question in raised.value.questions if applies(question, [])] == [header]


def test_a_missing_column_does_not_hold_back_the_other_questions():
    orders = "date,customer,cages_ordered,status|2026-03-02,A,4,Done|2026-03-02,B,3,Quote"
    scenario = answered("'cages_ordered'", "do not count", customers="id,x,y|A,0,10|B,0,20", orders=orders)
    assert scenario.nominal.tolist() == [4, 0]


def test_a_matrix_whose_ends_have_other_names():
    scenario = answered("from 'warehouse'", "both ways", distances="warehouse,store,distance_km|D,A,12|D,B,25")
    assert scenario.instance.driving_cost(lrpsim.Route("D", ("A", "B"))) == 12 + 37 + 25


@pytest.mark.parametrize(("meaning", "cost"), [("'fixedCosts' are per year", 5376), ("per day", 1_344_000)])
def test_a_large_cost_beside_a_yearly_demand(meaning, cost):
    tables = {"customers": "id,x,y,yearlyDemand|A,0,10,500", "depots": "id,x,y,fixedCosts|D,0,0,1344000"}
    assert answered(meaning, days_per_year=250, **tables).instance.depots[0].sizes[0].cost == cost


def test_deliveries_as_negative_numbers():
    assert answered("a delivery", customers="id,x,y,demand_kg|A,0,10,-4|B,0,20,-3").nominal.tolist() == [4, 3]


def test_the_default_speed_is_not_taken_per_hour():
    tables = {"customers": "id,lat,lon,demand|A,52.1,5,1", "depots": "id,lat,lon|D,52,5"}
    assert answered("50 km/h", vehicles="id,capacity,max_duration (h)|Van,9,8", **tables).speed == 50


def test_a_fleet_with_fees():
    (bike,) = load(vehicles="code,max_payload_kg,approx_speed_kmh,fixed_fee,per_km_fee|bike,12,15,80,3").instance.fleet
    assert (bike.id, bike.capacity, bike.speed_factor, bike.cost, bike.distance_cost) == ("bike", 12, 0.25, 80, 3)


@pytest.mark.parametrize(("meaning", "visited"), [("no customers", ["A"]), ("must be visited", ["R", "A"])])
def test_a_kind_of_place_without_demand(meaning, visited):
    places = "id,type,x,y,demand|D,depot,0,0,0|R,refill,5,5,0|A,park,0,10,4"
    assert list(answered(meaning, customers=places, depots=None).instance.customer_nodes) == visited


def test_monthly_orders_and_a_large_cost_are_asked_about_together():
    tables = {"orders": "month,customer,demand|2024-08,A,50|2024-09,A,25", "depots": "id,x,y,cost|D,0,0,50000"}
    scenario = answered("total of a month", "per month", days_per_year=300, **tables)
    assert scenario.instance.depots[0].sizes[0].cost == 2000


def test_columns_that_are_added_up_are_not_taken_for_a_depots_limit():
    places = "id,x,y,Dry (kg),Fresh (kg)|D,0,0,,|A,0,10,3,4"
    columns = {"customers": {"demand": "Dry (kg) + Fresh (kg)"}}
    assert load(customers=places, depots=None, depot_ids=["D"], columns=columns).nominal.tolist() == [7]
