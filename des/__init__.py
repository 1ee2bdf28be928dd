"""What happens on a day: SimPy processes, policies, events, the compiled evaluator and statistics."""
