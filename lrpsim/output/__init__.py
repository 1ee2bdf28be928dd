"""The rules for all output: it is checked before the work begins, and it never destroys a user's file."""
