"""Ruin and recreate: whole jobs are removed, and inserted again by branch and bound."""
