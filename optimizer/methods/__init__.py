"""What drives a search."""
