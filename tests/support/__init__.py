"""Shops and plain reference computations that the tests share."""
