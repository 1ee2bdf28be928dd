"""Finding designs: the tuned search, the paper's method and the exact model."""
