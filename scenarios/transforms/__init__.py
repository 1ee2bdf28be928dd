"""Making one scenario from another: a simpler one, that of one morning, or a synthetic one."""
