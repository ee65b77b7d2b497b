"""Which search runs, and for how long."""
