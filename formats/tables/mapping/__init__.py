"""A mapping says what each sheet and column of a file means. It is all that the reader goes by."""
