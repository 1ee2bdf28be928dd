"""Short labels for places, which still tell the places apart."""

from collections import Counter
from collections.abc import Sequence

from lrpsim.views.formatting import printable
from scenarios.model.instance import Customer, Depot

_LONGEST = 20


def place_labels(places: Sequence[Customer | Depot]) -> list[str]:
    """Return a label for each place: its name, or else its id. Places of the same name also get their ids."""
    namesakes = Counter(place.name or place.id for place in places)
    texts = [
        f"{place.name} ({place.id})" if place.name and namesakes[place.name] > 1 else place.name or place.id
        for place in places
    ]
    return shortened([printable(text) for text in texts])


def shortened(texts: Sequence[str], longest: int = _LONGEST) -> list[str]:
    """Shorten long texts. Texts that differ still differ afterwards, even if they must stay long for that."""
    ordered = sorted(set(texts))
    short = {}
    for position, text in enumerate(ordered):
        neighbours = [other for other in ordered[max(0, position - 1) : position + 2] if other != text]
        shared = max((_shared_length(text, other) for other in neighbours), default=0)
        short[text] = _keeping(text, shared, longest)
    uses = Counter(short.values())
    return [short[text] if uses[short[text]] == 1 else text for text in texts]


def _shared_length(text: str, other: str) -> int:
    """Count the characters with which both texts begin."""
    pairs = list(zip(text, other, strict=False))
    return next((position for position, (ours, theirs) in enumerate(pairs) if ours != theirs), len(pairs))


def _keeping(text: str, position: int, longest: int) -> str:
    """Shorten a text to its start and the part around `position`, where it first differs from a similar text."""
    if len(text) <= longest:
        return text
    if position < longest - 4:
        return f"{text[: longest - 1]}…"
    head = longest // 3
    width = longest - head - 1
    start = max(head, position - width // 2)
    if start + width >= len(text):
        start = len(text) - width
        next_word = text.find(" ", start - 1, position) + 1
        return f"{text[:head]}…{text[next_word or start :]}"
    return f"{text[:head]}…{text[start : start + width - 1]}…"
