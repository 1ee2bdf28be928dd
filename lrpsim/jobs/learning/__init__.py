"""A day as an environment for reinforcement learning. Only `environment.py` imports Gymnasium."""
