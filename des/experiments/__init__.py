"""Running the same day again with something changed, and what that tells."""
