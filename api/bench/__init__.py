"""Benchmarks: many runs, their references and their gaps."""
