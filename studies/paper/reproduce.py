"""Regenerate Tables 3 and 4 and Figures 6 and 7 of Tordecilla et al. 2021, beside the published values.

Usage: python studies/paper/reproduce.py AKCA_FOLDER OUT_FOLDER

published.csv holds the figures of the paper's Tables 3 and 4 (Algorithms 14(2), 45, doi:10.3390/a14020045).
"""

import csv
import sys
import warnings
from collections.abc import Iterable
from itertools import product
from math import inf
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from matplotlib.figure import Figure

import lrpsim

HERE = Path(__file__).parent
METHODS = ("paper", "ils")
SOURCES = ("published", *METHODS)
LEVELS = (0.05, 0.1, 0.2)
SETTINGS = (("deterministic", 0.0), *product(("stochastic", "hybrid", "fuzzy"), LEVELS))
FLEXIBLE = 0.25
FRESH_SEED, DAYS = 1000, 200_000


class Case(NamedTuple):
    instance: str
    demand: str
    variability: float
    size_range: float


class Result(NamedTuple):
    opening: float
    routing: float
    failure: float
    total: float
    safety_stock: float


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


class Reproduction:
    """As in the paper, each case takes the best design of its seeds, here priced on days that did not choose it."""

    def __init__(self, folder: Path, study: lrpsim.Study) -> None:
        self.folder = folder
        self.designs: dict[tuple[str, Case], lrpsim.Design] = {}
        for row, design in sorted(zip(study.rows, study.designs, strict=True), key=lambda pair: -pair[0]["total"]):
            assert design is not None
            self.designs[row["method"], Case(row["input"], *(row[key] for key in Case._fields[1:]))] = design
        self.histories = {
            (row["method"], row["input"]): history
            for row, history in zip(study.rows, study.histories, strict=True)
            if row["demand"] == "deterministic"
        }
        self.results = {key: self.price(key[1], design) for key, design in self.designs.items()}
        self.instances = sorted({case.instance for _, case in self.designs})
        with (HERE / "published.csv").open() as file:
            for row in csv.DictReader(file):
                case = Case(row["instance"], row["demand"], float(row["variability"]), float(row["size_range"]))
                self.results["published", case] = Result(*(float(row[key]) for key in Result._fields))

    def scenario(self, case: Case) -> lrpsim.Scenario:
        settings = dict(zip(Case._fields[1:], case[1:], strict=True))
        return lrpsim.load(self.folder / case.instance, seed=FRESH_SEED, **settings)

    def price(self, case: Case, design: lrpsim.Design) -> Result:
        found = lrpsim.simulate(self.scenario(case), design, DAYS).summary
        return Result(found.opening, found.routing, found.failure, found.total, design.safety_stock)

    def column(self, source: str, demand: str, level: float, size_range: float) -> list[Result]:
        """A result per instance, and then their mean."""
        results = [self.results[source, Case(name, demand, level, size_range)] for name in self.instances]
        return [*results, Result(*map(mean, zip(*results, strict=True)))]

    def means(self) -> str:
        rows = []
        for demand, level in SETTINGS:
            own = [self.column(source, demand, level, FLEXIBLE)[-1] for source in SOURCES]
            cells = [f"{result.total:.2f} ({result.failure:.2f})" for result in own]
            rows.append([demand, f"{level:g}", *cells, f"{1 - own[2].total / own[1].total:.2%}"])
        return table(["demand", "variability", *SOURCES, "ils is cheaper by"], rows)

    def speed(self) -> str:
        """On the deterministic cases, whose costs a search knows exactly. The best is that of any of the sources."""
        rows, cases = [], [Case(name, *SETTINGS[0], FLEXIBLE) for name in self.instances]
        best = {case.instance: min(self.results[source, case].total for source in SOURCES) for case in cases}
        for gap in (0.02, 0.01, 0.005, 0.001):
            rows.append([f"{gap:.1%}"])
            for method in METHODS:
                times = [
                    next((seconds for seconds, cost in self.histories[method, name] if cost <= least * (1 + gap)), inf)
                    for name, least in best.items()
                ]
                middle = f"{median(times):.2g} s" if median(times) < inf else "not reached"
                rows[-1].append(f"{middle} ({sum(seconds < inf for seconds in times)} of {len(times)})")
        return table(["within", *METHODS], rows)

    def table_3(self) -> Iterable[str]:
        for demand, level in SETTINGS:
            columns = [self.column(source, demand, level, FLEXIBLE) for source in SOURCES]
            cells = [[[*(f"{v:.2f}" for v in r[:4]), f"{r.safety_stock:.1%}"] for r in column] for column in columns]
            yield self.markdown(f"{demand}, variability {level:g}", ("OC", "RC", "FC", "TC", "SS"), cells)

    def table_4(self) -> Iterable[str]:
        for level in LEVELS:
            cells = []
            for source in SOURCES:
                pairs = zip(*(self.column(source, "hybrid", level, r) for r in (0.0, FLEXIBLE)), strict=True)
                cells.append(
                    [[*(f"{v:.2f}" for v in (*a[:4], b.total)), f"{b.total / a.total - 1:.2%}"] for a, b in pairs]
                )
            names = ("fixed OC", "fixed RC", "fixed FC", "fixed TC", "flexible TC", "gap")
            yield self.markdown(f"hybrid, variability {level:g}", names, cells)

    def markdown(self, title: str, names: tuple[str, ...], cells: list[list[list[str]]]) -> str:
        header = ["instance", *(f"{source} {name}" for source in SOURCES for name in names)]
        rows = [
            [name, *(cell for source in cells for cell in source[k])]
            for k, name in enumerate([*self.instances, "mean"])
        ]
        return f"### {title}\n\n{table(header, rows)}"

    def figure_6(self) -> tuple[Figure, str]:
        """The paper gives the deterministic designs' failure costs only as a picture, so they are not shown."""
        figure, lines = Figure(figsize=(11, 4.2), layout="constrained"), []
        for ax, level in zip(figure.subplots(1, 3, sharey=True), LEVELS, strict=True):
            series = {
                "published\nhybrid": [r.failure for r in self.column("published", "hybrid", level, FLEXIBLE)[:-1]]
            }
            for method in METHODS:
                cases = [Case(name, "hybrid", level, FLEXIBLE) for name in self.instances]
                naive = [
                    self.price(c, self.designs[method, c._replace(demand="deterministic", variability=0.0)])
                    for c in cases
                ]
                series[f"{method}\ndeterm."] = [result.failure for result in naive]
                series[f"{method}\nhybrid"] = [self.results[method, case].failure for case in cases]
                own = self.column(method, "hybrid", level, FLEXIBLE)[-1]
                failure, total = mean(r.failure for r in naive), mean(r.total for r in naive)
                lines.append(
                    f"- {method}, variability {level:g}: mean failure cost {failure:.2f} against {own.failure:.2f}, "
                    f"total {total:.2f} against {own.total:.2f}"
                )
            ax.boxplot(list(series.values()), tick_labels=list(series), showmeans=True)
            ax.set_title(f"variability {level:g}")
            ax.tick_params(labelsize=8.5)
        figure.supylabel("failure cost under hybrid demand (▲ mean)", size=10)
        return figure, "The deterministic design against the hybrid one:\n\n" + "\n".join(lines)

    def figure_7(self) -> Figure:
        figure = Figure(figsize=(11, 10), layout="constrained")
        for axes, method in zip(figure.subplots(2, 2), METHODS, strict=True):
            for ax, size_range, words in zip(axes, (0.0, FLEXIBLE), ("fixed", "flexible"), strict=True):
                case = Case("r40x5a-2", "hybrid", 0.2, size_range)
                lrpsim.plots.route_map(self.scenario(case), self.designs[method, case], ax)
                ours, theirs = (self.results[source, case].total for source in (method, "published"))
                ax.set_xlabel(f"{method}, {words} sizes: {ours:.2f} (published: {theirs:.2f})", weight="bold")
        return figure


