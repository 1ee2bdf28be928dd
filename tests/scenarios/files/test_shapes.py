"""Tables in other shapes, languages and periods. All must give the plain case that they stand for."""

import warnings

import pytest
from builders import answered
from hypothesis import given
from hypothesis import strategies as st

import lrpsim
from scenarios.files.tables.qualifiers import qualifiers

CUSTOMERS, DEPOTS = "id,x,y,demand\nA,30,0,4\nB,30,40,6\n", "id,x,y,capacity,cost\nD,0,0,100,7\n"
PLACES = "id,x,y\nA,30,0\nB,30,40\n"


@pytest.fixture
def load(tmp_path):
    """From the tables' texts. Gives the instance, and the warnings as one text."""

    def run(customers=CUSTOMERS, depots=DEPOTS, **settings):
        settings |= {"customers": customers, "depots": depots}
        for name in {"customers", "depots", "vehicles", "orders", "distances", "times"} & settings.keys():
            if (content := settings.pop(name)) is not None:
                (path := tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
                settings[name] = path
        with warnings.catch_warnings(record=True, action="always") as said:
            scenario = lrpsim.load(
                settings.pop("customers"), **({} if "vehicles" in settings else {"capacity": 10}) | settings
            )
        return scenario.instance, "\n".join(str(warning.message) for warning in said)

    return run


@pytest.mark.parametrize(
    ("customers", "depots"),
    [
        (
            "Código,Latitud,Longitud,Demanda,Hora de inicio,Hora de fin,Tiempo de servicio",
            "Depósito,Latitud,Longitud,Capacidad,Costo fijo",
        ),
        (
            "Cliente,Latitude,Longitude,Quantidade,Início da janela,Fim da janela,Tempo de serviço",
            "Armazém,Latitude,Longitude,Capacidade,Custo fixo",
        ),
        (
            "Client,Latitude,Longitude,Quantité,Heure de début,Heure de fin,Durée de service",
            "Entrepôt,Latitude,Longitude,Capacité,Coût fixe",
        ),
        (
            "Kundennr.,Breitengrad,Längengrad,Bedarf,Frühestens,Spaetestens,Servicezeit",
            "Lager,Breitengrad,Laengengrad,Kapazität,Fixkosten",
        ),
        (
            "Klantnummer,Breedtegraad,Lengtegraad,Vraag,Begintijd,Eindtijd,Lostijd",
            "Magazijn,Breedtegraad,Lengtegraad,Capaciteit,Vaste kosten",
        ),
    ],
)
def test_headers_in_other_languages(load, customers, depots):
    instance, said = load(f"{customers}\nA,52.1,5.1,4,08:00,09:00,5\n", f"{depots}\nD,52,5,100,7\n")
    (a,), (d,) = instance.customers, instance.depots
    assert (a.id, a.y, a.x, a.demand, a.earliest, a.latest, a.service_time) == ("A", 52.1, 5.1, 4, 480, 540, 5)
    assert (d.id, d.sizes, said) == ("D", ((100, 7),), "")


@pytest.mark.parametrize(
    "orders",
    [
        "Store;02/03/26;13/03/26;Total\nA;3;5;8\nb;6;;6\nTotal;9;5;14\n",
        "Orders by day\n,2026-03-02,2026-03-13\nA,3,5\nB,6,0\n",
        "Day,B,A,Total\n2026-03-02,6,3,9\n2026-03-13,,5,5\n",
    ],
)
def test_orders_with_a_column_per_date_or_per_customer(load, orders):
    history = load(PLACES, orders=orders)[0].history
    assert (history.dates, history.quantities.tolist()) == (("2026-03-02", "2026-03-13"), [[3, 6], [5, 0]])


def test_a_wrong_cell_of_wide_orders_is_named_and_left_out_alone(load):
    orders = "date,A,B,Z\n2026-03-02,3,6,9\n2026-03-03,oops,2,\n"
    with pytest.raises(lrpsim.InputError, match=r"(?s)row 2, column 'Z': 'Z' is not in.*row 3, column 'A': 'oops'"):
        load(PLACES, orders=orders)
    instance, said = load(PLACES, orders=orders, bad_rows="skip")
    assert instance.history.quantities.tolist() == [[3, 6], [0, 2]]
    assert "2 of 5 cells are left out, with a quantity of 9 out of 20 (1 of them give none)" in said


def test_any_number_of_rows_is_left_out_and_counted(load):
    orders = "date,customer,quantity\n2026-03-02,A,4\n" + "".join(f"2026-03-02,X{k},2\n" for k in range(3000))
    instance, said = load(PLACES, orders=orders, bad_rows="skip")
    assert instance.history.quantities.tolist() == [[4, 0]] and "3,000 of 3,001 rows" in said and "6,000 out of" in said


def test_a_doubt_about_a_whole_column_is_never_skipped(load):
    instance, _ = answered("it is 1234", load, "id;x;y;demand\nA;1;1;1.234\nB;2;2;5\n", bad_rows="skip")
    assert [customer.demand for customer in instance.customers] == [1234, 5]


@pytest.mark.parametrize(
    ("places", "settings"),
    [
        ("id,x,y,demand,capacity,cost,is_depot\nD,0,0,,100,7,1\nA,30,0,4,,,0\nB,30,40,6,,,0\n", {}),
        ("id,x,y,demand,capacity,cost,depot\nD,0,0,,100,7,yes\nA,30,0,4,,,\nB,30,40,6,,,no\n", {}),
        ("Tipo,id,x,y,demand,capacity,cost\nDepósito,D,0,0,0,100,7\nTienda,A,30,0,4,,\nTienda,B,30,40,6,,\n", {}),
        ("id,x,y,demand,capacity,cost\nD,0,0,0,100,7\nA,30,0,4,,\nB,30,40,6,,\n", {"depot_ids": "d"}),
    ],
)
def test_one_table_of_places_also_orders_a_matrix_without_ids(load, places, settings):
    instance, said = load(places, None, distances="0,30,50\n30,0,40\n50,41,0\n", **settings)
    assert (instance.customers, instance.depots, said) == (load()[0].customers, load()[0].depots, "")
    assert instance.travel.distances.tolist() == [[0, 40, 30], [41, 0, 50], [30, 50, 0]]


@pytest.mark.parametrize(
    ("matrix", "settings"),
    [
        (",d,a,b\nd,0,30,50\na,30,0,40\nb,50,41,0\n", {}),
        ("D,A,B\n0,30,50\n30,0,40\n50,41,0\n", {}),
        ("D,A,B\nD,0,30,50\nA,30,0,40\nB,50,41,0\n", {}),
        ("0;30;50\n30;0;40\n50;41;0\n", {"matrix_order": "depots_first"}),
        (",D,A,B\nD,0,3e4,5e4\nA,3e4,0,4e4\nB,5e4,41e3,0\n", {"distances_unit": "m"}),
    ],
)
def test_matrices(load, matrix, settings):
    assert load(distances=matrix, **settings)[0].travel.distances.tolist() == [[0, 40, 30], [41, 0, 50], [30, 50, 0]]


@pytest.mark.parametrize(
    ("meaning", "matrix"),
    [("depots come first", "0,30,50\n30,0,40\n50,41,0\n"), ("customers come first", "0,40,30\n41,0,50\n30,50,0\n")],
)
def test_a_matrix_without_ids_is_not_given_an_order_unasked(load, meaning, matrix):
    instance, _ = answered(meaning, load, distances=matrix)
    assert instance.travel.distances.tolist() == [[0, 40, 30], [41, 0, 50], [30, 50, 0]]


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("6:00 AM – 9:00 AM", (360, 540)),
        ("9-5 pm", (540, 1020)),
        ("1-5 pm", (780, 1020)),
        ("0800 to 1030", (480, 630)),
        ("8.30 bis 12.00", (510, 720)),
        ("22:00-02:00", (1320, 1560)),
    ],
)
def test_a_window_in_one_cell(load, cell, window):
    a, b = load(f"id,x,y,demand,Time window\nA,1,1,1,{cell}\nB,2,2,1,\n")[0].customers
    assert ((a.earliest, a.latest), b.latest) == (window, None)


