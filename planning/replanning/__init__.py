"""A new plan from an earlier one: its past is fixed, and the rest is repaired and improved."""
