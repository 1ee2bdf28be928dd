"""Distances, times and lines by road, from OSRM."""
