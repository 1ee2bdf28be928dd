"""Every setting, with its unit and its explanation. The flags, the checks and the manual are made from this table.

A setting's type and default are those of the field that holds it, and `lrpsim.jobs.settings_reference` adds them.
This package imports nothing heavy, since the command line needs it to start.
"""

from scenarios.settings_table import demand, network, operations, own_code, plan, reading, search

GROUPS = {
    "Data": network.DATA,
    "Vehicles and prices": network.VEHICLES,
    "Demand": demand.DEMAND,
    "The plan": plan.PLAN,
    "Operations": operations.OPERATIONS,
    "Your own code": own_code.OWN_CODE,
    "Reading tables": reading.READING,
    "Search": search.SEARCH,
    "The paper's search": search.PAPER_SEARCH,
}
SETTINGS = {setting.name: setting for group in GROUPS.values() for setting in group}


def in_another_section(key: str) -> str | None:
    """Return the full name of the setting whose last part is `key`, if there is one."""
    return next((name for name in SETTINGS if name.rpartition(".")[2] == key), None)
