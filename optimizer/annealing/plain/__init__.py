"""The annealer for vehicles that are alike and know no clock."""
