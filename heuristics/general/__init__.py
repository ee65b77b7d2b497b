"""Shops that mix `no-wait` with other rules or with a choice of machines."""
