"""What a user does with the player, in Chromium and in Firefox."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from builders import changed, design_of, scenario_of

import lrpsim
from scenarios.demand.distributions import Triangular

pytestmark = pytest.mark.slow

NAMES = ["Bäckerei Nord", "Bäckerei Süd", "<i>Kiosk</i>", "Hotel"]
VIOLET = [124, 58, 237]


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Vehicle 1 serves customers 1 and 2, and vehicle 2 serves 3 and 4. Every day of `plain` is alike.

    Vehicle 1 reaches customer 1 at 30. Vehicle 2 reaches customer 3 at 40, which is 15 too late.
    """
    folder = tmp_path_factory.mktemp("pages")
    customers = [(30, 0, 4), (30, 40, 4), (-40, 0, 13, 10, 25), (-40, -30, 2)]
    rules = {"late_cost": 1, "lost_sale_cost": 5}
    scenario = scenario_of(customers, operations=rules, currency="EUR", capacity=15)
    named = tuple(replace(one, name=name) for one, name in zip(scenario.instance.customers, NAMES, strict=True))
    scenario = changed(scenario, customers=named)
    design = design_of(scenario, "1 2", "3 4")
    days = {"plain": lrpsim.replay(scenario, design)}
    days["following"] = days["plain"].following(2)
    days["outage"] = days["plain"].what_if("outage.D1=all")
    days["large_order"] = days["plain"].what_if("demand.3=18")

    # Both vehicles decide at a time that has more decimals than a page keeps.
    twins = scenario_of([(1, 1, 5), (2, 1, Triangular(1, 2, 3)), (-1, 1, 5), (-2, 1, Triangular(1, 2, 3))])
    days["twins"] = lrpsim.replay(twins, design_of(twins, "1 2", "3 4"))
    days["reversed"] = days["twins"].what_if("restock.2=true")

    def jam(day):
        yield day.env.timeout(1)
        day.log("A jam begins")

    def backwards(state):
        return lrpsim.Visit(state.vehicle.stops[-1]) if len(state.vehicle.stops) == 2 else None

    own = scenario_of([(30, 0, 4), (30, 40, 4)], dispatcher=backwards, processes=[jam])
    own = changed(own, customers=tuple(replace(one, pickup=1) for one in own.instance.customers))
    days["own"] = lrpsim.replay(own, design_of(own, "1 2"))
    for name, day in days.items():
        day.write_html(folder / f"{name}.html", weighed=day.weigh("4") if name == "twins" else None)
    return SimpleNamespace(days=days, **{name: folder / f"{name}.html" for name in days})


def facts(tab, side=0):
    script = f"all('.customer .facts')[{side}].children"
    return dict(tab.ask(f"[...{script}].map(fact => [...fact.children].map(part => part.textContent))"))


def spot_of(tab, node, side=0):
    return tab.ask(f"player.views[{side}].map.viewport.toScreen(...player.data.points[{node}])")


def colour_at(tab, node, side=0):
    x, y = spot_of(tab, node, side)
    return tab.ask(f"[...all('.map')[{side}].getContext('2d').getImageData({x}, {y}, 1, 1).data].slice(0, 3)")


def sentences(tab):
    return tab.texts(".sentence .words")


def test_the_list_the_steps_and_the_map_follow_a_vehicle(tab, pages):
    own = pages.days["following"].lines()
    tab.open(pages.following)
    assert tab.texts(".event .words") == own
    for key, line in (("Home", own[0]), ("ArrowRight", own[1]), ("End", own[-1]), ("ArrowLeft", own[-2])):
        tab.press(key)
        assert sentences(tab) == [line]
    assert tab.ask("player.views[0].map.dayLayer.fleet.map(one => one.vehicle.number)") == [2]

    clock = tab.texts(".clock")
    tab.click(".timeline", 20, 10)
    assert tab.texts(".clock") == clock
    assert tab.ask("all('.event .words').every(one => one.textContent.startsWith('Vehicle 1 '))")
    tab.press("Escape")
    assert len(tab.texts(".event")) == len(pages.days["plain"])


def test_a_click_on_a_customer_shows_its_whole_day(tab, pages):
    tab.open(pages.large_order)
    tab.click(".map", *spot_of(tab, 2))
    assert tab.texts(".customer-name") == ["Customer <i>Kiosk</i> (3)"] * 2
    real = {"Ordered": "13", "Delivered": "13", "Lost": "0", "Time window": "10.0 to 25.0", "Late by": "15"}
    assert facts(tab) == real
    assert facts(tab, 1) == real | {"Ordered": "18", "Delivered": "18", "Late by": "95"}  # a round trip takes 80
    deliveries = [text.split(" to ")[0] for text in tab.texts(".day-view + * .customer a") if " delivers " in text]
    assert deliveries == ["Vehicle 2 delivers 15", "Vehicle 2 delivers 3"]


def test_lost_orders_are_marked_at_their_customers_and_each_is_visited(tab, pages):
    day = pages.days["outage"]
    failures = [day.sentence(event) for event in day if event.event in ("turned_away", "lost_sale")]
    assert len({event.time for event in day if event.event == "lost_sale"}) == 1
    tab.open(pages.outage)
    tab.press("End")
    assert [colour_at(tab, node, 1) for node in range(4)] == [VIOLET] * 4
    assert colour_at(tab, 0, 0) != VIOLET
    tab.press("Home")
    for failure in failures:
        tab.press("f")
        assert sentences(tab)[1] == failure
    tab.click(".day-view + * .map", *spot_of(tab, 3, 1))
    assert facts(tab, 1) == {"Ordered": "2", "Delivered": "0", "Lost": "2", "Time window": "any time"}


