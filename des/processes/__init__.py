"""The SimPy engine, written to be read. Start at vehicle.py."""
