"""The problem as frozen data: places, travel, vehicles, operating rules, the scenario and the design."""
