"""Workbooks: a result, and the template of a shop."""
