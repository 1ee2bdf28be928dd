"""The search for large networks, by spatial decomposition and in linear memory. Start at `search.py`."""
