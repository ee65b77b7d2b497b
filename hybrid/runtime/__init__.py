"""Threads, the incumbent, effort and signals."""
