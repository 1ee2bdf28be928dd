"""Grids of runs that resume, scale out and report."""
