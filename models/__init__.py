"""CP-SAT models."""
