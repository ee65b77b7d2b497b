"""Turning what users pass to the public functions into validated values."""
