"""Stages that settle what the rows of a table of steps mean, whichever layout it came from."""
