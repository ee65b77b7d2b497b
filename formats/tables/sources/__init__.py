"""Where sheets come from, besides CSV text: workbooks, folders and data frames."""