def main(folder: Path, out: Path) -> None:
    warnings.simplefilter("ignore", lrpsim.InputWarning)  # the paper's depots do ship beyond their sizes for free

    def progress(done: int, total: int) -> None:
        print(f"\r{done} of {total} runs", end="" if done < total else "\n", file=sys.stderr)

    study = lrpsim.study(HERE / "study.toml", out, inputs=folder, progress=progress)
    if study.failed:
        sys.exit(f"{len(study.failed)} runs failed; the first: {study.failed[0]['error']}")
    found = Reproduction(folder, study)
    figure_6, means = found.figure_6()
    lrpsim.plots.save(figure_6, out / "figure6.png")
    lrpsim.plots.save(found.figure_7(), out / "figure7.png")
    parts = [
        "# Tordecilla et al. 2021, regenerated",
        "OC, RC, FC, TC: opening, routing, failure and total cost. SS: safety stock.",
        *("## Mean total cost, with the failure cost in brackets", found.means()),
        *("## Median time to come near the best cost, and the instances that do", found.speed()),
        *("## Table 3", *found.table_3(), "## Table 4", *found.table_4()),
        *("## Figure 6", "![Figure 6](figure6.png)", means, "## Figure 7", "![Figure 7](figure7.png)"),
    ]
    (out / "tables.md").write_text("\n\n".join(part.strip() for part in parts) + "\n", encoding="utf-8")
    print(f"Wrote tables.md, figure6.png and figure7.png in {out}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
