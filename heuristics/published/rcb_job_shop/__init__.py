"""The TSS construction heuristic for job shops."""
