"""`mixed-reinsertion`, the general search: any mix of rules and plant features, for any goal."""
