"""Warnings about failures that a simulation has counted, and that have no price in its total."""

from des.results.summary import Summary
from lrpsim.views.tables.design import overflow_sentence
from lrpsim.views.tables.limits import unpriced_sentences
from scenarios.errors import warn
from scenarios.model.scenario import Scenario


def warn_of_the_unpriced(scenario: Scenario, summary: Summary) -> None:
    for sentence in filter(None, (overflow_sentence(scenario, summary), *unpriced_sentences(scenario, summary))):
        warn(sentence)
