"""A scenario as arrays, and the settings and the budget of its search."""
