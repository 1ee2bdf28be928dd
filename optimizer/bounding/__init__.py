"""A proven lower bound on the deterministic problem, by branch, cut and price."""
