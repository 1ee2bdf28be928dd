"""Checks of a scenario: warnings, questions, settings without effect, and reasons why it is infeasible."""
