"""The compiled engine, written to be fast."""
