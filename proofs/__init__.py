"""Lower bounds and exact searches that need no solver."""
