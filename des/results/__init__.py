"""What days leave behind: events, traces, tallies and statistics."""
