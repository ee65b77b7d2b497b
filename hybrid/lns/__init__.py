"""Large neighbourhood search: CP-SAT on parts of a schedule, and on all of it."""
