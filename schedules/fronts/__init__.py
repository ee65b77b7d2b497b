"""Sets of non-dominated schedules: the archive, its open zones, and measures."""
