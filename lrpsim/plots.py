"""The plots. Each function draws on the Matplotlib axis `ax`, or on a new one, and returns the axis for `save`."""

from lrpsim.views.plots.canvas import save
from lrpsim.views.plots.controllers import control_surface, memberships
from lrpsim.views.plots.experiments import quality_over_time, service_curve, stress_curve, stress_overview
from lrpsim.views.plots.importance import sensitivity, tornado
from lrpsim.views.plots.maps import route_map
from lrpsim.views.plots.record import recorded_days
from lrpsim.views.plots.results import alternatives, cost_distribution, failures, search_progress, utilisation

__all__ = [
    "alternatives",
    "control_surface",
    "cost_distribution",
    "failures",
    "memberships",
    "quality_over_time",
    "recorded_days",
    "route_map",
    "save",
    "search_progress",
    "sensitivity",
    "service_curve",
    "stress_curve",
    "stress_overview",
    "tornado",
    "utilisation",
]
