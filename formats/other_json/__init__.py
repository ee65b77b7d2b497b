"""The JSON that other programs and scripts write, turned into a table with a row per step."""
