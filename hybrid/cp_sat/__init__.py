"""The methods that run CP-SAT on a whole shop."""
