"""The plain records that views are given. A job's result class extends a record with ways to show and save it."""
