"""What every search method works with: the scenario as arrays, the objective, the settings, the budget and threads."""
