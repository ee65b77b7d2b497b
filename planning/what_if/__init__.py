"""Ranking changes to a plant by what they gain."""
