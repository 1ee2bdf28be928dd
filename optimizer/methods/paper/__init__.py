"""The method `paper`: the simheuristic of Tordecilla et al. (2021), kept for comparison. Start at `search.py`."""
