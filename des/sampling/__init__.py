"""Counter-based random numbers, and the demands and times that are drawn from them."""
