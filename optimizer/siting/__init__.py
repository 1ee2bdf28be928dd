"""Proposing which depots to open, from estimates that need no routing.

`proposals` ranks many depot sets, by simulated annealing. `location` finds one good set among very many candidates.
"""
