"""A study's main table as LaTeX, in the form of Table 3 in Tordecilla et al. (2021)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from lrpsim.views.formatting import printable
from lrpsim.views.records.contest import case_label, tied_keys, value_label
from lrpsim.views.records.study import Runs

_GROUPS_ON_A_PAGE = 4
_MEANINGS = {
    "OC": "opening cost",
    "RC": "routing cost",
    "FC": "failure (recourse) cost",
    "XC": "all other costs",
    "TC": "total cost",
    "SS": "safety stock",
}
_ESCAPES = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, these two would belong to the line break before it
    "*": "{*}",
}

Measures = dict[str, float]
Block = dict[str, dict[str, Measures]]
"""The measures by input, and then by column group."""


def latex_table(study: Runs) -> str:
    """Return a row per input, a group of columns for each value of one key, and a block for each other case."""
    key = _column_key(study)
    others = [one for one in study.varied if one != key and one not in tied_keys(study.rows, key, study.varied)]
    runs = defaultdict(list)
    for row in study.rows:
        runs[case_label(row, others), row["input"], value_label(row, key)].append(row)
    blocks: dict[str, Block] = defaultdict(lambda: defaultdict(dict))
    has_other_costs = False
    for (case, input_, group), rows in runs.items():
        is_complete = not any(row["error"] for row in rows)
        measures = _average([_measures(row) for row in rows]) if is_complete else {}
        blocks[case][input_][group] = measures
        has_other_costs |= measures.get("XC", 0) >= 0.005
    columns = [name for name in _MEANINGS if name != "XC" or has_other_costs]
    groups = list(dict.fromkeys(group for _, _, group in runs))
    lines = [r"% This file needs \usepackage{booktabs,longtable}. A wide table also needs a page in landscape."]
    for start in range(0, len(groups), _GROUPS_ON_A_PAGE):
        lines += _table(blocks, groups[start : start + _GROUPS_ON_A_PAGE], columns)
    return "\n".join(lines) + "\n"


def escaped(text: object) -> str:
    return "".join(_ESCAPES.get(character, character) for character in printable(text))


def _column_key(study: Runs) -> str:
    """Return the key that the user compares along. Otherwise, as in the paper, the kinds of demand come first."""
    return study.compared or ("demand" if "demand" in study.varied else next(iter(study.varied), "method"))


def _measures(row: dict[str, Any]) -> Measures:
    measures = {"OC": row["opening"], "RC": row["routing"], "FC": row["failure"]}
    other_costs = row["total"] - sum(measures.values())
    safety_stock = row.get("safety_stock_found", row["safety_stock"])
    return measures | {"XC": other_costs, "TC": row["total"], "SS": 100 * safety_stock}


def _average(measures: Sequence[Measures]) -> Measures:
    """Average each measure. If one entry is missing, so is the average, which would favour whatever fails."""
    return {name: fmean(one[name] for one in measures) for name in _MEANINGS} if all(measures) else {}


def _table(blocks: dict[str, Block], groups: list[str], columns: list[str]) -> Iterator[str]:
    width = len(columns)
    meanings = "; ".join(f"{name}: {_MEANINGS[name]}" for name in columns)
    head = [
        r"\toprule",
        _line("", [rf"\multicolumn{{{width}}}{{c}}{{{escaped(group)}}}" for group in groups]),
        " ".join(rf"\cmidrule(lr){{{2 + k * width}-{1 + (k + 1) * width}}}" for k in range(len(groups))),
        _line("Instance", columns * len(groups)),
    ]
    yield r"{\scriptsize\setlength{\tabcolsep}{3pt}"
    yield rf"\begin{{longtable}}{{l{'r' * width * len(groups)}}}"
    yield rf"\caption{{Costs per day, averaged over the seeds. {meanings}.}} \\"
    yield from (*head, r"\endfirsthead", *head, r"\endhead")
    for case, block in blocks.items():
        yield r"\midrule"
        if case:
            yield rf"\multicolumn{{{1 + width * len(groups)}}}{{c}}{{{escaped(case)}}} \\"
            yield r"\midrule"
        for input_, by_group in block.items():
            yield _line(escaped(input_), _cells([by_group.get(group, {}) for group in groups], columns))
        averages = [_average([by_group.get(group, {}) for by_group in block.values()]) for group in groups]
        yield _line(r"\textbf{Average}", _cells(averages, columns))
    yield from (r"\bottomrule", r"\end{longtable}}")


def _cells(groups: list[Measures], columns: list[str]) -> list[str]:
    def cell(measures: Measures, name: str) -> str:
        if not measures:
            return "--"
        return rf"{measures[name]:.1f}\%" if name == "SS" else f"{round(measures[name], 2) + 0.0:.2f}"

    return [cell(measures, name) for measures in groups for name in columns]


def _line(first: str, cells: list[str]) -> str:
    return " & ".join([first, *cells]) + r" \\"
