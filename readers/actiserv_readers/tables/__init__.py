"""Delimited text in any dialect, as columns of numbers."""
