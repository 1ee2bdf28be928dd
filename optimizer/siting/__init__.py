"""Proposing depots."""
