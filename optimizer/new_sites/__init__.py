"""Finding new sites for depots. `search` alternates between the usual search and the moves of the other modules."""
