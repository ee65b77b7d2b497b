"""Filling the kernel cache ahead of time, by short runs of the searches."""
