"""Searching a large schedule one window of time after another."""
