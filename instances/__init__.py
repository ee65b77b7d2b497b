"""The shop: its model, its builder and its files."""
