"""Published methods, in a folder per paper, and the parts that several of them share."""
