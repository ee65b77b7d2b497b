"""Buffered job shops by one-machine subproblems (Pezzella and Merelli 2000)."""