def test_a_window_with_a_remark_is_refused(load):
    with pytest.raises(lrpsim.InputError, match="is not a time window"):
        load("id,x,y,demand,window\nA,1,1,1,08:00-10:00; not on Mondays\n")


@pytest.mark.parametrize(
    ("header", "cell"), [("geom", "POINT(5.1 52.1)"), ("GPS", '"52.1, 5.1"'), ("lon_lat", '"(5.1, 52.1)"')]
)
def test_a_point_in_one_cell(load, header, cell):
    (a,) = load(f"id,{header},demand\nA,{cell},1\n", "id,lat,lon,capacity,cost\nD,52,5,9,0\n")[0].customers
    assert (a.x, a.y) == (5.1, 52.1)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Rent per month", 140),
        ("annual_rent", 1680),
        ("Fixed cost (k€/yr)", 1.68),
        ("Cost (EUR p.a.)", 1680),
        ("Miete pro Woche", 35),
        ("Costo mensual", 140),
        ("cost [thousand USD]", 0.007),
    ],
)
def test_a_rent_becomes_a_daily_one(load, header, value):
    instance, _ = load(depots=f"id,x,y,capacity,{header}\nD,0,0,9,{value}\n", days_per_year=240, days_per_week=5)
    assert instance.depots[0].sizes[0].cost == pytest.approx(7)


