"""`iterated-greedy`: permutation flow shops under any mix of rules."""
