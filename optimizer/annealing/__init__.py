"""The compiled moves: one plain annealer, and one that knows fleets and time."""