def test_a_demands_spread_follows_its_period(load):
    (a,) = load("id,x,y,Weekly demand,sd\nA,1,1,20,6\n", days_per_week=4)[0].customers
    assert (a.demand, a.distribution.variance()) == pytest.approx((5, 9))


def test_nothing_in_brackets_is_dropped_unread(load):
    dozens = "id,x,y,Demand (dozen)\nA,1,1,0.5\n"
    assert answered("as they stand", load, dozens)[0].customers[0].demand == 0.5
    assert load(dozens, column_units={"Demand (dozen)": "12"})[0].customers[0].demand == 6
    instance, _ = answered("as they stand", load, depots="id,x,y,capacity,Rent (per sqm)\nD,0,0,9,7\n")
    assert instance.depots[0].sizes[0].cost == 7


def test_two_currencies_are_not_added_up_unasked(load):
    tables = {"depots": "id,x,y,cost (USD)\nD,0,0,7\n", "vehicles": "capacity,cost (€)\n9,1\n"}
    assert answered("in EUR already", load, **tables)[0].depots[0].sizes[0].cost == 7
    assert load(**tables, column_units={"cost (USD)": "0.5 EUR"})[0].depots[0].sizes[0].cost == 3.5


@given(st.text(st.sampled_from("per/()[] 01kmth€day.,x"), max_size=25))
def test_any_header_gives_positive_factors(header):
    assert qualifiers(header).multiple > 0 and qualifiers(header).count > 0


def test_a_text_column_that_may_be_a_rule_is_asked_about_and_a_city_is_not(load):
    rows = "".join(f"{k},{k},1,1,{'Frozen' if k == 30 else 'Dry'},{'XY'[k % 2]},Shop {k}\n" for k in range(31))
    instance, said = answered("do without it", load, "id,x,y,demand,Storage,City,Remark\n" + rows)
    assert "'City', 'Remark'" in " ".join(instance.notes) and said == ""


def test_allowed_vehicles_are_not_dropped_where_there_is_no_table_of_vehicles(load):
    customers = "id,x,y,demand,Storage\nA,1,1,1,Dry\nB,2,2,1,Frozen\n"
    with pytest.raises(lrpsim.InputError, match="vehicles"):
        load(customers, columns={"customers": {"allowed_vehicles": "Storage"}})


FLEET = "id,type,capacity,range\n1,van,8,90\n2,van,9,200\n3,truck,7,200\n"