def test_a_what_if_opens_on_the_reversed_decision_and_has_the_players_keys(tab, pages):
    tab.open(pages.reversed)
    real, other = sentences(tab)
    assert real.startswith("Vehicle 1 ") and "It drives on" in real
    assert other.startswith("Vehicle 1 ") and "overrules" in other
    tab.click(".forward")
    assert sentences(tab) == [real, "Vehicle 1 makes a DETOUR to refill before customer 2."]
    tab.press("End")
    assert tab.texts(".total") == [f"{pages.days[name].total:,.2f}" for name in ("twins", "reversed")]
    tab.press("Home", "d", "r")
    assert sentences(tab) == [real]
    tab.click(".branches button")
    tab.click(".to-real")
    tab.press("End")
    assert tab.texts(".so-far") == [f"Cost so far {pages.days['twins'].total:,.2f}"]


def test_the_next_decision_and_the_verdict_on_one(tab, pages):
    day = pages.days["twins"]
    first, second = day.filter(kind="decision").lines()
    tab.open(pages.twins)
    assert sentences(tab) == [second]
    assert f"This was {day.weigh('4').verdict}." in tab.texts(".verdict")[0]
    assert tab.texts(".weighing td:first-child") == ["drive on (chosen)", "refill first"]
    tab.press("Home", "d")
    assert sentences(tab) == [first] and tab.texts(".weighing td") == []
    tab.click(".next-decision")
    assert sentences(tab) == [second]


def test_a_customer_is_found_with_the_keyboard_alone(tab, pages):
    tab.open(pages.plain)
    tab.press("/", *"backerei")
    assert tab.texts("[role=option]") == ["Bäckerei Nord (1)", "Bäckerei Süd (2)"]
    tab.press("ArrowDown", "Enter")
    assert tab.texts(".customer-name") == ["Customer Bäckerei Süd (2)"]
    assert tab.texts(".sentence .name") == ["Bäckerei Süd"]
    tab.press("End", "/", "z")
    assert tab.texts(".suggestions") == ["No customer has this name or id."]
    assert tab.texts(".total") == ["262.00 EUR"]  # the depot 7, two routes of 120, and 15 for lateness


def test_the_browser_keeps_its_own_keys(tab, pages):
    tab.open(pages.plain)
    tab.click(".forward")
    tab.press("Space")
    assert tab.texts(".play") == ["Play"] and sentences(tab) == [pages.days["plain"].lines()[2]]
    alt_left = "new KeyboardEvent('keydown', {key: 'ArrowLeft', altKey: true, bubbles: true, cancelable: true})"
    assert tab.ask(f"document.activeElement.dispatchEvent({alt_left})")  # false if the player takes the key
    tab.click(".subject")
    tab.press("Space")
    assert tab.texts(".play") == ["Pause"]


def test_pickups_actions_and_own_events_have_marks(tab, pages):
    tab.open(pages.own)
    starts = {"pickup": "Vehicle 1 collects 1", "dispatcher's action": "The dispatcher sends", "your own event": "Your"}
    legend = tab.texts(".legend li")
    for words, start in starts.items():
        tab.click(f".legend li:nth-child({legend.index(words) + 1}) button")
        assert tab.texts(".event[aria-current] .marked")[0].startswith(start)


@pytest.mark.parametrize(("width", "height"), [(1366, 640), (900, 700), (360, 740)])
def test_the_map_is_large_and_nothing_jumps_or_is_cut_off(tab, pages, width, height):
    layout = "all('.map, .events, .lanes').map(one => [one.offsetTop, one.clientWidth, one.clientHeight])"
    for page in (pages.twins, pages.reversed):
        tab.open(page, width, height)
        at_a_decision = tab.ask(layout)
        assert min(at_a_decision[0][1:]) >= 300
        tab.press("End")
        assert tab.ask(layout) == at_a_decision
        assert tab.ask("all('.event, .event div').every(one => one.scrollHeight <= one.clientHeight + 1)")
        assert tab.ask("document.documentElement.scrollWidth") <= width


def test_a_second_player_and_a_bare_map_can_stand_on_one_page(tab, pages):
    tab.open(pages.plain)
    tab.ask("""(async () => {
        const [{ Player }, { MapView }] = await Promise.all([import("lrpsim/player.js"), import("lrpsim/map.js")]);
        const [first, second] = [0, 1].map(() => document.body.appendChild(document.createElement("div")));
        first.id = "other";
        second.style.height = "300px";
        new Player(first, player.data);
        new MapView(second, player.data);
    })()""")
    tab.click("#other .forward")
    tab.press("End")
    assert tab.texts(".total") == ["7.00 EUR", "262.00 EUR"]
    assert tab.ask("all('.map').map(map => map.dataset.shows)") == ["routes"] * 3


@pytest.mark.parametrize("name", ["twins", "outage", "own"])
def test_axe_finds_no_barrier(browser, barriers, pages, name):
    page = browser.new_page(offline=True, viewport={"width": 360 if name == "own" else 1366, "height": 740})
    page.goto(getattr(pages, name).as_uri())
    for key in ("/", "1", "Enter", "/", "2") if name != "twins" else ():
        page.keyboard.press(key)
    page.wait_for_selector(".event")
    assert barriers(page) == []
    page.close()
