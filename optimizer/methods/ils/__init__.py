"""The default method: ruin and recreate on expected cost, a race of depot sets, and recombination."""