def test_single_vehicles_get_their_types_prices_and_restrictions(load):
    customers, prices = "id,x,y,demand,max_vehicle\nA,30,0,4,van\nB,30,40,6,Truck\n", {"van": {"time_cost": "30/h"}}
    by_capacity, _ = answered("as their capacities do", load, customers, vehicles=FLEET)
    assert [set(c.allowed_vehicles) for c in by_capacity.customers] == [{"1", "2", "3"}, {"3"}]
    instance, _ = load(customers, vehicles=FLEET, vehicle_order="van,truck", vehicle_types=prices)
    assert [(v.id, v.count, v.time_cost) for v in instance.vehicles] == [("1", 1, 0.5), ("2", 1, 0.5), ("3", 1, None)]
    assert [c.allowed_vehicles for c in instance.customers] == [("1", "2"), ("1", "2", "3")]
    assert "Each row is one vehicle" in " ".join(instance.notes)


def test_a_misspelt_name_for_one_table_is_refused(load):
    with pytest.raises(lrpsim.InputError, match=r"columns\.depots\.cost names 'kost'.*did you mean 'cost'"):
        load(columns={"depots": {"cost": "kost"}})


WIDE = "2026-04-13,2026-04-14"


@pytest.mark.parametrize(
    ("orders", "demands"),
    [
        (f"Store,Status,{WIDE}\nA,delivered,1,3\nA,cancelled,50,50\nB,delivered,4,6\n", [2, 5]),
        ("Store;28 Apr 2026;4 Mai 2026;5 de mayo de 2026\nA;1;2;3\nB;4;5;6\n", [2, 5]),
        ("Store,2026-04-13 (t),2026-04-14 (t)\nA,1,3\nB,4,6\n", [2, 5]),
        ("Date,A (t),B (t)\n2026-04-13,1,4\n2026-04-14,3,6\n", [2, 5]),
    ],
)
def test_wide_orders_lose_no_column(load, orders, demands):
    instance, _ = load(PLACES, orders=orders)
    assert instance.history.quantities.mean(axis=0).tolist() == demands
    assert instance.units.get("amount") == ("t" if "(t)" in orders else None)


def test_a_day_whose_header_is_no_date_is_not_lost(load):
    with pytest.raises(lrpsim.InputError, match="among dates, and are not valid dates: '2026-04-31'"):
        load(PLACES, orders=f"Store,{WIDE},2026-04-31\nA,1,2,3\nB,4,5,6\n")


def test_subtotals_in_wide_orders_are_left_out(load):
    orders = f"Store,Product,{WIDE}\nA,x,1,2\nA,Total,1,2\nB,x,7,8\n"
    instance, _ = load(PLACES, orders=orders)
    assert instance.history.quantities.tolist() == [[1, 7], [2, 8]]
    assert "subtotals" in " ".join(instance.notes)


def test_a_total_that_does_not_add_up_is_asked_about(load):
    orders = f"Store,Product,{WIDE}\nA,x,1,2\nA,Total,4,5\nB,x,7,8\n"
    assert answered("are totals", load, orders=orders)[0].history.quantities.tolist() == [[1, 7], [2, 8]]
    assert answered("like any other row", load, orders=orders)[0].history.quantities.tolist() == [[5, 7], [7, 8]]


def test_a_column_of_units_applies_to_wide_orders(load):
    orders = f"Store,Unit,{WIDE}\nA,t,1,2\nB,t,4,5\n"
    instance, _ = load(PLACES, orders=orders, vehicles="type,capacity_kg\nVan,9000\n")
    assert (instance.history.quantities.tolist(), instance.capacity) == ([[1, 4], [2, 5]], 9)
    assert "the unit that the column 'Unit' gives" in " ".join(instance.notes)


MONTHLY = {"orders": "date,customer,quantity\n2026-01-01,A,5\n2026-02-01,A,5\n"}
WEEKLY = {"customers": "id,x,y,demand,frequency\nA,1,1,7,weekly\n"}
TITLED = {"customers": "Weekly demand in tonnes\n" + CUSTOMERS}
SERVICE = {"customers": "id,x,y,demand,service_time_min\nA,1,1,7,05:30\n"}
DOTTED = {"customers": "id,lat,lon,demand,earliest,latest\nA,52,5,7,8.30,9.45\n", "depots": "lat,lon\n52,5.1"}


