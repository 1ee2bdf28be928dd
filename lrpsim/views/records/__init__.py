"""The plain records that views are given. A job's result class adds to one the ways to show and save it."""
