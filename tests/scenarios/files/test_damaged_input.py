"""Whatever is done to a file, each parser gives a result or an InputError."""

import contextlib
import shutil
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim
from lrpsim.jobs.study_file import read_study_file, runs_of

STORED = Path(__file__).parents[2] / "stored/v1"
TEXTS = {
    "akca": "2 1 10 0 0\n0 99 0\n1 1 1 6\n2 2 3 4\n3 0 0 7 20 3\n",
    "prodhon": "2\n1\n0 0\n1 1\n3 4\n10\n20\n6\n4\n7\n5\n0\n",
    "schneider": '{"customers":[{"index":1,"x":1,"y":1,"demand":6}],"vehicle_capacity":9,"vehicle_costs":5,'
    '"depots":[{"index":0,"x":0,"y":0,"capacity":20,"costs":7}]}',
    "vrplib": "DIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 9\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n"
    "DEMAND_SECTION\n1 0\n2 6\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "barreto": "1 1 1 6\n2 3 4 4\n",
    "barreto-depots": "1 0 0 20 7 0\n",
    "customers.csv": "id,lat,lon,demand,sd,low,likely,high,latest\na,50.1,5,4,1,,,,9:00\nb,50,5.2,,,1,2,3,\n",
    "depots.csv": "id;lat;lon;capacity;cost\nD;50,5;5;20;7\nD;50,5;5;30;9\n",
    "orders.csv": "date,customer,qty\n13/01/2026,a,3\n2026-01-14,b,2\n",
    "square.csv": ",a,b,D\na,0,20,50\nb,20,0,60\nD,55,65,0\n",
    "pairs.csv": "from,to,time\na,b,25\nb,a,25\na,D,60\nD,a,60\nb,D,70\nD,b,70\n",
    "plan.csv": "depot,route,order,customer,size\nD,1,1,a,20\nD,1,2,b,20\n",
    "design.json": '{"version":1,"depots":[{"id":"D","size":20}],"routes":[{"depot":"D","customers":["a","b"]}]}',
    "scenario.toml": 'customers="customers.csv"\ndepots="depots.csv"\norders="orders.csv"\ndistances="square.csv"\n'
    'times="pairs.csv"\ncapacity=9\nseed=1\npolicy="paper"\n[operations]\nlate_cost=1\n[search]\nelite=2\n'
    "[controller.load]\nlow=[0,0,0.5]\nmedium=[0,0.5,1]\nhigh=[0.5,1,1]\n",
    "study.toml": 'inputs=["akca"]\nseeds=[1,2]\niterations=5\n[grid]\ndemand=["hybrid"]\nvariability=[0.1]\n',
}
JUNK = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b"-",
    b"0",
    b"nan",
    b"1e999",
    b"9" * 30,
    b"\x00",
    b"\xff",
    b"[",
    b"{}",
    b"null",
    b" ",
    b".",
    b"true",
]
edits = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from([0, 1, 1, 3, 12, 10**6]), st.sampled_from(JUNK)),
    min_size=1,
    max_size=3,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "customers.csv"), (book.create_sheet("Depots"), "depots.csv")):
        for line in TEXTS[name].splitlines():
            sheet.append(line.split(";" if ";" in line else ","))
    book.save(folder / "book.xlsx")
    for path in (STORED / "run/scenario.json", STORED / "run/arrays.npz", *STORED.glob("trace.*")):
        shutil.copy(path, folder)
    return folder


def use(folder, name):
    if name.startswith("trace"):
        trace = lrpsim.read_trace(folder / name)
        return trace.simulation(), trace.replay().lines()
    if name == "study.toml":
        return list(runs_of(read_study_file(folder / name), folder, folder))
    if name.startswith("barreto"):
        return lrpsim.check(lrpsim.load(folder / "barreto", folder / "barreto-depots", capacity=9))
    if name in ("plan.csv", "design.json"):
        return lrpsim.load_design(folder / name, lrpsim.load(folder / "scenario.toml"))
    source = "scenario.toml" if name.endswith(".csv") else "scenario.json" if name == "arrays.npz" else name
    return lrpsim.check(lrpsim.load(folder / source, **({"capacity": 9} if name == "book.xlsx" else {})))


@pytest.mark.parametrize(
    "name",
    [*TEXTS, "book.xlsx", "scenario.json", "arrays.npz", *(f"trace.{e}" for e in ("csv", "jsonl", "json", "parquet"))],
)
def test_damage_gives_a_result_or_a_clear_error(folder, name):
    whole = (folder / name).read_bytes()
    assert use(folder, name)

    @settings(max_examples=40)
    @given(edits)
    def damage(changes):
        data = whole
        for position, length, junk in changes:
            place = position * 7919 % (len(data) + 1)
            data = data[:place] + junk + data[place + length :]
        (folder / name).write_bytes(data)
        with contextlib.suppress(lrpsim.InputError):
            use(folder, name)

    try:
        damage()
    finally:
        (folder / name).write_bytes(whole)
