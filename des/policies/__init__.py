"""The built-in restocking rules, as a load threshold per stop."""
