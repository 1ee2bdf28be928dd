"""The numbers that steer the search over sets of depots. They are compiled into its kernels."""

FURTHER_SITE_CHANGE = 0.45
"""The chance that a step over depot sets changes one more, since one large depot may stand for several small ones."""
SITING_HEAT, SITING_COOLING = 0.4, 0.005
"""The temperature over depot sets, as a share of the cost per open depot, and the share of it left at the end."""
PRICE_ROUNDS = 12
"""Subgradient steps for the estimate of one depot set."""
