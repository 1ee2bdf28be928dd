"""The pictures. Each function draws on the Matplotlib axis `ax`, or on a new one, and returns it. `save` writes it."""

from lrpsim.plots.canvas import save
from lrpsim.plots.experiments import quality_over_time, stress_curve, stress_overview
from lrpsim.plots.maps import route_map
from lrpsim.plots.results import alternatives, cost_distribution, failures, search_progress, utilisation

__all__ = [
    "alternatives",
    "cost_distribution",
    "failures",
    "quality_over_time",
    "route_map",
    "save",
    "search_progress",
    "stress_curve",
    "stress_overview",
    "utilisation",
]
