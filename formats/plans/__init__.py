"""Result files and schedule tables, in both directions."""
