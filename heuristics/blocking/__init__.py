"""`reinsertion`: job shops under blocking rules."""
