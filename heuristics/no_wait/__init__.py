"""Job shops whose jobs may not wait."""
