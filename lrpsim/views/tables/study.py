"""The results of a study: means over seeds, cost against service, and quality against time."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from des.results import statistics
from lrpsim.views.cells import Money, Row, Share, estimate_cells
from lrpsim.views.formatting import count, sentence_list
from lrpsim.views.records.study import Runs
from lrpsim.views.section import Section
from lrpsim.views.tables.contests import case_sections, rank_test_sections, verdict_section
from lrpsim_jit import Array

SERVICE_CHANCE = 5e-4  # by which sampling noise may put a run below a service level that it meets

_SERVICE_HEADER = ("case", "service level", "reached", "average cost", "level met")
_MOST_ROWS = 40


def _case(study: Runs, row: dict[str, Any]) -> tuple[str, ...]:
    """Return the labels of a run's input and of its varied settings."""
    return tuple("" if row[key] is None else str(row[key]) for key in ("input", *study.keys))


def means_section(study: Runs) -> Section:
    groups = defaultdict(list)
    for row in study.rows:
        if not row["error"]:
            groups[*_case(study, row), row["method"]].append(row["total"])
    rows = []
    for labels, totals in groups.items():
        estimate = statistics.mean_amount(np.array(totals))
        rows.append((*labels, len(totals), *estimate_cells(estimate), Money(min(totals))))
    return Section(
        "Cost per day, averaged over the seeds",
        ("input", *study.keys, "method", "seeds", "average", "95% interval", "cheapest"),
        rows,
    )


def _policy_sentences(study: Runs) -> list[str]:
    """Name the restocking policies that ran."""
    used = Counter(row["policy_used"] for row in study.rows if row["policy_used"])
    if len(used) < 2:
        return [f"Drivers refill by the policy {policy!r}." for policy in used]
    counts = sentence_list([f"{policy!r} in {count(runs, 'run')}" for policy, runs in used.items()])
    return [f"Drivers refill by the policy {counts}. See the column policy_used of results.csv."]


def quality_curves(study: Runs) -> dict[str, tuple[Array, Array]]:
    """Return, per method, times in seconds and the mean gap at each time to the best cost of any run, in percent."""
    runs = [(row, np.array(history)) for row, history in zip(study.rows, study.histories, strict=True) if history]
    best: dict[tuple[str, ...], float] = {}
    for row, history in runs:
        best[_case(study, row)] = min(history[-1, 1], best.get(_case(study, row), np.inf))
    curves = {}
    for method in dict.fromkeys(row["method"] for row, _ in runs):
        of_method = [(row, history) for row, history in runs if row["method"] == method]
        start = max(1e-3, *(history[0, 0] for _, history in of_method))  # from when every run has a design
        seconds = np.geomspace(start, max(1.01 * start, *(row["seconds"] for row, _ in of_method)), 100)
        seconds[0] = start
        gaps = []
        for row, history in of_method:
            best_so_far = history[np.searchsorted(history[:, 0], seconds, "right") - 1, 1]
            gaps.append(best_so_far / (best[_case(study, row)] or 1) - 1)
        curves[method] = seconds, 100 * np.mean(gaps, axis=0)
    return curves


def service_curves(study: Runs) -> dict[str, list[tuple[float, ...]]]:
    """Return a curve for each case of a study over `service_level`.

    A point is the level asked for, the level reached and the cost. The last two are means over the seeds.
    """
    if "service_level" not in study.keys:
        return {}
    groups = defaultdict[str, defaultdict[float, list[tuple[float, float]]]](lambda: defaultdict(list))
    for row in study.rows:
        if row.get("on_time") is not None:
            labels = (str(row[key]) for key in ("input", *study.keys, "method") if key != "service_level")
            groups[", ".join(labels)][row["service_level"] or 0.0].append((row["on_time"], row["total"]))
    return {
        name: [(level, *map(float, np.mean(runs, axis=0))) for level, runs in sorted(levels.items())]
        for name, levels in groups.items()
    }


def service_sections(study: Runs) -> list[Section]:
    rows = [
        (name, Share(level), Share(reached), Money(total), "yes" if reached >= level - SERVICE_CHANCE else "NO")
        for name, points in service_curves(study).items()
        for level, reached, total in points
    ]
    return [Section("Cost against service", _SERVICE_HEADER, rows)] if rows else []


def runs_section(study: Runs) -> Section:
    failed: list[Row] = [(*_case(study, row), row["seed"], row["error"]) for row in study.failed]
    counts = f"Of {count(len(study.rows), 'run')}, {study.reused:,} were already done and {len(failed):,} failed."
    if few := sum(bool(row.get("caution")) for row in study.rows):
        counts += f" In {count(few, 'run')} the sample is too small: see the column caution of results.csv."
    remarks = counts, *_policy_sentences(study)
    return Section("Runs", ("input", *study.keys, "seed", "why it failed"), failed, remarks)


def study_sections(study: Runs) -> list[Section]:
    """Return what the terminal shows. Of the comparisons, that is only the main one."""
    sections = [means_section(study), *service_sections(study)]
    for contest in study.contests[:1]:
        has_tests = any(duel.tests for duel in contest.duels)
        verdict = verdict_section(contest)
        if others := [other.key for other in study.contests[1:]]:
            hint = f"The report also compares along {sentence_list(others)}. To print that, add --compare KEY."
            verdict = verdict._replace(text=(*verdict.text, hint))
        sections += [*case_sections(contest, _MOST_ROWS), *(rank_test_sections(contest) if has_tests else ()), verdict]
    return [*sections, runs_section(study)]
