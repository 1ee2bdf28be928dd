"""Iterated local search on the whole network: ruin and recreate under simulated annealing, on expected cost.

Start at `search.py`, which calls the stages in their order.
"""
