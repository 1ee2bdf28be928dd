"""Routes that are planned each morning, and the search for the network that suits them."""
