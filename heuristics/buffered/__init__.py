"""`tabu`: job shops and flexible job shops with buffers."""
