"""A customer's demand, from the cells that give its size and its uncertainty."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from scenarios.demand import distributions as kinds
from scenarios.demand.from_scipy import as_demand
from scenarios.errors import InputError, suggestion
from scenarios.files.planning.fuzzy_cells import CORNERS
from scenarios.files.tables.columns import text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.spellings import parse_number
from scenarios.files.tables.table import Table

_WITH_SD = {"lognormal": kinds.LogNormal, "stochastic": kinds.LogNormal, "normal": kinds.Normal, "gamma": kinds.Gamma}
_MODELS = {"lognormal": "stochastic", "constant": "deterministic", "fixed": "deterministic", "": "deterministic"}
_NAMES = (
    *("deterministic", "stochastic", "lognormal", "normal", "gamma", "poisson"),
    *("fuzzy", "triangular", "trapezoidal", "observed"),
)
OF_A_DISTRIBUTION = ("distribution", "observed", "probabilities")
_NEEDS = {
    "triangular": "low, likely and high",
    "trapezoidal": "low, likely_from, likely_to and high",
    "observed": "observed values",
}
_MEANS = word_set("mean average avg expected media moyenne")


def settle_triangles(table: Table, columns: dict[str, list[float]]) -> None:
    """Where a row has a `demand` beside a lowest and a highest value, work out the likeliest value or ask for it."""
    if not all(field in table for field in ("demand", "low", "high")):
        return
    demand, low, likely, high = (np.array(columns[field]) for field in ("demand", "low", "likely", "high"))
    header = table.headers["demand"]
    no_triangle = {field: "" for field in CORNERS if field in table}
    fixed = table.taking(f"{header!r} is the demand, and the range does not matter", no_triangle)
    if "likely" in table:
        unclear = ~np.isnan(likely) & ((demand < low) | (demand > high))
        message = f"The demand lies outside the range from {table.headers['low']!r} to {table.headers['high']!r}."
        choice = table.taking("that range is the demand", {"demand": ""})
    elif _MEANS.intersection(words(header)):
        likely = (3 * demand - low - high).round(9)  # a triangle's mean is that of its corners
        unclear = (likely < low) | (likely > high)
        columns["likely"] = np.clip(likely, low, high).tolist()
        table.note("A demand with a lowest and a highest value is the triangle that has this mean.", header)
        message = "No triangle between the lowest and the highest value has this mean."
        choice = table.taking(f"{header!r} is the likeliest value", {"likely": header})
    else:
        return
    if unclear.any():
        table.ask(message, choice, fixed, column=header, index=int(unclear.argmax()))


def demand_of(
    given: Mapping[str, float], factor: float, named: Any, observed: Any, probabilities: Any
) -> tuple[kinds.Demand | None, str]:
    """Return the distribution that a row's numbers give, or else None and the demand model that the row names.

    `named`, `observed` and `probabilities` are the row's cells of `OF_A_DISTRIBUTION`. `factor` converts `observed`.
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
