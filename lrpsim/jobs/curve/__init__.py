"""The curve: the best network for each number of depots. Start at `job.py`."""
