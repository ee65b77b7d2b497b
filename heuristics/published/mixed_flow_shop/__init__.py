"""The flow shop heuristics of Trabelsi, Sauvey and Sauer (2012)."""
