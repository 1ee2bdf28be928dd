"""Experiments that run the same day again with something changed."""
