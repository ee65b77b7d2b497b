"""The layouts of people's tables. Each is turned into the one table with a row for each step."""
