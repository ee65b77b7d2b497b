"""What a planner asks after the first plan: replanning, and what a change would gain."""
