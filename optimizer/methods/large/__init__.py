"""The search for large networks, in linear memory: a first design as a whole, and then region by region."""
