"""The choice of methods, and what their workers share."""
