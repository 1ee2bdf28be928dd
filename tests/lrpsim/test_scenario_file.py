import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lrpsim.jobs.scenario_file import ScenarioFile, leaves
from scenarios.errors import InputError

WRITTEN = """# Mine
customers = "a.csv"   # from sales
speed = 48  # measured
columns.customers.demand = "Pallets"
ignore_columns = ["Phone"]
column_units = {Rent = "per year"}
columns.depots.cost = "Rent"
provisional.capacity = 100

[operations]
# docks = 2
late_cost = 0.5
"""
KEYS = [
    ("speed",),
    ("capacity",),
    ("columns", "customers", "demand"),
    ("columns", "customers", "lat"),
    ("columns", "orders", "date"),
    ("column_units", "depots", "a.b # c"),
    ("operations", "late_cost"),
    ("operations", "outages"),
    ("search", "paper", "cooling"),
]
VALUES = st.sampled_from([1, 2.5, True, False, "", 'a "b" # c\n', ["x", "y"], [{"depot": "W", "start": 3}]])


def nest(key, value):
    return {key[0]: nest(key[1:], value)} if key else value


@pytest.fixture
def file(tmp_path):
    (tmp_path / "s.toml").write_text(WRITTEN)
    return ScenarioFile(tmp_path / "s.toml")


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from(KEYS), st.none() | VALUES, st.sampled_from(["", "yes"])), max_size=6))
def test_edits_change_only_their_keys_and_keep_comments(tmp_path_factory, edits):
    path = tmp_path_factory.mktemp("edits") / "s.toml"
    path.write_text(WRITTEN)
    file = ScenarioFile(path)
    expected = leaves(file.settings)
    for key, value, answer in edits:
        if value is None:
            file.remove(key)
            expected.pop(key, None)
        else:
            file.change(nest(key, value), answer)
            expected[key] = value
    file.save()
    assert leaves(ScenarioFile(path).settings) == expected
    assert all(comment in path.read_text() for comment in ("# Mine", "# from sales", "# docks = 2"))


def test_taking_back_an_answer_restores_the_values_before_it(file):
    answer = {"speed": "48 km/h", "symmetric": True, "leave_out": {"customers": {"Type": ["x"]}}}
    file.change(answer, "You mean\n48 km/h # really")
    file.change({"trips": 2})
    file.save()
    again = ScenarioFile(file.path)
    assert again.answers == ["You mean 48 km/h really"]
    again.take_back(again.answers[0])
    again.save()
    assert tomllib.loads(file.path.read_text()) == tomllib.loads(WRITTEN) | {"trips": 2}
    assert "speed = 48  # measured\n" in file.path.read_text()


def test_a_value_that_is_changed_later_is_no_longer_an_answer(file):
    file.change({"capacity": 26}, "All vehicles hold 26")
    file.change({"capacity": 30})
    assert file.answers == []


def test_a_list_of_ignored_columns_is_kept_beside_a_column_of_one_table(file):
    file.change({"ignore_columns": {"depots": {"Fax": True}}}, "Fax does not matter")
    file.take_back("Fax does not matter")
    assert file.settings["ignore_columns"] == {"all": {"Phone": True}}


def test_an_edited_file_keeps_its_line_ends_and_stays_private(tmp_path):
    path = tmp_path / "scenario.toml"
    path.write_bytes(b"capacity = 1\r\n")
    path.chmod(0o600)
    file = ScenarioFile(path)
    file.change({"trips": 2})
    file.save()
    assert path.read_bytes() == b"capacity = 1\r\ntrips = 2\r\n"
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_value_that_toml_cannot_hold_is_refused(file):
    with pytest.raises(InputError, match="cannot be changed"):
        file.change({"depot_ids": [None]})
