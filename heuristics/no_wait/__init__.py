"""`rigid-reinsertion`: job shops whose jobs may not wait."""
