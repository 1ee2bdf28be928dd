"""The preference controller of Tordecilla et al. 2021: two inputs, nine rules."""

from fuzzy.mamdani import Mamdani
from fuzzy.sets import FuzzySet

# The paper shows its sets only as figures. Even spacing is our assumption.
LEVELS = {"low": FuzzySet.of(0, 0, 0.5), "medium": FuzzySet.of(0, 0.5, 1), "high": FuzzySet.of(0.5, 1, 1)}
PREFERENCES = {
    name: FuzzySet.of((k - 1) / 4, k / 4, (k + 1) / 4)
    for k, name in enumerate(["very low", "low", "medium", "high", "very high"])
}
RULES: dict[tuple[str, ...], str] = {
    ("low", "low"): "medium",
    ("low", "medium"): "high",
    ("low", "high"): "very high",
    ("medium", "low"): "low",
    ("medium", "medium"): "medium",
    ("medium", "high"): "high",
    ("high", "low"): "very low",
    ("high", "medium"): "low",
    ("high", "high"): "medium",
}

PAPER_CONTROLLER = Mamdani((LEVELS, LEVELS), PREFERENCES, RULES)
