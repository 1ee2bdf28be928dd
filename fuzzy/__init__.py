"""Fuzzy sets, Mamdani inference and sampling by acceptance."""
