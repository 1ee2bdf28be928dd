"""What each scenario saves against a given reference, split into better routing and a better network."""

from collections.abc import Iterator

from lrpsim.views.cells import Cell, Money, Row
from lrpsim.views.formatting import money
from lrpsim.views.records.scenarios import Saving, ScenarioResults
from lrpsim.views.section import Section

_TITLE = "Where the saving comes from, per day"
_HALF_A_CENT = 0.005


def saving_sections(results: ScenarioResults) -> list[Section]:
    """Tabulate the parts of each saving. There is no table unless the user gave the reference's design or depots."""
    reference, *others = results.scenarios
    found = [result for result in others if result.summary]
    if not (reference.is_given and found):
        return []
    if not results.networks:
        return [Section(_TITLE, text=("To split the saving into routing and network, leave out --no-regret.",))]
    rerouted = results.rerouted(reference, under=reference)
    if rerouted is None:
        reason = f"The saving is not split, because no feasible routes were found for the depots of {reference.name!r}."
        return [Section(_TITLE, text=(reason,))]
    savings = {result.name: saving for result in found if (saving := results.saving_of(result))}
    has_other_inputs = any(saving.inputs is None or abs(saving.inputs) >= _HALF_A_CENT for saving in savings.values())
    header = ("scenario", "saving", "better routing", "better network", "changed inputs")[: 4 + has_other_inputs]
    rows: list[Row] = [(name, *map(_money, saving))[: len(header)] for name, saving in savings.items()]
    text = [
        f"With new routes, the depots of {reference.name!r} would cost {money(rerouted)} a day. Better routing is "
        "what that saves. It includes other vehicles, and moving customers between these depots.",
        "A better network is what other depots or other sizes save on top of that.",
    ]
    if has_other_inputs:
        text.append(f"Changed inputs are what a scenario's own settings save at the depots of {reference.name!r}.")
    text += _remarks(savings, results)
    return [Section(_TITLE, header, rows, tuple(text))]


def _money(value: float | None) -> Cell:
    return "-" if value is None else Money(value, decimals=2)


def _remarks(savings: dict[str, Saving], results: ScenarioResults) -> Iterator[str]:
    reference, *others = results.scenarios
    if any(part is not None and part <= -_HALF_A_CENT for saving in savings.values() for part in saving):
        yield "A negative saving is an extra cost."
    if reference.breach:
        yield f"The new routes keep every limit, but {reference.name!r} does not. Keeping them may cost money."
    for result in (result for result in others if result.summary):
        saving = savings.get(result.name)
        if saving is None:
            yield f"The saving of {result.name!r} is not split, because no feasible routes were found for its depots."
        elif saving.network is None:
            yield f"The depots of {reference.name!r} cannot serve {result.name!r}, so only routing is split off."
        elif result.is_given:
            yield f"{result.name!r} keeps its own routes or assignment. Planning them anew could save more."
