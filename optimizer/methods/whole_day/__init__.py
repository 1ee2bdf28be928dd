"""The default method where operating rules have a price: the annealer proposes, and the simulated day decides."""
