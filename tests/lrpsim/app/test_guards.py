"""Who may call the app, and which files it touches."""

import http.client
import socket

import psutil
import pytest
import urllib3
from hypothesis import given
from hypothesis import strategies as st
from running_app import RunningApp, eventually

import lrpsim
from lrpsim.app.files import MOST_UPLOADED
from lrpsim.app.project import Project

CUSTOMERS = "id,x,y,demand\na,0,3,1\nb,4,0,2\n"
DEPOTS = "id,x,y,capacity,cost\nD,0,0,10,5\n"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    outside = tmp_path_factory.mktemp("home")
    (outside / "secret.csv").write_text(CUSTOMERS)
    folder = outside / "project"
    folder.mkdir()
    (folder / "link.csv").symlink_to(outside / "secret.csv")
    (folder / ".hidden.csv").write_text(CUSTOMERS)
    (folder / "customers.csv").write_text(CUSTOMERS)
    (folder / "run/inner").mkdir(parents=True)
    for name in ("run/page.html", "run/inner/page.html"):
        (folder / name).write_text("<p>A page</p>")
    with RunningApp(folder) as running:
        yield running


def status_of(app, method, path, headers=None):
    """Send the path exactly as it is written, which a friendlier client would not do."""
    connection = http.client.HTTPConnection("127.0.0.1", app.port)
    connection.request(method, path, headers=headers or {})
    return connection.getresponse().status


