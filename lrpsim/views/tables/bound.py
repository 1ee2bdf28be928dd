"""A lower bound in words. Numbers are rounded so that each sentence stays true."""

import math

from lrpsim.views.formatting import count, money, sentence_list
from lrpsim.views.records.bound import LowerBound
from lrpsim.views.section import Section


def bound_section(bound: LowerBound, total: float | None = None) -> Section:
    return Section("Lower bound", text=bound_sentences(bound, total))


def bound_sentences(bound: LowerBound, total: float | None = None) -> tuple[str, ...]:
    """Say what a lower bound proves and what it leaves out. `total` is the design's simulated mean cost."""
    text = [f"No design plans for less than {_rounded_down(bound.value)}, before failures and penalties (proven)."]
    if bound.planned is not None:
        gap = _rounded_up(bound.gap_to(bound.planned))
        text.append(f"This design plans for {money(bound.planned)}, so no other plan can save more than {gap}.")
    if bound.relaxed:
        effect = "the best design may lie well above it" if bound.planned is None else "any gap may be its own"
        text.append(f"The bound leaves out {sentence_list(bound.relaxed)}. So {effect}.")
    if bound.undercuts:
        text.append(f"It proves nothing of the expected total: {'; '.join(bound.undercuts)}.")
    elif bound.is_risky:
        sentence = "Nor is any design's expected total below the bound"
        if total is not None:
            sentence += f", so none can save more than about {_rounded_up(bound.gap_to(total))} of this one's"
        text.append(f"{sentence}.")
    if bound.is_risky:
        text.append(
            "The bound knows no failure, no penalty and no slack that guards against them. So where those matter "
            "and a design is well made for them, most of its gap is the bound's own."
        )
    return (*text, _effort_sentence(bound))


def _effort_sentence(bound: LowerBound) -> str:
    """Say how long the proof took, and whether more time would raise the bound."""
    took = f"{bound.seconds:.1f} s and {count(bound.branches, 'step')} of branching"
    if bound.is_final:
        return f"The proof took {took}, and more time would not raise the bound."
    how = "was interrupted" if bound.interrupted else "stopped"
    much = ", perhaps by much" if bound.branches <= 1 else ""
    return f"The proof {how} after {took}. More time may raise the bound{much}."


def _rounded_down(value: float) -> str:
    step = 10.0 ** -len(money(value).partition(".")[2])
    return money(math.floor(value / step) * step)


def _rounded_up(share: float) -> str:
    return f"{math.ceil(share * 10_000) / 100:.2f}%"
