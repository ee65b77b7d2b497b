"""Reading a plan back after a planner has edited it."""
