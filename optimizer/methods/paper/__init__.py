"""The three stages of Tordecilla et al. 2021, kept as the baseline."""
