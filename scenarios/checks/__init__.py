"""Checks of a scenario for what is allowed, but is probably not what its author meant."""
