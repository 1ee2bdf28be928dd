"""Pages that work offline from one file: the replay and the reports."""
