"""The pictures. `lrpsim.plots` offers them."""
