"""The published tabu searches for several objectives."""