def test_it_listens_on_the_loopback_address_only(app):
    sockets = psutil.Process(app.process.pid).net_connections()
    assert [one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


def test_the_start_up_address_leads_to_the_page(app):
    assert b"app/static/shell.js" in urllib3.request("GET", app.address).data


@pytest.mark.parametrize("path", ["", "api/overview", "files/customers.csv", "app/static/shell.js"])
def test_every_request_needs_the_token(app, path):
    assert status_of(app, "GET", f"/{app.token}/{path}") == 200
    for start in ("", f"/{app.token[:-1]}", f"/{app.token}x", "/%C3%A9"):
        assert status_of(app, "GET", f"{start}/{path}?token=wrong") == 403


@pytest.mark.parametrize(
    "headers", [{"Host": "example.test"}, {"Origin": "http://example.test"}, {"Origin": "null"}, {"Host": "localhost"}]
)
def test_another_host_or_origin_is_refused_even_with_the_token(app, headers):
    assert status_of(app, "PUT", f"/{app.token}/files/new.csv", headers) == 403
    assert not (app.folder / "new.csv").exists()


@pytest.mark.parametrize("name", ["../secret.csv", "..%2Fsecret.csv", "link.csv", ".hidden.csv", "%2Ftmp%2Fx.csv"])
@pytest.mark.parametrize("method", ["GET", "PUT"])
def test_no_file_outside_the_project_is_read_or_written(app, method, name):
    assert status_of(app, method, f"/{app.token}/files/{name}?replace") == 422
    assert (app.folder.parent / "secret.csv").read_text() == CUSTOMERS
    assert [table["name"] for table in app.overview()["tables"]] == ["customers.csv"]


@pytest.mark.parametrize("name", ["json.py", "page.html", "run.sh", "inner/table.csv"])
def test_only_tables_and_scenarios_can_be_uploaded(app, name):
    assert app.request("PUT", f"files/{name}?replace", body=b"print(1)").status == 422


def test_an_upload_replaces_a_file_only_when_asked_to(app):
    assert app.request("PUT", "files/a.toml", body=b"first").status == 200
    assert app.request("PUT", "files/a.toml", body=b"second").status == 409
    assert (app.folder / "a.toml").read_text() == "first"
    assert app.request("PUT", "files/a.toml?replace", body=b"second").status == 200
    assert app.request("GET", "files/a.toml").data == b"second"


def test_a_large_upload_is_refused_before_it_is_sent(app):
    assert status_of(app, "PUT", f"/{app.token}/files/large.csv", {"Content-Length": str(MOST_UPLOADED + 1)}) == 413


def test_an_upload_without_a_stated_length_is_cut_off_at_the_limit(app):
    chunks = (bytes(1_000_000) for _ in range(MOST_UPLOADED // 1_000_000 + 1))
    assert app.request("PUT", "files/large.csv", body=chunks).status == 413
    assert not [*app.folder.glob("large.csv"), *app.folder.glob(".*.part")]


def test_the_slower_of_two_uploads_does_not_replace_the_quicker(app):
    def slowly():
        yield b"slow"
        eventually(lambda: list(app.folder.glob(".*.part")))
        assert app.request("PUT", "files/b.toml", body=b"quick").status == 200

    assert app.request("PUT", "files/b.toml", body=slowly()).status == 409
    assert (app.folder / "b.toml").read_text() == "quick"


def test_a_name_that_differs_only_in_capitals_is_refused(app):
    assert b"only in capital letters" in app.request("PUT", "files/Customers.csv?replace", body=b"new").data
    assert (app.folder / "customers.csv").read_text() == CUSTOMERS


def test_a_file_of_named_scenarios_is_not_taken_for_a_scenario(app):
    assert b"use the command line" in app.request("PUT", "files/options.toml", body=b"[scenarios.a]").data
    assert not (app.folder / "options.toml").exists()


def test_a_saved_page_runs_in_a_sandbox_under_a_key_to_its_own_folder(app):
    sent_on = app.request("GET", "files/run/page.html", headers={"Accept": "text/html"})
    assert b"A page" not in sent_on.data
    address = sent_on.headers["Refresh"].removeprefix("0; url=")
    assert app.token not in address
    assert urllib3.request("GET", app.origin + address).headers["Content-Security-Policy"].startswith("sandbox ")
    key = address.split("/")[1]
    assert status_of(app, "GET", f"/{key}/files/run/inner/page.html") == 200
    assert status_of(app, "PUT", f"/{key}/files/run/new.csv") == 403
    for path in ("", "api/overview", "files/customers.csv", "files/run/../customers.csv", "files/run//etc/../.."):
        assert status_of(app, "GET", f"/{key}/{path}") == 403


def test_the_command_creates_a_new_project_folder(tmp_path):
    with RunningApp(tmp_path / "new" / "project", through_the_command=True) as app:
        assert app.overview()["name"] == "project"


def test_a_second_app_on_the_folder_or_the_port_is_refused(app, cli):
    assert "already running" in cli("app", app.folder, "--no-browser", code=2).stderr
    assert "is in use" in cli("app", "other", "--port", app.port, "--no-browser", code=2).stderr


@given(st.lists(st.sampled_from(["..", ".", "", "a", "project", ".git", "tmp"]), max_size=5).map("/".join))
def test_an_accepted_name_lies_in_the_project(tmp_path, name):
    folder = tmp_path.resolve() / "project"
    folder.mkdir(exist_ok=True)
    try:
        path = Project(folder).path(name)
    except lrpsim.InputError:
        assert ".." in name or ".git" in name or name.startswith("/")
    else:
        assert str(path).startswith(str(folder)) and ".." not in path.parts and ".git" not in path.parts


@pytest.fixture
def scenario_with(context):
    folder = context.project.folder
    (folder / "customers.csv").write_text(CUSTOMERS)
    (folder / "depots.csv").write_text(DEPOTS)
    (folder.parent / "secret.csv").write_text(DEPOTS)
    (folder / "mine.py").write_text("open('imported', 'w')")

    def load(**lines):
        settings = {"customers": "customers.csv", "depots": "depots.csv"} | lines
        text = "".join(f"{key} = {value!r}\n" for key, value in settings.items())
        (folder / "scenario.toml").write_text(f"capacity = 5\n{text}")
        return context.scenario("scenario.toml")

    return load


@pytest.mark.parametrize(
    "key", ["customers", "depots", "vehicles", "orders", "distances", "times", "roads", "controller"]
)
def test_a_scenario_cannot_name_a_file_outside(scenario_with, context, key):
    for name in ("../secret.csv", str(context.project.folder.parent / "secret.csv"), "../secret.csv#Sheet"):
        with pytest.raises(lrpsim.InputError, match="outside the project folder"):
            scenario_with(**{key: name})


@pytest.mark.parametrize("key", ["policy", "dispatcher", "processes", "demand_model", "search.method"])
def test_a_scenario_cannot_import_code(scenario_with, context, key):
    with pytest.raises(lrpsim.InputError):
        lrpsim.solve(scenario_with(**{key: "mine:thing"}), iterations=1)
    assert not (context.project.folder / "imported").exists()


def test_a_scenario_cannot_name_a_server_even_on_this_computer(scenario_with):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        with pytest.raises(lrpsim.InputError, match="never contacts"):
            scenario_with(roads=f"http://127.0.0.1:{listener.getsockname()[1]}")
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_scenario_is_read_again_when_its_table_changes(scenario_with, context):
    assert scenario_with().nominal.sum() == 3
    (context.project.folder / "customers.csv").write_text(CUSTOMERS + "c,1,1,4\n")
    assert context.scenario("scenario.toml").nominal.sum() == 7
