"""What the days to come will cost, given that the record is short and that the design was made from it."""
