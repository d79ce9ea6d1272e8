"""Trains the recurrent fuzzy inference systems."""
