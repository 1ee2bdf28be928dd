"""The search methods. Each has a function `search` that returns a `Found`. Start at `default.py`, the method `ils`."""
