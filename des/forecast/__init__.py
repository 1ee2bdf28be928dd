"""Forecast the cost of future days, allowing for a short order history and for a design that was fitted to it."""
