"""What a route carries, when it drives, and which limits it breaks."""
