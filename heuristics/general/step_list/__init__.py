"""A schedule as a list of steps, which is decoded in order: dispatching and annealing."""
