"""Every reader and writer of shops and plans."""
