"""What the pages say and draw, without a browser."""

import json
import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from builders import design_of, one_day, scenario_of
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.image import imread

import lrpsim
from lrpsim import plots
from lrpsim.jobs.trouble import trouble_of
from lrpsim.views.depot_levels import depot_levels
from scenarios.demand.distributions import Observed


def data_of(path):
    return json.loads(re.search(r'id="replay-data">(.*?)</script>', Path(path).read_text("utf-8"))[1])


def test_a_depots_stock_queue_and_outage():
    """Two vehicles load 10 each, one after the other. They bring 6 and 7 back, at 65 and at 110."""
    rules = {"stock": 0.5, "lost_sale_cost": 1, "docks": 1, "loading_time": 5}
    rules["outages"] = [{"depot": "D1", "start": 20, "duration": 7}]
    scenario = scenario_of([(30, 0, 4), (30, 40, 4)], operations=rules)
    assert depot_levels(one_day(scenario, design_of(scenario, "1", "2"), [4, 3]).events, 0.5) == {
        "D1": ([(0, 50), (5, 40), (10, 30), (65, 36), (110, 43)], [(0, 1), (5, 0)], [(20, 27)])
    }


def test_a_comparison_offers_the_day_on_which_each_saves_most(tmp_path):
    """One route costs 120, or 220 when the second customer takes 9. Two routes cost 160. The depot costs 7."""
    scenario = scenario_of([(30, 0, 4), (30, 40, Observed((3, 3, 3, 9)))], policy="reactive")
    designs = {"one": design_of(scenario, "1 2"), "two": design_of(scenario, "1", "2")}
    lrpsim.compare(scenario, designs, replications=4000).write_html(path := tmp_path / "page.html")
    totals = [[day["total"] for day in side["days"]] for side in data_of(path)["sides"]]
    assert totals == [[127, 227, 127], [167, 167, 167]]
    assert data_of(path)["dayNames"] == ["Typical day", "Largest saving with two", "Largest saving with one"]
    assert "one is better than two" in (page := path.read_text("utf-8")) and "most on planned driving (40.00)" in page


def test_the_causes_of_the_worst_days_add_up_to_their_cost(solution):
    *parts, whole = (row[1].value for row in trouble_of(solution).causes.rows)
    assert sum(parts) == pytest.approx(whole, abs=0.05)
    assert whole == pytest.approx(np.sort(solution.days.total)[-50:].mean(), abs=0.01)


def test_the_risk_of_lateness_lies_where_the_window_is():
    scenario = scenario_of([(30, 0, 4), (-30, 0, Observed((7, 8)), 0, 20)], operations={"late_cost": 1})
    (risk,) = trouble_of(lrpsim.solve(scenario, iterations=10, replications=50)).risks
    assert (risk.title, risk.customers, list(risk.routes.values())) == ("Late", {"2": 1}, [1])


def test_a_maps_labels_stay_within_the_picture_although_its_extent_changes_them(tmp_path):
    scenario = lrpsim.load("example:starter")
    plots.save(
        plots.route_map(scenario, lrpsim.solve(scenario, iterations=5, replications=2).design), tmp_path / "m.png"
    )
    pixels = imread(tmp_path / "m.png")
    assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 1


def test_a_route_has_one_colour_and_labels_keep_apart(solution, run_folder):
    ax, palette = plots.route_map(solution.scenario, solution.design), data_of(run_folder / "report.html")["palette"]
    texts = [text for text in ax.texts if text.get_text()]
    colours = [to_hex(text.get_color()) for text in texts if text.get_text().isdecimal()]
    bars = [to_hex(bar.get_facecolor()) for bar in plots.utilisation(solution.scenario, solution.design).patches]
    assert colours == bars == (palette * 2)[: len(solution.design.routes)]
    FigureCanvasAgg(ax.figure).draw()
    assert not any(a.overlaps(b) for a, b in combinations([text.get_window_extent() for text in texts], 2))


def test_solve_gives_the_answer_first(solution):
    assert re.match(rf"Recommendation\n Open .*\n Drive {len(solution.design.routes)} routes\.\n", str(solution))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--tiles OpenTopoMapp", "did you mean 'OpenTopoMap'"),
        ("--tiles Thunderforest.Landscape", "needs a key"),
        ("--tiles javascript:x/{z}/{x}/{y}", "not an http or https address"),
        ("--tiles USGS.USTopo", "need input with latitude and longitude"),
        ("--backdrop shape.json", "not GeoJSON"),
        ("--backdrop none.json", "none.json"),
    ],
)
def test_a_wrong_basemap_is_refused_before_the_search(cli, flags, words):
    Path("shape.json").write_text('{"type": "Polygon", "coordinates": [1, 2]}')
    error = cli("solve", "example:riverside", "--out", "run", *flags.split(), code=2).stderr
    assert words in error and not Path("run").exists()


def test_a_provider_brings_its_address_and_its_credit():
    url, credit, _ = lrpsim.basemap(tiles="usgs ustopo").tiles
    assert "{z}" in url and "Geological Survey" in credit


def test_a_tile_address_with_a_placeholder_that_stays_unfilled_is_refused():
    with pytest.raises(lrpsim.InputError, match=r"in the place of '\{apikey\}'"):
        lrpsim.basemap(tiles="https://tiles.example/{z}/{x}/{y}.png?key={apikey}")


@pytest.mark.parametrize("turn", [1, -1])
def test_a_static_map_keeps_a_polygons_hole_however_it_is_wound(turn, tmp_path):
    import json

    import numpy as np
    from builders import design_of, scenario_of
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    outer, hole = (
        [[low, low], [high, low], [high, high], [low, high], [low, low]] for low, high in ((-9, 99), (20, 40))
    )
    (tmp_path / "land.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [outer, hole[::turn]]}))
    scenario = scenario_of([(0, 60, 1), (60, 60, 1)], ((0, 0, 9, 0),))
    drawn = lrpsim.plots.route_map(
        scenario, design_of(scenario, "1 2"), basemap=lrpsim.basemap(tmp_path / "land.geojson")
    )
    figure = getattr(drawn, "figure", drawn)
    (canvas := FigureCanvasAgg(figure)).draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    in_the_hole, on_land = (figure.axes[0].transData.transform(point).astype(int) for point in ((37, 23), (52, 18)))
    assert pixels[in_the_hole[1], in_the_hole[0], 0] == 255 > pixels[on_land[1], on_land[0], 0]
