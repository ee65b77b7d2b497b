"""Guessing a mapping from a file's headings and cells. Nothing here builds a shop."""
