"""Every reader and writer of shops."""
