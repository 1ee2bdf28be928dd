"""Random mixes of the operating rules."""

from dataclasses import replace

from hypothesis import strategies as st

import lrpsim
from scenarios.checks.idle_disruptions import idle_disruptions

moments = st.sampled_from([0, 1, 2, 3, 6, 10, 25])
RULES = [
    st.builds(dict, travel_variation=st.sampled_from([0, 0.5, 4])),
    st.builds(dict, service_variation=st.sampled_from([0, 0.3])),
    st.just({"late_cost": 3}),
    st.builds(dict, docks=st.integers(1, 2), loading_time=st.sampled_from([1, 3])),
    st.builds(dict, stock=st.sampled_from([0.1, 0.6, 1])),
    st.builds(
        dict,
        outages=st.lists(
            st.builds(
                dict,
                depot=st.sampled_from(["D1", "D1", "D2", "D3"]),
                start=moments,
                duration=st.sampled_from([None, 2, 5, 30]),
            ),
            max_size=4,
        ),
    ),
    st.sampled_from([{"outage_duration": 20}, {"outage_all_day": True}]).map({"outage_probability": 0.7}.__or__),
    st.builds(
        dict,
        breakdowns=st.lists(st.builds(dict, vehicle=st.integers(1, 2), start=moments, duration=st.just(2)), max_size=3),
    ),
    st.just({"breakdown_probability": 0.8, "repair_time": 9}),
    st.just({"shift_length": 30, "overtime_cost": 2}),
]


mixes = st.tuples(*(st.just({}) | rule for rule in RULES)).map(
    lambda parts: {"lost_sale_cost": 2, "horizon": 40} | {key: value for part in parts for key, value in part.items()}
)


def under(rules, scenario, design=None, **settings):
    """The scenario with those of the rules that it has the depots, windows and service times for.

    With a design, scheduled disruptions that cannot affect it are left out too.
    """
    rules = rules | {"outages": [o for o in rules.get("outages", ()) if o["depot"] in scenario.offers]}
    if not scenario.service_time:
        rules["service_variation"] = 0
    if all(customer.latest is None for customer in scenario.instance.customers):
        rules["late_cost"] = 0
    scenario = lrpsim.load(scenario, operations=rules, **settings)
    idle = idle_disruptions(scenario, design) if design else {}
    outages = tuple(outage for outage in scenario.operations.outages if outage not in idle)
    breakdowns = tuple(breakdown for breakdown in scenario.operations.breakdowns if breakdown not in idle)
    return replace(scenario, operations=replace(scenario.operations, outages=outages, breakdowns=breakdowns))
