"""Trains the one-against-one ensemble."""
