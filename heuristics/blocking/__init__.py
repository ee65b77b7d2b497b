"""Job shops under blocking rules."""
