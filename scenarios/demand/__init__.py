"""What customers may order: distributions, and the order histories that they are fitted to."""
