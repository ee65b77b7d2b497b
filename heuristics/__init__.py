"""Compiled searches under plain Python drivers, one folder per shop family."""
