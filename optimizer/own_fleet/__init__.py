"""Choosing the vehicles to keep, where they have standing costs and do not drive on every day.

The usual search runs first, with standing costs paid only on the days of use. These steps then correct its result.
"""
