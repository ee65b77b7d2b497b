"""Saving results, also during a run, and loading them again."""
