"""Trains the six families from the papers."""
