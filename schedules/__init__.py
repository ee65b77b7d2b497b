"""Schedules, their objectives, the checker and result files."""