@pytest.mark.parametrize(
    ("tables", "meaning", "field", "value"),
    [
        (MONTHLY, "total of a month", "demand", 5 * 12 / 250),
        (MONTHLY, "on one day", "demand", 5),
        (WEEKLY, "apply to 'demand'", "demand", 7 / 5),
        (WEEKLY, "as they stand", "demand", 7),
        (TITLED, "applies to 'demand'", "demand", 4 / 5),
        (TITLED, "as they stand", "demand", 4),
        (SERVICE, "minutes and seconds", "service_time", 5.5),
        (SERVICE, "hours and minutes", "service_time", 330),
        (DOTTED, "8.30 means 08:30", "latest", 585),
        (DOTTED, "minutes after midnight", "latest", 9.45),
        ({"customers": "id,x,y,demand,horario\nA,1,1,7,tarde\n"}, "do without it", "latest", None),
    ],
)
def test_what_could_change_a_customer_is_asked(load, tables, meaning, field, value):
    instance, _ = answered(meaning, load, **tables)
    assert getattr(instance.customers[0], field) == pytest.approx(value)


@pytest.mark.parametrize(("meaning", "count"), [("only labels them", 1), ("counts them", 101)])
def test_a_vehicles_number_may_be_a_label_or_a_count(load, meaning, count):
    instance, _ = answered(meaning, load, vehicles="name,number,capacity\nAnna,101,100\n")
    assert instance.vehicles[0].count == count


@pytest.mark.parametrize(
    ("columns", "cells", "hours", "settings", "window"),
    [
        ("window", "9:00-5:00", "", {}, (540, 1020)),
        ("window", "06:00-02:00", "", {}, (360, 1560)),
        ("Zeitfenster", "8-12 Uhr", "", {}, (480, 720)),
        ("window", "00:00-00:00", "", {}, (None, None)),
        ("window", "02:00-04:00", "22:00-06:00", {}, (1560, 1680)),
        ("window", "02:00-04:00", "01:00-06:00", {}, (120, 240)),
        ("earliest,latest", "8.30,17", "", {"column_units": {"earliest": "hhmm"}}, (510, 1020)),
    ],
)
def test_windows_as_people_write_them(load, columns, cells, hours, settings, window):
    depots = f"id,x,y,capacity,cost,hours\nD,0,0,100,7,{hours}\n"
    (customer,) = load(f"id,x,y,demand,{columns}\nA,3,4,1,{cells}\n", depots, **settings)[0].customers
    assert (customer.earliest, customer.latest) == window


def test_further_periods_multiples_and_minutes_with_seconds(load):
    customers = "id,x,y,quarterly demand,service time (mm:ss)\nA,3,4,120,05:30\n"
    vehicles = "type,capacity_kg,count,cost_cents_per_km,fuel_tank_l\nVan,100,2,45,80\nTruck,200,1,90,300\n"
    instance, _ = load(customers, vehicles=vehicles + "Total fleet,300,3,,\n", days_per_year=240)
    assert (instance.customers[0].demand, instance.customers[0].service_time) == (2, 5.5)
    assert [(v.id, v.distance_cost, v.max_volume) for v in instance.vehicles] == [
        ("Van", 0.45, None),
        ("Truck", 0.9, None),
    ]


def test_orders_without_dates_are_one_days(load):
    orders = "order_id,customer,qty\nO1,A,2\nO2,A,3\n"
    instance, _ = answered("a single day", load, PLACES, orders=orders)
    assert ([customer.demand for customer in instance.customers], instance.history) == ([5, 0], None)


@pytest.mark.parametrize("named", ["Dry (kg) + Cold (kg)", ["Dry (kg)", "Cold (kg)"]])
def test_a_demand_may_be_the_sum_of_columns(load, named):
    instance, said = load("id;x;y;Dry (kg);Cold (kg)\nA;3;4;1,5;2\nB;4;4;;6\n", columns={"demand": named})
    assert ([customer.demand for customer in instance.customers], instance.units, said) == (
        [3.5, 6],
        {"amount": "kg"},
        "",
    )


def test_a_weight_goes_before_a_count_where_vehicles_are_limited_by_weight(load):
    instance, _ = load("id,x,y,qty,kg\nA,3,4,20,6\n", vehicles="type,capacity_kg\nVan,60\n")
    assert instance.customers[0].demand == 6
