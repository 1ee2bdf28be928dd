"""A customer's demand and pickup, from the cells that give their size and their uncertainty."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from scenarios.demand import distributions as kinds
from scenarios.demand.from_scipy import as_demand
from scenarios.errors import InputError, suggestion
from scenarios.files.planning.fuzzy_cells import CORNERS, blame_unknown_words
from scenarios.files.tables.columns import text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.spellings import parse_number
from scenarios.files.tables.table import Table
from scenarios.model.instance import MODELS

_WITH_SD = {"lognormal": kinds.LogNormal, "stochastic": kinds.LogNormal, "normal": kinds.Normal, "gamma": kinds.Gamma}
_MODELS = {"lognormal": "stochastic", "constant": "deterministic", "fixed": "deterministic", "": "deterministic"}
_NAMES = (
    *("deterministic", "stochastic", "lognormal", "normal", "gamma", "poisson"),
    *("fuzzy", "triangular", "trapezoidal", "observed"),
)
_OF_A_DISTRIBUTION = ("distribution", "observed", "probabilities")
_NEEDS = {
    "triangular": "low, likely and high",
    "trapezoidal": "low, likely_from, likely_to and high",
    "observed": "observed values",
}
_MEANS = word_set("mean average avg expected media moyenne")


class Amount(NamedTuple):
    """A demand or a pickup. Without a `distribution`, it varies by the paper's `model`."""

    nominal: float = 0.0
    distribution: kinds.Demand | None = None
    model: str = "deterministic"

    @property
    def follows_its_model(self) -> bool:
        return self.distribution is None and self.nominal > 0


class Amounts:
    """The columns of the demands, or those of the pickups. `fields` is one of `AMOUNT_FIELDS`."""

    def __init__(self, table: Table, fields: Mapping[str, str]) -> None:
        blame_unknown_words(table, fields["demand"])
        self._table = table
        self._fields = fields
        self._columns = {name: table.numbers(fields[name]).tolist() for name in ("demand", "sd", *CORNERS)}
        _settle_triangles(table, fields, self._columns)

    def stated(self, index: int) -> float:
        """Return the number in a row's main column, or NaN."""
        return self._columns["demand"][index]

    def model(self, index: int) -> str:
        """Return the paper's kind of demand that a row names, even if the row gives no amount."""
        field = self._fields["distribution"]
        name = plain(self._table.cells[field][index]) if field in self._table else ""
        return name if name in MODELS else _MODELS.get(name, "deterministic")

    def at(self, index: int, default: float | None = None) -> Amount | None:
        """Return a row's amount, or None if the row gives none. Raises InputError if its cells do not fit together."""
        table = self._table
        given = {name: column[index] for name, column in self._columns.items() if not math.isnan(column[index])}
        if default is not None and "likely" not in given:
            given.setdefault("demand", default)
        fields = [self._fields[name] for name in _OF_A_DISTRIBUTION]
        cells = (table.cells[field][index] if field in table else "" for field in fields)
        distribution, model = _distribution(given, table.factor_at(self._fields["observed"], index), *cells)
        if distribution is not None:
            return Amount(distribution.nominal, distribution, model)
        if "demand" not in given and given.get("sd") and self._fields["demand"] == "pickup":
            raise InputError("the pickup is blank, but has a standard deviation. Fill in its mean.")
        return Amount(given["demand"], None, model) if "demand" in given else None


def as_fields(demand: Amount, pickup: Amount) -> dict[str, Any]:
    """Return the fields of a `Customer`. It has one model, so an amount with another gets a distribution of its own."""
    if demand.follows_its_model and pickup.follows_its_model and demand.model != pickup.model:
        model = "deterministic" if "deterministic" in (demand.model, pickup.model) else "poisson"
        demand, pickup = (_with_distribution(one) if one.model == model else one for one in (demand, pickup))
        if demand.follows_its_model and pickup.follows_its_model:
            raise InputError(
                f"the demand is {demand.model} and the pickup is {pickup.model}, but the paper's kinds of demand "
                "cannot be mixed for one customer. Give both the same kind, or give numbers for their uncertainty."
            )
    model = pickup.model if pickup.follows_its_model else demand.model
    of_pickup = {"pickup": pickup.nominal, "pickup_distribution": pickup.distribution}
    return {"demand": demand.nominal, "distribution": demand.distribution, "model": model} | of_pickup


def _with_distribution(amount: Amount) -> Amount:
    """Give a deterministic or a Poisson amount the distribution that its model stands for."""
    kind = kinds.Poisson if amount.model == "poisson" else kinds.Constant
    return amount._replace(distribution=kind(amount.nominal))


