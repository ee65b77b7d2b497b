"""Job shops and flexible job shops with buffers."""
