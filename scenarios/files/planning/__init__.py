"""What a planner's tables mean: places, vehicles, orders, matrices and plans."""
