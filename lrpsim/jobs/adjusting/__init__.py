"""Changing a design by hand: the edits, what they do to cost and risk, and new routes around them."""
