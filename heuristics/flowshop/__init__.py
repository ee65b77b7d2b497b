"""Permutation flow shops under any mix of rules."""
