"""An exact search from both ends of a schedule, for `rsb` job shops and permutation flow shops."""
