"""The numeric settings that describe the world, and not the design. Only these can be given a range in `stress`."""

WORLD = {
    "growth": "demand",
    "variability": "variability of demand",
    "variance_factor": "variance of demand",
    "correlation": "correlation between customers",
    "vehicle_cost": "cost of a vehicle",
    "standing_cost": "standing cost of a vehicle",
    "distance_cost": "cost per distance",
    "time_cost": "cost of working time",
    "unit_cost": "cost of shipping a unit",
    "operations.lost_sale_cost": "cost of a lost sale",
    "operations.late_cost": "cost of lateness",
    "operations.overtime_cost": "cost of overtime",
    "speed": "speed",
    "speed_factor": "speed of all vehicles",
    "road_factor": "length of the roads",
    "service_time": "service time",
    "service_time_per_unit": "unloading time per unit",
    "break_after": "driving time before a break",
    "break_duration": "length of a break",
    "operations.loading_time": "loading time",
    "operations.shift_length": "length of a shift",
    "operations.travel_variation": "variation of travel times",
    "operations.service_variation": "variation of service times",
    "operations.stock": "stock at the depots",
    "operations.outage_probability": "chance of an outage",
    "operations.outage_duration": "length of an outage",
    "operations.breakdown_probability": "chance of a breakdown",
    "operations.repair_time": "repair time",
    "operations.horizon": "time in which disruptions begin",
}
"""Each setting's full name, with the words that a planner reads."""


def world_setting(name: str) -> str | None:
    """Return the full name of one of these settings, or None. `name` may leave out the section."""
    name = name.strip().replace("-", "_")
    return next((setting for setting in WORLD if name in (setting, setting.rpartition(".")[2])), None)
