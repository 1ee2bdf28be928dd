"""What planning for uncertainty saves, and which extra capacity achieves that."""

from des.results.statistics import Estimate
from lrpsim.views.formatting import count, interval, money, tail
from lrpsim.views.records.solution import Baseline, Purchase, Recommendation
from lrpsim.views.section import Section
from scenarios.errors import some

_MEAN_DAY = "the best design for a day with everything at its mean"


def robustness_sections(solution: Recommendation) -> list[Section]:
    text = _saving(solution, solution.saving, solution.baseline) if solution.saving and solution.baseline else []
    text += map(_purchase, solution.purchases)
    return [Section("What robustness costs and saves", text=tuple(text))] if text else []


def _with_interval(estimate: Estimate) -> str:
    ends = interval(estimate)
    return money(estimate.value) + (f" ({ends})" if ends else "")


def _saving(solution: Recommendation, saving: Estimate, baseline: Baseline) -> list[str]:
    """Compare the recommended design with the best design for the expected-value scenario."""
    design = solution.design
    other = solution.deterministic
    summary = solution.summary
    if (design.depots, design.routes) == (other.depots, other.routes):
        return [f"No design was found that clearly beats {_MEAN_DAY}, so that is the one recommended."]
    if saving.low > 0:
        text = [f"Planning for uncertainty saves {_with_interval(saving)} a day against {_MEAN_DAY}."]
    elif saving.high < 0:
        extra = Estimate(-saving.value, -saving.high, -saving.low)
        text = [f"On average this design costs {_with_interval(extra)} a day more than {_MEAN_DAY}."]
    else:
        text = [f"On average this design cannot be told from {_MEAN_DAY}."]
    if solution.settings.risk_weight:
        text.append(f"The {tail(summary.risk_level)} is {money(summary.cvar.value)} against {money(baseline.cvar)}.")
    spent = solution.planned - baseline.planned
    if saving.low > 0 and spent > 0.001 * saving.value:
        sizes = [f"{count(len(one.depots), 'depot')} and {count(len(one.routes), 'route')}" for one in (design, other)]
        means = f", with {sizes[0]} against {sizes[1]}" if sizes[0] != sizes[1] else ""
        text.append(f"Its plan costs {money(spent)} more{means}, and its days add {money(saving.value + spent)} less.")
    return text + ([baseline.caution] if baseline.caution else [])


def _purchase(bought: Purchase) -> str:
    """Say what one piece of extra capacity costs and saves."""
    names = some(bought.subject)
    subject, against = {
        "reserve": (f"Depot {names}, a reserve without routes,", ""),
        "sizes": (f"Room beyond the nominal load at {names}", ", against the same routes without it"),
        "depot": (f"Having {bought.subject[0]} depots", ", against the best design found with one fewer"),
    }[bought.what]
    saves = "shows no saving"
    if bought.saves.low > 0:
        saves = f"saves {_with_interval(bought.saves)}, mostly in {bought.mostly}"
    return f"{subject} costs {money(bought.cost)} a day and {saves}{against}. {bought.caution or ''}".rstrip()