def _settle_triangles(table: Table, fields: Mapping[str, str], columns: dict[str, list[float]]) -> None:
    """Where a row has a `demand` beside a lowest and a highest value, work out the likeliest value or ask for it."""
    if not all(fields[name] in table for name in ("demand", "low", "high")):
        return
    demand, low, likely, high = (np.array(columns[field]) for field in ("demand", "low", "likely", "high"))
    amount = fields["demand"]
    header = table.headers[amount]
    no_triangle = {fields[corner]: "" for corner in CORNERS if fields[corner] in table}
    fixed = table.taking(f"{header!r} is the {amount}, and the range does not matter", no_triangle)
    if fields["likely"] in table:
        unclear = ~np.isnan(likely) & ((demand < low) | (demand > high))
        lowest, highest = (table.headers[fields[corner]] for corner in ("low", "high"))
        message = f"The {amount} lies outside the range from {lowest!r} to {highest!r}."
        choice = table.taking(f"that range is the {amount}", {amount: ""})
    elif _MEANS.intersection(words(header)):
        likely = (3 * demand - low - high).round(9)  # a triangle's mean is that of its corners
        unclear = (likely < low) | (likely > high)
        columns["likely"] = np.clip(likely, low, high).tolist()
        table.note(f"A {amount} with a lowest and a highest value is the triangle that has this mean.", header)
        message = "No triangle between the lowest and the highest value has this mean."
        choice = table.taking(f"{header!r} is the likeliest value", {fields["likely"]: header})
    else:
        return
    if unclear.any():
        table.ask(message, choice, fixed, column=header, index=int(unclear.argmax()))


def _distribution(
    given: Mapping[str, float], factor: float, named: Any, observed: Any, probabilities: Any
) -> tuple[kinds.Demand | None, str]:
    """Return the distribution that a row's numbers give, or else None and the demand model that the row names.

    `named`, `observed` and `probabilities` are the row's cells of `_OF_A_DISTRIBUTION`. `factor` converts `observed`.
    """
    if not isinstance(named, str):
        return as_demand(named), "deterministic"
    name = plain(named)
    if name not in _NAMES and name not in _MODELS:
        raise InputError(f"{named!r} is not one of the distributions {', '.join(_NAMES)}{suggestion(name, _NAMES)}")
    is_fuzzy = any(corner in given for corner in CORNERS)
    is_observed = observed != "" or probabilities != ""
    is_given = {
        ("fuzzy", "triangular", "trapezoidal"): is_fuzzy,
        ("observed",): is_observed,
        tuple(_WITH_SD): given.get("sd"),
    }
    suitable = [family for family in is_given if is_given[family]]
    if len(suitable) > 1:
        raise InputError(
            "give one of these, and not several: a standard deviation; low, likely and high; observed values."
        )
    if name and suitable and name not in suitable[0]:
        raise InputError(
            f"the distribution {name} does not suit the values in this row. Use {' or '.join(suitable[0])}, or change "
            "the values."
        )
    if is_fuzzy:
        likely = given.get("likely", given.get("demand"))
        if likely is None or "low" not in given or "high" not in given:
            raise InputError("a fuzzy demand needs all of low, likely and high. Fill in the missing value.")
        top = (likely, given["likely_to"]) if "likely_to" in given else (likely,)
        return kinds.fuzzy_number((given["low"], *top, given["high"])), "deterministic"
    if is_observed:
        values = tuple(factor * value for value in _listed(observed, "observed values"))
        return kinds.Observed(values, _probabilities(probabilities, len(values))), "deterministic"
    if given.get("sd") and "demand" in given:
        return _WITH_SD[name or "lognormal"](given["demand"], given["sd"]), "deterministic"
    if name in ("normal", "gamma", "triangular", "trapezoidal", "observed") and given.get("sd") != 0:
        needs = _NEEDS.get(name, "a mean and an sd")
        raise InputError(f"the distribution {name} needs {needs}")
    return None, "deterministic" if given.get("sd") == 0 else _MODELS.get(name, name)


def _listed(cell: Any, what: str) -> tuple[float, ...]:
    values = cell if isinstance(cell, list | tuple) else re.split(r"(?:,?[\s;|])+", text(cell).strip("()[]{} "))
    try:
        return tuple(map(parse_number, values))
    except ValueError:
        raise InputError(f"{what} must be numbers with spaces between them, not {text(cell)[:40]!r}") from None


def _probabilities(cell: Any, count: int) -> tuple[float, ...]:
    """Return a cell's probabilities for `count` values, or none if it is blank. They may be rounded, or in percent."""
    if cell == "":
        return ()
    chances = _listed(re.sub(r"\s*%", "", cell) if isinstance(cell, str) else cell, "probabilities")
    total = sum(chances)
    if len(chances) != count:
        raise InputError(
            f"there are {count} observed values and {len(chances)} probabilities. Give one for each value."
        )
    if not any(math.isclose(total, whole, rel_tol=0.015) for whole in (1, 100)):
        raise InputError(f"the probabilities add up to {total:g}. Correct them, so that they add up to 1.")
    return tuple(chance / total for chance in chances)
