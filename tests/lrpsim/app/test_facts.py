from pathlib import Path

import lrpsim
from lrpsim.app.topics.data.facts import plain_facts


def test_the_summary_of_the_data_is_in_a_planners_words(context):
    Path("c.csv").write_text("id,lat,lon,demand (kg),sd (kg)\na,52.01,5.02,5,1\nb,52.11,5.13,6,\n")
    Path("d.csv").write_text("id,lat,lon,cost\nNorth,52.05,5.01,50\n")
    result = lrpsim.check("c.csv", depots="d.csv", capacity=20, speed="48 km/h", trips=2, max_duration="9 h")
    facts = dict(plain_facts(result))
    assert facts["Demand on an average day"] == "11 kg in all. A customer orders between 5 and 6."
    assert facts["How demand varies"] == "at random, for 1 customer\nthe same every day, for 1 customer"
    assert facts["Travel times"] == "the distance at a speed of 48 km/h"
    assert facts["Other rules"] == "Trips per vehicle: 2, Longest working day: 540 min"
