"""The results of simulated days: events, traces, their totals, and statistics with confidence intervals."""
